"""`verify` of the tilted floor, as a ratio to its imports and its simulations alone."""

import subprocess
import sys

from timing import report

# A new interpreter, so that nothing is derived or imported yet. It prints CPU seconds.
RUN = """
import time
import scipy.special, skfem
import numerics.simulation.run as run
import numerics.fem.steady, numerics.fem.transient
from numerics.commands.program import main
import numerics.commands.verify

imports, simulating, simulate = time.process_time(), [], run.simulate

def timed(*arguments, **options):
    start = time.process_time()
    try:
        return simulate(*arguments, **options)
    finally:
        simulating.append(time.process_time() - start)

run.simulate = timed
assert main(["verify", "--problem", "tilted_floor", "--strict"]) == 0
print(time.process_time(), imports, sum(simulating))
"""


def measure():
    run = subprocess.run([sys.executable, "-c", RUN], check=True, capture_output=True, text=True)
    return tuple(map(float, run.stdout.splitlines()[-1].split()))


if __name__ == "__main__":
    total, imports, simulations = min(measure() for _ in range(3))
    what = f"verify ({total:.1f} s) / imports ({imports:.1f} s) + simulations ({simulations:.1f} s)"
    report(what, total / (imports + simulations), "2")
