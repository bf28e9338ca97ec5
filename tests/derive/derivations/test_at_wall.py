import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Matrix, Rational, Symbol, cos, diag, exp, eye, simplify, sin, symbols

from derive import InputError, Problem, reflection, v_B, wall_drift

x, y, z, theta, D_1, D_2 = symbols("x y z theta D_1 D_2")
X = Matrix([x, y, z])

vectors = st.lists(st.integers(-4, 4), min_size=3, max_size=3).filter(any).map(Matrix)
tensors = st.lists(vectors, min_size=3, max_size=3).map(lambda c: sum((v * v.T for v in c), eye(3)))
few = settings(max_examples=15)


def rotation(axis):
    """Cayley's form has rational entries."""
    skew = axis.hat()
    return (eye(3) - skew).inv() * (eye(3) + skew)


def vanishes(difference):
    return np.abs(np.array(difference.evalf(30), dtype=float)).max() < 1e-20


@few
@given(tensors, vectors, vectors)
def test_results_turn_with_the_problem(D, n, axis):
    R = rotation(axis)
    for result in (reflection, wall_drift):
        turned = result(R * D * R.T, (R * n).dot(X) > 1, X).expr
        assert vanishes(turned - R * result(D, n.dot(X) > 1, X).expr)


@few
@given(tensors, vectors, st.integers(2, 9))
def test_rescaling_the_inequality_changes_nothing(D, n, k):
    phi = n.dot(X) - 1
    for result in (reflection, wall_drift):
        expected = result(D, phi > 0, X).expr
        for wall in (k * phi > 0, -phi / k < 0, exp(x) * phi > 0, phi**3 > 0):
            assert vanishes(result(D, wall, X).expr - expected)


@few
@given(vectors, st.integers(1, 9))
def test_an_isotropic_tensor_drives_no_drift(weights, D):
    assume(any(w > 0 for w in weights))
    wall = weights.dot([x**2, y**2, z**2]) < 1
    assert wall_drift(D, wall, X).expr.is_zero_matrix


@few
@given(vectors)
def test_wall_adds_no_drift_along_a_principal_axis(axis):
    R = rotation(axis)
    D = R * diag(1, 2, 5) * R.T
    assert wall_drift(D, R[:, 1].dot(X) > 0, X).expr.is_zero_matrix
    assert not wall_drift(D, (R[:, 1] + R[:, 2]).dot(X) > 0, X).expr.is_zero_matrix


@pytest.mark.parametrize("angle", [theta, Symbol("t")])
def test_a_circle_reads_as_one_would_write_it(angle):
    R = Symbol("R")
    circle = [R * cos(angle), R * sin(angle)]
    assert v_B(diag(D_1, D_2), circle, angle).expr == (D_1 - D_2) * sin(2 * angle) / 2
    assert v_B(diag(D_1, D_2), circle, angle, flip=True).expr == -(D_1 - D_2) * sin(2 * angle) / 2


def test_a_curve_and_its_inequality_agree():
    D, on_it = Matrix([[2, 1], [1, 3]]), {x: 2 * cos(theta), y: sin(theta)}
    for result in (reflection, wall_drift, v_B):
        implicit = result(D, x**2 / 4 + y**2 < 1, (x, y)).expr.subs(on_it)
        parametric = result(D, list(on_it.values()), theta).expr
        assert vanishes(Matrix([(implicit - parametric).subs(theta, Rational(7, 10))]))


def test_a_surface_and_its_inequality_agree():
    D = Matrix([[2, 1, 0], [1, 3, 1], [0, 1, 1]])
    difference = wall_drift(D, [x, y, x * y], (x, y)).expr - wall_drift(D, z > x * y, X).expr
    assert simplify(difference).is_zero_matrix


def test_the_drift_on_a_tilted_floor_is_the_off_diagonal_entry(example):
    assert example("tilted_floor").v_B.expr == Symbol("D_12")


def test_each_wall_has_its_column():
    slab = Problem([x, y], [[2, 1], [1, 1]], "0 < y < 1")
    assert slab.reflection.expr == Matrix([[1, -1], [1, -1]])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((diag(1, 2), [theta, 1, 2], theta), "2 parameters"),
        ((diag(1, 2), [1, 2], theta), "no normal"),
        ((diag(1, 2 + theta**2), [theta, theta**2], theta), "depends on position"),
        ((diag(1, 2), y > 0, (x, y), [1, 1]), "not tangent"),
        ((diag(1, 2, 3), z > 0, X), "needs a tangent"),
    ],
)
def test_a_wall_that_makes_no_sense_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        v_B(*arguments)
