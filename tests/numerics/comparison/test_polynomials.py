import pytest
from sympy import I, Symbol

from derive import read_formula
from numerics.comparison.polynomials import cancels_as_polynomial


@pytest.mark.parametrize(
    ("text", "cancels"),
    [
        ("1/(a - b) + 1/(b - a)", True),
        ("(a^2 - b^2)/(a + b) - a + b", True),
        ("(sqrt(a + b) + 1)*(sqrt(a + b) - 1)/(a + b - 1) - 1", True),
        ("(1 + sqrt(2))*(sin(a) - 1)/(sqrt(2) - 1) - (3 + sqrt(8))*(sin(a) - 1)", True),
        ("(a + b)^(3/2) - a*sqrt(a + b) - b*sqrt(a + b)", True),
        ("(a^2 - b^2)/(a + b) - a - b", False),
        ("exp(a/2 - b)^2*(exp(b) + 1) - exp(a - b) - exp(a - 2*b)", True),
        ("Piecewise((a*(b + 1), a < 1), (2, True)) - Piecewise((a*b + a, a < 1), (2, True))", True),
        (
            "Piecewise((a*(b + 1), a < 1), (2, True)) - Piecewise((a*b + a, a < 1), (3, True))",
            False,
        ),
        ("exp(a/2) - exp(a/3)", False),
        ("sqrt(a^2) - a", False),
        ("sqrt(a*b) - sqrt(a)*sqrt(b)", False),
        ("sqrt(1/(a + b))^3*(a + b) - 1", False),
    ],
)
def test_only_what_is_zero_for_all_values_cancels(text, cancels):
    assert cancels_as_polynomial(read_formula(text)) is cancels


def test_the_imaginary_unit_is_a_root_too():
    a = Symbol("a")
    assert cancels_as_polynomial((a + I) * (a - I) - a**2 - 1)
