"""Timing for the benchmarks, each of which is a script: `python tests/benchmarks/NAME.py`."""

import subprocess
import sys
import time
from compileall import compile_dir
from pathlib import Path

# An installed package has bytecode, as the baselines do. A checkout may not be allowed to write it.
for package in ("derive", "numerics"):
    compile_dir(Path(__file__).parents[2] / package, quiet=1)


def seconds(job, repeats=3):
    """The best of several runs."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        best = min(best, time.perf_counter() - start)
    return best


def best_in_turns(*jobs, rounds=12):
    """The best time of each job. They take turns, to meet the same load."""
    turns = [[seconds(job, 1) for job in jobs] for _ in range(rounds)]
    return [min(times) for times in zip(*turns, strict=True)]


def process_seconds(code, repeats=3):
    """The time of Python code in a new interpreter, start-up included."""
    command = [sys.executable, "-c", code]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True), repeats)


def command_seconds(*arguments, repeats=3):
    call = f"main({[str(argument) for argument in arguments]!r})"
    return process_seconds(f"from numerics.commands.program import main; exit({call})", repeats)


def report(what, ratio, target):
    print(f"{what:<66} {ratio:>9.3g}   (target: {target})")
