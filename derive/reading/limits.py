"""How large a formula or a file may be. Each limit is checked before the work that it guards."""

from collections.abc import Sequence

from sympy import Add, Expr, Function, Mul, Rational, log

from derive.errors import InputError

LENGTH = 100_000
NESTING = 60
EXPONENT = 1000
DIGITS = 1000
ARGUMENT = 10**9
SPECIAL = 100  # A number in a Bessel function, or the order of a gamma function.
GAMMA = 400
ARGUMENTS = 20
NUMERIC_NESTING = 8
FILE_BYTES = 1_000_000
CLAIMS = 1000
MANUSCRIPT_BYTES = 2_000_000  # In all of its files.
MANUSCRIPT_FILES = 500
DISPLAYS = 10_000
MACRO_DEPTH = 50
ARGUMENT_TOKENS = 20_000
EXPANSION = 500_000  # Tokens that macros make.
ASSUMPTIONS = 100
SECONDS = 10  # For whatever else SymPy finds hard.


def digits(x: Expr) -> float:
    """The decimal digits of the longest number in `x`."""
    return max((max(abs(r.p), r.q).bit_length() * 0.301 for r in x.atoms(Rational)), default=0)


def check_operands(operands: Sequence[Expr]) -> None:
    if sum(digits(x.as_coeff_Mul()[0]) for x in operands) > 50 * DIGITS:
        raise _too_many_digits()


def check_roots(factors: Sequence[Expr]) -> None:
    """SymPy multiplies the numbers under like roots, and then tries to factor the product."""
    powers = (y for x in factors for y in Mul.make_args(x) if y.is_Pow and y.base.is_Rational)
    if sum(digits(power.base) for power in powers) > DIGITS:
        raise _too_many_digits()


def check_power(base: Expr, exponent: Expr) -> None:
    # SymPy works out the numeric part of an exponent, also beside a symbol.
    size = abs(exponent.as_coeff_Add()[0] if not exponent.is_number else exponent.evalf(5))
    if not size.is_finite or size > EXPONENT:
        raise InputError(f"an exponent is beyond the limit of {EXPONENT}")
    if size * digits(base) > 2 * DIGITS:
        raise _too_many_digits()


def check_argument(argument: Expr) -> None:
    """Guard exp, sin and their like, whose cost grows with the size of the argument."""
    for term in Add.make_args(argument):
        if term.is_number and abs(term.evalf(5)) > ARGUMENT:
            raise InputError(f"a function's argument is beyond the limit of {ARGUMENT:.0e}")
        for logarithm in term.atoms(log):
            check_power(logarithm.args[0], term.as_coeff_Mul()[0])


def check_special(name: str, arguments: Sequence[Expr]) -> None:
    """SymPy works these functions out, as long sums or products, at whole numbers."""
    limit = GAMMA if name == "gamma" else SPECIAL
    checked = arguments if name.startswith("bessel") or name == "gamma" else arguments[:-1]
    if any(x.is_number and abs(x.evalf(5)) > limit for x in checked):
        raise InputError(f"a number in {name} is beyond the limit of {limit}")


def check_outcome(x: Expr) -> None:
    # The time that SymPy takes over exp(-exp(-exp(... -1))) doubles with every level.
    if isinstance(x, Function) and x.is_number and _calls_deep(x) > NUMERIC_NESTING:
        raise InputError(f"functions of a number are nested beyond the limit of {NUMERIC_NESTING}")
    coefficient, rest = x.as_coeff_Add() if x.is_Add else x.as_coeff_Mul()
    if digits(coefficient) > DIGITS:
        raise _too_many_digits()
    if rest.is_Pow and rest.exp.is_Rational:
        check_power(rest.base.as_coeff_Mul()[0], rest.exp)


def _calls_deep(x: Expr) -> int:
    return isinstance(x, Function) + max(map(_calls_deep, x.args), default=0)


def _too_many_digits() -> InputError:
    return InputError(f"a number is beyond the limit of {DIGITS} digits")
