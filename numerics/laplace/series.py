"""Power series cut off after a few terms, as lists with the constant term first."""

from collections.abc import Sequence

from numerics.evaluation.arb import Number

Series = list[Number]


def horner(polynomial: Sequence[Number], point: Number) -> Number:
    """Return the value at `point` of a polynomial with its highest coefficient first."""
    value = polynomial[0]
    for coefficient in polynomial[1:]:
        value = value * point + coefficient
    return value


def taylor_series(polynomial: Sequence[Number], point: Number, length: int) -> Series:
    """Return the Taylor series at `point` of a polynomial with its highest coefficient first."""
    series = [0 * point] * length
    for coefficient in polynomial:
        series = [point * x + y for x, y in zip(series, [coefficient, *series], strict=False)]
    return series


def multiply(A: Series, B: Series, power: int = 1) -> Series:
    """Return A·B^power, as long as A. B may be shorter, and a divisor must not start with 0."""
    if len(A) == 1:
        return [A[0] * B[0] ** power]
    for _ in range(power):
        A = [sum(A[n - j] * b for j, b in enumerate(B[: n + 1])) for n in range(len(A))]
    for _ in range(-power):
        quotient: Series = []
        for n, a in enumerate(A):
            known = sum(quotient[n - j] * b for j, b in enumerate(B[1 : n + 1], 1))
            quotient.append((a - known) / B[0])
        A = quotient
    return A


def exponential_series(start: Number, slope: Number, bend: Number, length: int) -> Series:
    """Return the series of start·exp(slope·x + bend·x²)."""
    series = [0, start]
    for n in range(1, length):
        series.append((slope * series[-1] + 2 * bend * series[-2]) / n)
    return series[1:]
