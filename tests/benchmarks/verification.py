"""`verify` of the tilted floor, as a ratio to its imports and its simulations alone."""

import subprocess
import sys

from timing import command_seconds, process_seconds, report

# In one process, so that every import and every simulation is seen.
WATCHED = """
import sys, time
from numerics.commands.program import main
import numerics.simulation.run as run, numerics.verification.verify as verify

simulating, simulate, verify.can_fork = [], run.simulate, lambda: False

def timed(*arguments, **options):
    simulate(*arguments, **options)  # The first call also loads Numba's code.
    start = time.perf_counter()
    try:
        return simulate(*arguments, **options)
    finally:
        simulating.append(time.perf_counter() - start)

run.simulate = timed
main(["verify", "--problem", "tilted_floor"])
print(sum(simulating), *sys.modules)
"""
IMPORTS = """
import gc
from contextlib import suppress
from importlib import import_module
gc.set_threshold(1_000_000)
for name in {modules}:
    with suppress(ImportError):
        import_module(name)
gc.freeze()
"""


if __name__ == "__main__":
    run = subprocess.run(
        [sys.executable, "-c", WATCHED], check=True, capture_output=True, text=True
    )
    simulations, *modules = run.stdout.splitlines()[-1].split()
    imports = process_seconds(IMPORTS.format(modules=modules), repeats=5)
    total = command_seconds("verify", "--problem", "tilted_floor", "--strict", repeats=5)
    what = f"verify ({total:.1f} s) / imports ({imports:.1f} s) + simulations ({simulations:.4} s)"
    report(what, total / (imports + float(simulations)), "2")
