"""A formula as a sum of kernels, which vary, times coefficients, which stay unexpanded."""

from collections import defaultdict
from collections.abc import Callable
from functools import reduce

from sympy import Add, Expr, Mul, S, exp

from derive.derivations.algebra import shorten
from derive.derivations.layers.frame import z

Terms = dict[Expr, Expr]


def has_z(expr: Expr) -> bool:
    return z in expr.free_symbols


def terms_of(expr: Expr, varies: Callable[[Expr], bool] = has_z) -> Terms:
    """The coefficient of each kernel. The constant term has the kernel 1."""
    terms = {kernel: shorten(c) for kernel, c in _multiply_out(expr, varies).items()}
    return {kernel: c for kernel, c in terms.items() if c != 0}


def sum_of(terms: Terms) -> Expr:
    return Add(*(c * kernel for kernel, c in terms.items()))


def powers_of(expr: Expr) -> dict[int, Expr] | None:
    """The coefficient of each power of z, or None unless `expr` is a polynomial."""
    terms = terms_of(expr)
    powers = {n: c for kernel, c in terms.items() if (n := degree_of(kernel)) is not None}
    return powers if len(powers) == len(terms) else None


def degree_of(kernel: Expr) -> int | None:
    """n if the kernel is zⁿ, with a whole n ≥ 0."""
    base, n = kernel.as_base_exp()
    return 0 if kernel == 1 else int(n) if base == z and n.is_Integer and n > 0 else None


def split_exponential(product: Expr) -> tuple[Expr, Expr]:
    """The factor and the exponent in factor·exp(exponent)."""
    parts = Mul.make_args(product)
    exponent = Add(*(x.args[0] for x in parts if isinstance(x, exp)))
    return Mul(*(x for x in parts if not isinstance(x, exp))), exponent


def _multiply_out(expr: Expr, varies: Callable[[Expr], bool]) -> Terms:
    def times(left: Terms, right: Terms) -> Terms:
        product: Terms = defaultdict(lambda: S.Zero)
        for a, c_a in left.items():
            for b, c_b in right.items():
                kernel = Mul(*(base**n for base, n in (a * b).as_powers_dict().items()))
                rest, exponent = split_exponential(kernel)
                if exponent != 0 and not varies(constant := exponent.expand()):
                    product[rest] += c_a * c_b * exp(constant)
                else:
                    product[kernel] += c_a * c_b
        return product

    if not varies(expr):
        return {S.One: expr}
    if expr.is_Add:
        total: Terms = defaultdict(lambda: S.Zero)
        for term in expr.args:
            for kernel, c in _multiply_out(term, varies).items():
                total[kernel] += c
        return total
    if expr.is_Mul:
        return reduce(times, (_multiply_out(x, varies) for x in expr.args))
    if expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer and expr.exp > 0:
        return reduce(times, [_multiply_out(expr.base, varies)] * int(expr.exp))
    return {expr: S.One}
