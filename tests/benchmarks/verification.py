"""`verify` of the tilted floor, as a ratio to its imports and its simulations alone."""

import subprocess
import sys

from timing import report

VERIFY = 'assert main(["verify", "--problem", "tilted_floor", "--strict"]) == 0'
MODULES = f"""
import sys
from numerics.commands.program import main
{VERIFY}
print(*sys.modules)
"""
# A new interpreter, so that nothing is derived yet. It first imports all that `verify` will need.
RUN = f"""
import gc, sys, time
from contextlib import suppress
from importlib import import_module
gc.set_threshold(100_000)
from numerics.commands.program import main
for name in sys.argv[1:]:
    with suppress(ImportError):
        import_module(name)
import numerics.simulation.run as run

imports, simulating, simulate = time.process_time(), [], run.simulate

def timed(*arguments, **options):
    start = time.process_time()
    try:
        return simulate(*arguments, **options)
    finally:
        simulating.append(time.process_time() - start)

run.simulate = timed
{VERIFY}
print(time.process_time(), imports, sum(simulating))
"""


def last_line(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    run = subprocess.run(command, check=True, capture_output=True, text=True)
    return run.stdout.splitlines()[-1].split()


if __name__ == "__main__":
    modules = last_line(MODULES)
    total, imports, simulations = min(tuple(map(float, last_line(RUN, *modules))) for _ in range(5))
    what = f"verify ({total:.1f} s) / imports ({imports:.1f} s) + simulations ({simulations:.1f} s)"
    report(what, total / (imports + simulations), "2")
