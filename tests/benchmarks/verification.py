"""`verify` of the tilted floor, as a ratio to its imports and its simulations alone."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import best_in_turns, command_seconds, process_seconds, report

# In one process, so that every import and every simulation is seen.
RECORD = """
import pickle, sys
from numerics.commands.program import main
import numerics.simulation.run as run, numerics.verification.verify as verify

calls, simulate, verify.can_fork = [], run.simulate, lambda: False

def record(*arguments, **options):
    calls.append(pickle.dumps((arguments, options)))
    return simulate(*arguments, **options)

run.simulate = record
main(["verify", "--problem", "tilted_floor"])
assert calls
with open({path!r}, "wb") as file:
    pickle.dump((list(sys.modules), calls), file)
"""
# With the program's own settings, so that the baseline is not slower for them.
REPLAY = """
import gc, os, pickle
from contextlib import suppress
from importlib import import_module

gc.set_threshold(1_000_000)
os.environ.update(import_module("numerics.commands.program").LIBRARY_SETTINGS)
with open({path!r}, "rb") as file:
    modules, calls = pickle.load(file)
for name in modules:
    with suppress(ImportError):
        import_module(name)
for arguments, options in map(pickle.loads, calls):
    import_module("numerics").simulate(*arguments, **options)
gc.freeze()
"""


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        path = str(Path(folder, "calls"))
        process_seconds(RECORD.format(path=path), repeats=1)
        command = ("verify", "--problem", "tilted_floor", "--strict")
        alone, total = best_in_turns(
            partial(process_seconds, REPLAY.format(path=path), repeats=1),
            partial(command_seconds, *command, repeats=1),
        )
    report(
        f"verify ({total:.1f} s) / its imports and simulations ({alone:.1f} s)", total / alone, "2"
    )
