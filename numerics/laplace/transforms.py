"""A formula in s as a function of complex numbers, in Arb or in mpmath."""

from collections.abc import Callable
from functools import cache, reduce
from operator import mul

from flint import acb
from mpmath import MPContext
from mpmath.libmp import NoConvergence
from sympy import Expr, Function, Piecewise, preorder_traversal

from derive.errors import InputError
from derive.reading.limits import digits as longest_number
from derive.symbols import s
from numerics.evaluation.arb import (
    BITS_PER_DIGIT,
    Number,
    Undefined,
    arb_precision,
    from_mpmath,
    to_mpmath,
)
from numerics.evaluation.compiled import free_symbols
from numerics.evaluation.operations import arb_operation, mpmath_operation
from numerics.evaluation.scope import Scope
from numerics.laplace.arithmetic import Library, mpmath_number, precision

Transform = Callable[[acb], acb]

MOST_DEGREE = 1000

_MPMATH_NAMES = {"Ei": "ei", "Si": "si", "Ci": "ci", "Shi": "shi", "Chi": "chi"}
_MPMATH_NAMES |= {"LambertW": "lambertw", "uppergamma": "gammainc"}
_NOT_ANALYTIC = "Abs arg re im conjugate sign floor ceiling frac atan2 Heaviside Max Min"
_MOST_BITS = 20_000


def check_transform(F: Expr) -> None:
    """Raise an `InputError` unless F is made of analytic functions and its degree is allowed."""
    for x in preorder_traversal(F):
        if x.is_Atom or x.is_Add or x.is_Mul or x.is_Pow or s not in free_symbols(x):
            continue
        name = type(x).__name__
        known = isinstance(x, Function) and (arb_operation(x) or mpmath_operation(x))
        if not known or isinstance(x, Piecewise) or name in _NOT_ANALYTIC.split():
            raise InputError(
                f"{x} cannot be inverted: a transform is analytic in s, and {name} is not "
                "among the analytic functions known here."
            )
    if _degree(F) > MOST_DEGREE:
        raise InputError(f"The transform's degree in s is beyond the limit of {MOST_DEGREE}.")


def transform_function(F: Expr, bits: int, library: Library = "arb") -> Transform:
    """Return F as a function of exact places, good to `bits` however its terms cancel.

    At a zero of F it gives a small ball around 0. It raises `Undefined` where F has no value.
    """
    if library == "mpmath":
        return _through_mpmath(F, bits)

    @cache
    def compile_at_precision(working: int) -> Transform:
        return Scope({}, working).function(F, s).value

    def f(z: acb) -> acb:
        working = bits + 50
        while True:
            with arb_precision(working):
                value = compile_at_precision(working)(z.mid())
            if value.rel_accuracy_bits() >= bits or working > 8 * bits + 3000:
                break
            working *= 2
        if not value.is_finite():
            raise Undefined
        return value

    return f


def mpmath_function(ctx: MPContext, x: Expr) -> Callable[[Number], Number]:
    """Return x as a function of s in mpmath, its constants rounded to the context's precision."""
    if x == s:
        return lambda z: z
    if not x.has(s):
        constant = mpmath_number(ctx, x)
        return lambda z: constant
    operation = _mpmath_operation(ctx, x)
    parts = [mpmath_function(ctx, y) for y in x.args]
    return lambda z: operation(*[part(z) for part in parts])


def _degree(x: Expr) -> float:
    """A bound on the degree of the polynomials in x, once its powers are multiplied out."""
    if x.is_Atom or s not in free_symbols(x):
        return int(x == s)
    degrees = [_degree(y) for y in x.args]
    if x.is_Pow and x.exp.is_Rational:
        return max(1, abs(x.exp.p) // x.exp.q) * degrees[0]
    return sum(degrees) if x.is_Mul else max(degrees)


def _through_mpmath(F: Expr, bits: int) -> Transform:
    # mpmath does not tell what cancels, so constants that differ in their last digit get room.
    digits = bits / BITS_PER_DIGIT + 20 + 2 * longest_number(F)
    with precision(digits) as ctx:
        function = mpmath_function(ctx, F)

    def f(z: acb) -> acb:
        with precision(digits):
            return from_mpmath(function(to_mpmath(ctx, z)))

    return f


def _mpmath_operation(ctx: MPContext, x: Expr) -> Callable[..., Number]:
    if x.is_Add:
        return lambda *terms: _drop_tiny_imaginary_part(ctx, ctx.fsum(terms))
    if x.is_Mul:
        return lambda *factors: reduce(mul, factors)
    if x.is_Pow and not x.exp.has(s):
        return pow
    name = "power" if x.is_Pow else _MPMATH_NAMES.get(x.func.__name__, x.func.__name__)
    function = (lambda a, z: ctx.gammainc(a, 0, z)) if name == "lowergamma" else getattr(ctx, name)

    def call_within_limits(*arguments: Number) -> Number:
        # exp(exp(1e20)) would fill the memory in one step that no time limit can interrupt.
        if ctx.mag(arguments[-1]) > _MOST_BITS and name != "log":
            raise OverflowError
        try:
            return function(*arguments)
        except ValueError as error:  # At a pole, or where a series does not converge.
            raise NoConvergence from error

    return call_within_limits


def _drop_tiny_imaginary_part(ctx: MPContext, z: Number) -> Number:
    """For log(1 + i·1e-1000000000), mpmath would add the squares of both parts exactly."""
    return z.real if z.imag and ctx.mag(z.real) - ctx.mag(z.imag) > _MOST_BITS else z
