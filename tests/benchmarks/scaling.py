"""Time and memory at ten times a usual size, each as a ratio to the usual size, without imports."""

import subprocess
import sys

from timing import report

MEASURE = """
import resource, tempfile, time, pathlib, derive, numerics
def job(n):
    {job}
def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
job(3)
before, began = peak(), time.process_time()
job({n})
print(time.process_time() - began, peak() / before)
"""
CLAIM = r'[[claim]]\nid = "{i}"\nresult = "v_B"\nformula = "(D_A - D_B)*{i + n}/{2 * (i + n)}"\n'

# What grows, its usual size, the growth that the job needs, and the job.
JOBS = [
    (
        "coordinates of a single file, all results",
        20,
        100,
        "p = derive.single_file([1 + i % 7 / 10 for i in range(n)], [i / 10 for i in range(n)]); "
        "[p.result(name).expr for name in p.results]",
    ),
    (
        "walls of a polygon, simulated",
        20,
        10,
        "walls = [f'{i - n // 2}*x + y > -{(i - n // 2) ** 2 + 1}' for i in range(n)]; "
        "p = derive.Problem(['x', 'y'], 1, walls, start=[0, 0]); "
        "numerics.simulate(p, 1, 2000, dt=0.01, rng=0)",
    ),
    (
        "claims",
        20,
        10,
        "folder = tempfile.TemporaryDirectory(); path = pathlib.Path(folder.name, 'c.toml'); "
        f"path.write_text(''.join(f'{CLAIM}' for i in range(n))); numerics.verify(claims=path)",
    ),
    ("times to evaluate", 200, 10, "numerics.evaluate(derive.Dimer().mean, t=list(range(n)))"),
    ("times to simulate", 200, 10, "numerics.simulate(derive.Dimer(), range(n), 10**4, rng=0)"),
    (
        "parameters defined through each other",
        20,
        10,
        "chain = {f'a{i}': f'a{i + 1} + 1' for i in range(n)} | {f'a{n}': 1}; "
        "derive.Problem('x', 'a0', 'x > 0', parameters=chain)",
    ),
]


def measure(job, n):
    command = [sys.executable, "-c", MEASURE.format(job=job, n=n)]
    return min(tuple(map(float, subprocess.check_output(command).split())) for _ in range(3))


if __name__ == "__main__":
    for what, usual, needed, job in JOBS:
        (seconds, memory), (more_seconds, more_memory) = (
            measure(job, usual),
            measure(job, 10 * usual),
        )
        report(f"{what}, {10 * usual} / {usual}: time", more_seconds / seconds, str(needed))
        report("    peak memory", more_memory / memory, str(needed))
