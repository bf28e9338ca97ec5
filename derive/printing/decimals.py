"""Exact numbers in their shortest form: 2e-12 rather than 1/500000000000. Nothing is rounded."""

from decimal import Decimal
from typing import NamedTuple

from sympy import Expr, Float, ImmutableMatrix, Rational, multiplicity

_LARGEST = 10**1200  # Its decimal form stays within the digits that Python will print.


class DecimalForm(NamedTuple):
    """The positive number `digits` × 10^`exponent` / `denominator`."""

    digits: str
    exponent: int
    denominator: int

    @property
    def tex(self) -> str:
        """The numerator as LaTeX."""
        mantissa, power = self._scientific()
        if not power:
            return mantissa
        return f"10^{{{power}}}" if mantissa == "1" else rf"{mantissa}\times 10^{{{power}}}"

    @property
    def text(self) -> str:
        """The numerator as plain text."""
        mantissa, power = self._scientific()
        return f"{mantissa}e{power}" if power else mantissa

    def _scientific(self) -> tuple[str, int]:
        power = self.exponent + len(self.digits) - 1
        power = 0 if -3 <= power < 5 else power
        return f"{Decimal(f'{self.digits}e{self.exponent - power}'):f}", power


def decimal_form(number: Rational) -> DecimalForm:
    """The size of a number other than zero, with all twos and fives out of its denominator."""
    p, q = abs(number.p), number.q
    twos, fives = multiplicity(2, q), multiplicity(5, q)
    places = max(twos, fives)
    whole = str(p * 2 ** (places - twos) * 5 ** (places - fives))
    digits = whole.rstrip("0")
    return DecimalForm(digits, len(whole) - len(digits) - places, q // (2**twos * 5**fives))


def shorter_decimal(number: Rational) -> DecimalForm | None:
    """The decimal form of a number, if it reads better than the fraction does."""
    if not 100 <= max(abs(number.p), number.q) < _LARGEST:
        return None
    form = decimal_form(number)
    if number.q == 1:
        return form if form.exponent >= 5 else None
    saved = len(f"{abs(number.p)}{number.q}") - len(form.digits)
    if form.denominator == 1:
        return form if saved >= 2 else None
    return form if saved - len(str(form.denominator)) >= 4 else None


def as_decimal(x: Expr, digits: int = 100) -> Expr:
    """A number as a decimal, if that ends within so many digits; anything else as it is."""
    if not x.is_Rational or not 0 < abs(x.p) * x.q < _LARGEST:
        return x
    form = decimal_form(x)
    ends = form.denominator == 1 and len(form.digits) <= digits
    return Float(x, len(form.digits) + 15) if ends else x


def with_decimals(matrix: ImmutableMatrix) -> ImmutableMatrix:
    """A matrix of numbers such as 3/5 and 1/2 as the decimals that were typed for them."""
    numbers = set(matrix.values())
    if not all(x.is_Rational for x in numbers) or all(x.q % 5 for x in numbers):
        return matrix
    decimals = {x: as_decimal(x, 6) for x in numbers}
    return matrix.xreplace(decimals) if all(x.is_Float for x in decimals.values()) else matrix
