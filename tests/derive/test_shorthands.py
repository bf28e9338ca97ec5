from sympy import erfc, exp
from sympy.abc import a, x

from derive.shorthands import substitute


def test_a_part_that_holds_erfc_is_substituted_like_any_other():
    assert substitute(x * exp(erfc(x)), {exp(erfc(x)): a}) == x * a


def test_a_negative_argument_does_not_turn_erfc_into_a_difference():
    assert substitute(erfc(x), {x: -a}).args == (-a,)
