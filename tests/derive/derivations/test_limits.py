"""Problems beyond the limits of the derivations are refused by name, and can still be stated."""

import pytest

from derive import InputError, Problem
from derive.derivations import limits


def names(letter, n):
    return [f"{letter}_{i}" for i in range(n)]


def full_tensor(n, entry):
    return [[entry(min(i, j), max(i, j)) for i in range(n)] for j in range(n)]


def oblique(n):
    return " + ".join(f"n_{i}*x_{i}" for i in range(n)) + " > 0"


@pytest.mark.parametrize(
    ("size", "tensor", "wall", "name", "limit"),
    [
        (201, 1, "x_0 > 0", "reflection", "200 coordinates"),
        (41, full_tensor(41, lambda i, j: 1 + (i == j)), "x_0 > 0", "velocity", "or 40 with"),
        (8, full_tensor(8, "D_{}_{}".format), "x_0 > 0", "reflection", "28 in a tensor"),
        (13, 1, oblique(13), "reflection", "12 in the normal"),
        (21, 1, "x_0 > 0", "mean", "20 coordinates"),
        (9, names("D", 9), oblique(9), "mean", "16 in it and the tensor"),
    ],
    ids=lambda x: x if isinstance(x, str) and len(x) < 30 else "",
)
def test_the_limit_is_named(size, tensor, wall, name, limit):
    problem = Problem(names("x", size), tensor, wall, start=[0] * size)
    assert name not in problem.results
    with pytest.raises(InputError, match=limit):
        problem.result(name)


def test_a_derivation_that_takes_too_long_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "MOST_SECONDS", 0.001)
    flow = " + ".join(f"a_{i}*y^{i + 1}" for i in range(30))
    with pytest.raises(InputError, match=r"beyond the limit of 0\.001 s"):
        Problem(["x", "y"], 1, "0 < y < 1", [flow, -1]).result("effective_diffusion")


@pytest.mark.parametrize("excess", ["0", "1e-30", "1"])
def test_a_large_tensor_is_refused_however_narrowly_it_fails_to_be_definite(excess):
    tensor = full_tensor(12, lambda i, j: int(i == j))
    tensor[10][11] = tensor[11][10] = f"1 + {excess}"
    with pytest.raises(InputError, match="not positive definite"):
        Problem(names("x", 12), tensor, [])
