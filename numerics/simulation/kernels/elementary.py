"""exp, sin and cos as series, which vectorise and round alike on every machine."""

from math import factorial, log, pi

from numpy import float64, uint64

from numerics.simulation.kernels.compiling import inline

SINE = tuple((-1) ** k / factorial(2 * k + 1) for k in reversed(range(8)))
COSINE = tuple((-1) ** k / factorial(2 * k) for k in reversed(range(9)))
_EXPONENTIAL = tuple(1 / factorial(k) for k in reversed(range(14)))

LARGEST_ANGLE = 1e5
# Cody and Waite's reduction: the leading parts are so short that their multiples are exact.
_HALF_PI = 1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21
_LOG_2 = 0.6931471803691238, 1.9082149292705877e-10
_LOG2_E = 1 / log(2)
_ROUNDER = 1.5 * 2.0**52  # Adding it rounds to a whole number, and puts that in the low bits.


@inline
def horner(coefficients: tuple[float, ...], x: float) -> float:
    """The polynomial with these coefficients, highest power first."""
    total = coefficients[0]
    for i in range(1, len(coefficients)):
        total = total * x + coefficients[i]
    return total


@inline
def sine(x: float, quarter_turns: int) -> float:
    """sin(x + quarter_turns·π/2), for |x| up to LARGEST_ANGLE."""
    rounded = x * (2 / pi) + _ROUNDER
    n, quadrant = rounded - _ROUNDER, float64(rounded).view(uint64) + uint64(quarter_turns)
    r = x - n * _HALF_PI[0] - n * _HALF_PI[1] - n * _HALF_PI[2]
    sin_r, cos_r = r * horner(SINE, r * r), horner(COSINE, r * r)
    value = cos_r if quadrant & uint64(1) else sin_r
    return -value if quadrant & uint64(2) else value


@inline
def exponential(x: float) -> float:
    """exp(x) = 2ⁿ exp(r). The power is applied in two halves, so that neither overflows."""
    x = -746.0 if x < -746 else 710.0 if x > 710 else x
    n = x * _LOG2_E + _ROUNDER - _ROUNDER
    half = n / 2 + _ROUNDER - _ROUNDER
    r = x - n * _LOG_2[0] - n * _LOG_2[1]
    return horner(_EXPONENTIAL, r) * _power_of_two(half) * _power_of_two(n - half)


@inline
def _power_of_two(n: float) -> float:
    exponent = float64(n + 1023 + _ROUNDER).view(uint64)
    return uint64(exponent << uint64(52)).view(float64)
