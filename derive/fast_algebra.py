"""SymPy's `factor`, `det`, `rank` and `diff`, with the same answers many times sooner."""

from functools import lru_cache, reduce

import sympy
from flint import fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Add, Expr, ImmutableMatrix, Integer, Mul, S, Symbol, erfc, exp
from sympy.core.mul import _keep_coeff
from sympy.polys.matrices import DomainMatrix
from sympy.polys.polyutils import _sort_gens

Fraction = tuple[fmpz_mpoly, fmpz_mpoly]


class _NotRational(Exception):
    """The expression holds more than symbols, fractions and whole powers."""


@lru_cache(maxsize=4096, typed=True)
def factor(expr: Expr) -> Expr:
    """Factor over the rationals, with the signs that SymPy would choose."""
    if not isinstance(expr, Add | Mul | sympy.Pow):
        return expr if expr.is_Atom else sympy.factor(expr)
    riders, rest = _split_riders(expr)
    symbols = _sort_gens(list(rest.atoms(Symbol)))
    ring = fmpz_mpoly_ctx.get(("x", len(symbols) or 1), "lex")
    try:
        top, bottom = _as_fraction(rest, dict(zip(symbols, ring.gens(), strict=False)), ring)
    except _NotRational:
        return sympy.factor(expr)
    if top.is_zero():
        return S.Zero
    (above, upper), (below, lower) = top.factor(), bottom.factor()
    powers = [_as_expr(f, symbols) ** n for f, n in (*upper, *((f, -n) for f, n in lower))]
    number, product = Mul(riders, *powers).as_coeff_Mul()
    return _keep_coeff(number * Integer(int(above)) / int(below), product)


def expanded_determinant(A: ImmutableMatrix) -> Expr:
    """The determinant, in polynomial arithmetic where the entries allow it."""
    exact = DomainMatrix.from_Matrix(A)
    if exact.domain.is_Numerical:
        return exact.domain.to_sympy(exact.det())
    if exact.domain.is_EX:
        return A.det("berkowitz")
    return exact.domain.to_sympy(exact.charpoly()[-1]) * (-1) ** A.rows


def has_independent_columns(A: ImmutableMatrix) -> bool:
    """Whether the rank is full, in exact arithmetic."""
    return bool(DomainMatrix.from_Matrix(A).to_field().rank() == A.cols)


def derivative(f: Expr, *variables: Symbol) -> Expr:
    """The derivative in each variable in turn, without SymPy's search for zeros in every part."""
    for x in variables:
        f = _derivative(f, x)
    return f


@lru_cache(maxsize=4096, typed=True)
def _derivative(f: Expr, x: Symbol) -> Expr:
    if f.is_Atom or x not in f.free_symbols:
        return S.One if f == x else S.Zero
    if f.is_Add:
        return Add(*(_derivative(term, x) for term in f.args))
    if f.is_Mul:
        slopes = enumerate(_derivative(part, x) for part in f.args)
        return Add(*(Mul(*f.args[:i], d, *f.args[i + 1 :]) for i, d in slopes if d is not S.Zero))
    if f.is_Pow and f.exp.is_Rational:
        return f * (_derivative(f.base, x) * f.exp / f.base)
    if isinstance(f, exp | erfc):
        return f.fdiff() * _derivative(f.args[0], x)
    return f.diff(x)


def _split_riders(expr: Expr) -> tuple[Expr, Expr]:
    """The powers of π and the roots of single symbols or numbers that factor out, and the rest."""
    if expr.is_Add or expr.is_Mul:
        riders, rests = zip(*map(_split_riders, expr.args), strict=True)
        if set(riders) == {S.One} or (expr.is_Add and len(set(riders)) > 1):
            return S.One, expr
        return (riders[0], Add(*rests)) if expr.is_Add else (Mul(*riders), Mul(*rests))
    base, order = expr.as_base_exp()
    rides = order.is_Rational and (base is S.Pi or (base.is_Atom and not order.is_Integer))
    return (expr, S.One) if rides else (S.One, expr)


def _as_fraction(expr: Expr, generators: dict[Expr, fmpz_mpoly], ring: fmpz_mpoly_ctx) -> Fraction:
    def add(a: Fraction, b: Fraction) -> Fraction:
        common = a[1].gcd(b[1])
        return a[0] * (b[1] / common) + b[0] * (a[1] / common), a[1] * (b[1] / common)

    def convert(x: Expr) -> Fraction:
        if x.is_Symbol:
            return generators[x], ring.constant(1)
        if x.is_Rational:
            return ring.constant(x.p), ring.constant(x.q)
        if x.is_Add:
            return reduce(add, map(convert, x.args))
        if x.is_Mul:
            return reduce(lambda a, b: (a[0] * b[0], a[1] * b[1]), map(convert, x.args))
        if x.is_Pow and x.exp.is_Integer:
            (top, bottom), n = convert(x.base), int(x.exp)
            if n > 0 or not top.is_zero():
                return (top**n, bottom**n) if n > 0 else (bottom**-n, top**-n)
        raise _NotRational

    return convert(expr)


def _as_expr(polynomial: fmpz_mpoly, symbols: tuple[Symbol, ...]) -> Expr:
    terms = (
        Mul(int(c), *(x ** int(n) for x, n in zip(symbols, powers, strict=True) if n))
        for powers, c in polynomial.terms()
    )
    return Add(*terms)
