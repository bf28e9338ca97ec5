"""Deriving, evaluating and reproducing, each as a ratio to a baseline of the same run."""

import os
import resource
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np
import plain_loop
from scipy.special import erfc
from timing import best_in_turns, command_seconds, process_seconds, report

from derive import Dimer
from numerics import to_function

EVERYTHING = "[problem.result(name).expr for name in problem.results]"
HALF_SPACE = f"""
import derive
D = [[f"D_{{min(i, j)}}{{max(i, j)}}" for j in (1, 2, 3)] for i in (1, 2, 3)]
wall, b, start = "n_1*x + n_2*y + n_3*z > h", ["b_1", "b_2", "b_3"], ["x_0", "y_0", "z_0"]
problem = derive.Problem(["x", "y", "z"], D, wall, b, start=start)
{EVERYTHING}
"""
SINGLE_FILE = f"""
import derive
D, F = [1 + i % 7 / 10 for i in range(50)], [i / 10 + i % 3 for i in range(50)]
problem = derive.single_file(D, F)
{EVERYTHING}
"""


def by_hand(t, D_A=0.5, D_B=0.25, F_A=-1.0, F_B=0.6, x_A0=0.5, x_B0=-0.5):
    alpha, F, w = (D_A + D_B) / 2, (F_A - F_B) / np.sqrt(2), (x_A0 - x_B0) / np.sqrt(2)
    z = (w + F * t) / (2 * np.sqrt(alpha * t))
    return np.exp(-(z**2)) / np.sqrt(np.pi * alpha * t) - F / (2 * alpha) * erfc(z)


if __name__ == "__main__":
    with TemporaryDirectory() as out:
        os.environ["NUMBA_CACHE_DIR"] = out
        reproduce = partial(command_seconds, "reproduce", "--out", out, repeats=1)
        first = reproduce()
        # The loop runs a twenty-fifth of one of the five curves.
        later, part = best_in_turns(reproduce, partial(plain_loop.dimer, 10**5, 800), rounds=8)
        del os.environ["NUMBA_CACHE_DIR"]
    loop = 5 * 25 * part
    report(
        f"loop ({loop:.0f} s) / first reproduce, which compiles ({first:.1f} s)",
        loop / first,
        "at least 10",
    )
    report(f"loop / later reproduce ({later:.1f} s)", loop / later, "at least 40")
    larger = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
    report("twice the peak memory of the larger of its two processes, in GB", 2 * larger, "1")

    sympy = process_seconds("import sympy", repeats=7)
    report(
        "symbolic 3x3 half-space, all results / import sympy",
        process_seconds(HALF_SPACE) / sympy,
        "20",
    )
    report(
        "numeric single file of 50, all results / import sympy",
        process_seconds(SINGLE_FILE) / sympy,
        "20",
    )

    t, c = np.linspace(0.01, 20, 10**6), to_function(Dimer().wall_density)
    ours, theirs = best_in_turns(lambda: c(t=t), lambda: by_hand(t))
    report("c(t) at 1e6 times / by hand in SciPy", ours / theirs, "2")
