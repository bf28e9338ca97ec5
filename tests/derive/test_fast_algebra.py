import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, erfc, exp, expand, pi, sin, sqrt, symbols

from derive.fast_algebra import derivative, factor

x, y, D_A = symbols("x y D_A")
leaves = st.sampled_from([x, y, D_A, Rational(2), Rational(-1, 3)])


def combine(parts):
    pairs = st.tuples(parts, parts)
    return st.one_of(
        pairs.map(lambda p: p[0] - p[1]),
        pairs.map(lambda p: expand(p[0] * p[1])),
        pairs.filter(lambda p: sympy.cancel(p[1]) != 0).map(lambda p: p[0] / p[1]),
    )


rationals = st.recursive(leaves, combine, max_leaves=8)
few = settings(max_examples=40)


@few
@given(rationals, st.sampled_from([1, sqrt(2), 1 / sqrt(pi), sqrt(x), sin(y)]))
def test_factors_are_those_of_sympy(f, rider):
    for product in (f * rider, sympy.Add(*(term * rider for term in sympy.Add.make_args(f)))):
        assert factor(product) == sympy.factor(product)


@few
@given(rationals, st.sampled_from([exp, erfc, sqrt, sin]))
def test_derivatives_are_those_of_sympy(f, function):
    assert derivative(x * function(f), x) == (x * function(f)).diff(x)
