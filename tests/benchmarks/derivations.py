"""The time that derivations take in new processes, as ratios to baselines of the same run."""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import report

EVERYTHING = "[problem.result(name).expr for name in problem.results]"
EXAMPLES = ("ring", "spring", "channel_flow", "hindered", "pushed_floor")
SYMBOLIC_FILE = 'derive.single_file(*([f"{x}_{i + 1}" for i in range(20)] for x in "DF"))'


def cpu_seconds(code, repeats=3):
    """The least CPU time of Python code in a new interpreter, start-up included."""
    times = []
    for _ in range(repeats):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def all_results(problem):
    return cpu_seconds(f"import derive; problem = {problem}; {EVERYTHING}")


def command(*arguments, repeats=3):
    call = f"main({[str(argument) for argument in arguments]!r})"
    return cpu_seconds(f"from numerics.commands.program import main; exit({call})", repeats)


def latex_of_a_file(size, folder):
    path, x = Path(folder) / f"file_{size}.toml", [f"x_{i + 1}" for i in range(size)]
    path.write_text(
        f"coordinates = {x}\nwalls = ['{' > '.join(x)}']\n"
        f"diffusion = {[1 + i % 7 / 4 for i in range(size)]}\n"
        f"drift = {[i / 2 + i % 3 for i in range(size)]}\n"
    )
    return command("latex", "--problem", path)


if __name__ == "__main__":
    sympy = cpu_seconds("import sympy", repeats=7)
    ratio = command("show", "A14", repeats=5) / sympy
    report(f"show A14 / import sympy ({sympy:.2f} s)", ratio, "2.5")
    for name in EXAMPLES:
        ratio = all_results(f"derive.load_problem({name!r})") / sympy
        report(f"{name}, all results / import sympy", ratio, "20")
    ratio = all_results(SYMBOLIC_FILE) / sympy
    report("symbolic single file of 20, all results / import sympy", ratio, "20")
    with TemporaryDirectory() as folder:
        ratio = latex_of_a_file(30, folder) / latex_of_a_file(3, folder)
    report("latex of a numeric single file of 30 / of 3", ratio, "3")
