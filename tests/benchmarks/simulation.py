"""The speed and memory of Monte Carlo, each beside a baseline from the same run."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numba
import numpy as np
import plain_loop
from timing import best_in_turns, command_seconds, process_seconds, report, seconds

import derive
from numerics import simulate
from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.memory import rows
from numerics.simulation.kernels.streams import normals, seed_streams

FIGURE_1 = [(0.5, 0.25), (0.013, 0.0075), (0.5, 0.5), (0.01, 0.013), (0.25, 0.5)]
CORES = 2


def best_rates(*jobs):
    """The best rate of each job, given with its size."""
    return np.divide([size for _, size in jobs], best_in_turns(*(job for job, _ in jobs)))


def simulating(problem, paths, steps, dt, **options):
    """A job through `simulate`, with all its overhead, and its path-steps."""
    options |= {"dt": dt, "rng": 0, "workers": CORES}
    return lambda: simulate(problem, steps * dt, paths, **options), paths * steps


@numba.njit(nogil=True)
def numpy_pairs(rng, pairs):
    total = 0.0
    for _ in range(pairs):
        total += rng.standard_normal() + rng.standard_normal()
    return total


@numba.njit(nogil=True)
def our_pairs(streams, out, pairs):
    for _ in range(pairs // LANES):
        normals(streams, out)


def drawing(draw, pairs=2 * 10**7):
    """Pairs of normal numbers on all cores, and nothing else: the bound for a step of the dimer."""

    def job():
        with ThreadPoolExecutor(CORES) as pool:
            list(pool.map(draw, [pairs] * CORES))

    return job, CORES * pairs


def dimer():
    problems, t = [derive.Dimer(D_A=a, D_B=b) for a, b in FIGURE_1], np.linspace(0.5, 20, 40)
    seed = np.random.SeedSequence(0)
    plain, ours, numpy_bound, our_bound, exact = best_rates(
        (lambda: plain_loop.dimer(10**5, 200), 10**5 * 200),
        simulating(derive.Dimer(), 10**5, 1000, 0.001, scheme="projection"),
        drawing(lambda pairs: numpy_pairs(np.random.default_rng(0), pairs)),
        drawing(lambda pairs: our_pairs(seed_streams(seed, 1)[0], rows(2), pairs)),
        # Its size is the number of path-steps that the loop would need.
        (lambda: [simulate(p, t, 10**5, rng=0, workers=CORES) for p in problems], 10**10),
    )
    print(f"The NumPy loop takes {plain:.3g} path-steps a second.")
    report("projection on the dimer / the NumPy loop", ours / plain, "at least 5")
    report("  as a share of the bound that NumPy's normals set", ours / numpy_bound, "past 1")
    report("  as a share of the bound that our normals set", ours / our_bound, "none")
    report("Fig. 1: the NumPy loop / exact", exact / plain, "at least 500")


def numpy_cavity(paths, steps, dt, f=2.0):
    """`mirror` for the cavity, with the circle's points of impact in closed form."""
    rng, D = np.random.default_rng(0), np.array([[1.0], [0.25]])
    x = np.tile([[0.5], [0.1]], paths)
    for _ in range(steps):
        origin = x
        x = x + f * dt * x / np.sqrt(x[0] ** 2 + x[1] ** 2)
        x += np.sqrt(2 * D * dt) * rng.standard_normal((2, paths))
        out = np.flatnonzero(x[0] ** 2 + x[1] ** 2 > 1)
        origin = origin[:, out]
        while len(out):
            end = x[:, out]
            v = end - origin
            a, b, c = (v * v).sum(0), (origin * v).sum(0), (origin * origin).sum(0) - 1
            n = origin + v * (np.sqrt(np.maximum(b * b - a * c, 0)) - b) / a
            end -= 2 * ((end - n) * n).sum(0) * D * n / (D * n * n).sum(0)
            x[:, out] = end
            again = (end * end).sum(0) > 1 + 1e-12
            out, origin = out[again], n[:, again]
    return x


def cavity():
    plain, ours = best_rates(
        (lambda: numpy_cavity(20_000, 2000, 0.001), 20_000 * 2000),
        simulating(derive.load_problem("cavity"), 10**5, 2000, 0.001),
    )
    report("mirror on the cavity / the same scheme in NumPy", ours / plain, "at least 5")


def single_file():
    def step_seconds(N):
        problem = derive.single_file(1, np.linspace(-1, 1, N), start=-0.5 * np.arange(N))
        short, long = (
            seconds(lambda t=t: simulate(problem, t, 4 * LANES, dt=0.002, rng=0, workers=1))
            for t in (200 / N, 800 / N)
        )
        return (long - short) * N

    ratio = step_seconds(160) / step_seconds(10)
    report("single file: power of N in the cost of a step, from 10 to 160", np.log2(ratio) / 4, "1")


def thin_walls():
    """What it costs to prove each step clear of a hole."""
    disc, ring = (
        derive.Problem(["x", "y"], [1, 0.25], wall, start=[1.5, 0])
        for wall in ("x^2 + y^2 < 4", "1 < x^2 + y^2 < 4")
    )
    convex, holed = best_rates(*(simulating(p, 10**5, 250, 0.004) for p in (disc, ring)))
    report("a step in a ring / one in a disc", convex / holed, "none")


def start_up():
    problems = {"dimer": ["--set", "D_A=0.3"], "cavity": ["--problem", "cavity"]}
    for name, options in problems.items():
        with TemporaryDirectory() as cache:
            os.environ["NUMBA_CACHE_DIR"] = cache
            first = command_seconds("simulate", "--paths", 100, *options, repeats=1)
            other = ["--set", "f=3" if name == "cavity" else "F_A=-2"]
            again = partial(
                command_seconds, "simulate", "--paths", 100, *options, *other, repeats=1
            )
            turns = [(process_seconds("import sympy", 1), again()) for _ in range(10)]
            sympy, second = np.min(turns, axis=0)
            del os.environ["NUMBA_CACHE_DIR"]
        report(
            f"{name}: first run, which compiles ({first:.1f} s) / import sympy",
            first / sympy,
            "none",
        )
        report(f"{name}: second run, other values / import sympy", second / sympy, "at most 5")


def memory():
    if not Path("/proc/self/status").exists():
        print("Peak memory is read from /proc, which this system lacks.")
        return
    for paths in (10**5, 10**8):
        # The high-water mark of getrusage would be inherited from this process.
        code = (
            f"import derive, numerics; numerics.simulate(derive.Dimer(), [1, 2], {paths}, rng=0)\n"
            "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
        )
        kilobytes = int(subprocess.check_output([sys.executable, "-c", code]))
        report(f"peak memory in MB, {paths:.0e} paths", kilobytes / 1000, "at most 500")


if __name__ == "__main__":
    for part in (dimer, cavity, single_file, thin_walls, start_up, memory):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
