"""Exact algebra that several derivations share."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache

from sympy import (
    Add,
    Dummy,
    Expr,
    Function,
    Integral,
    Pow,
    Symbol,
    cos,
    count_ops,
    expand,
    simplify,
    sin,
)
from sympy import ImmutableMatrix as Matrix
from sympy.polys.matrices import DomainMatrix

from derive.fast_algebra import expanded_determinant, factor


@lru_cache(maxsize=4096)
def tidy(expr: Expr) -> Expr:
    """Factor a rational expression, and simplify any other."""
    if expr.is_Atom:
        return expr
    if not (functions := expr.atoms(Function)):
        return factor(expr)
    if not all(isinstance(f, sin | cos) for f in functions):
        return simplify(expr)
    # SymPy's choice comes first. It may trade short squares for long multiple angles.
    return min(simplify(expr), *_pythagorean_forms(expr), key=count_ops)


def _pythagorean_forms(expr: Expr) -> Iterator[Expr]:
    """The expression factored: as it is, without squared sines, and without squared cosines."""
    yield shorten(expr)
    for f, other in ((sin, cos), (cos, sin)):
        top, bottom = (expand(part) for part in expr.as_numer_denom())
        powers = (x for x in (top / bottom).atoms(Pow) if isinstance(x.base, f))
        lowered = {
            x: x.base ** (x.exp % 2) * (1 - other(*x.base.args) ** 2) ** (x.exp // 2)
            for x in powers
            if x.exp.is_Integer and x.exp > 1
        }
        yield shorten((top / bottom).xreplace(lowered))


@lru_cache(maxsize=4096)
def shorten(expr: Expr) -> Expr:
    """Factor an expression if that makes it no longer. Functions and integrals stay as they are."""
    return outside_functions(lambda x: min(factor(x), x, key=count_ops), expr)


def outside_functions(operation: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """Apply an operation that sees each function, integral and symbolic power as a symbol."""
    if expr.is_Atom:
        return expr
    powers = (x for x in expr.atoms(Pow) if not x.exp.is_Rational)
    opaque = sorted([*expr.atoms(Function, Integral), *powers], key=str)
    masks = {x: Symbol(f"mask {i}") for i, x in enumerate(opaque)}
    return operation(expr.xreplace(masks)).xreplace({mask: x for x, mask in masks.items()})


def with_real_symbols(operation: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """Apply an operation while SymPy takes every symbol for real."""
    real = {
        x: Dummy(x.name, real=True) for x in sorted(expr.free_symbols, key=str) if not x.is_real
    }
    return operation(expr.xreplace(real)).xreplace({dummy: x for x, dummy in real.items()})


def by_monomial(
    polynomial: Expr, *variables: Expr | type[Expr], simplify: Callable[[Expr], Expr] = tidy
) -> Expr:
    """One term, with a simplified coefficient, for each product of the variables."""
    coefficients: dict[Expr, list[Expr]] = defaultdict(list)
    for term in Add.make_args(expand(polynomial)):
        c, monomial = term.as_independent(*variables, as_Add=False)
        coefficients[monomial].append(c)
    return Add(*(simplify(Add(*c)) * monomial for monomial, c in coefficients.items()))


def multiply(*matrices: Matrix) -> Matrix:
    """The product, which skips zeros and leaves sums as they are."""
    left, *others = matrices
    for right in others:
        rows: dict[int, list[tuple[int, Expr]]] = defaultdict(list)
        for (k, j), y in right.todok().items():
            rows[k].append((j, y))
        terms: dict[tuple[int, int], list[Expr]] = defaultdict(list)
        for (i, k), x in left.todok().items():
            for j, y in rows[k]:
                terms[i, j].append(x * y)
        left = Matrix.from_dok(left.rows, right.cols, {ij: Add(*xy) for ij, xy in terms.items()})
    return left


def solve_linear(A: Matrix, B: Matrix) -> Matrix:
    """A⁻¹B, in exact arithmetic that stays fast for a hundred rows."""
    both = DomainMatrix.from_Matrix(A.row_join(B))
    if not (both.domain.is_PolynomialRing or both.domain.is_FractionField):
        return Matrix(both.to_field().rref()[0].to_Matrix()[:, A.cols :])
    # Without fractions, as SymPy's greatest common divisors are slow in many symbols.
    if both.domain.is_FractionField:
        both = both.clear_denoms_rowwise(convert=True)[1]
    reduced, denominator, _ = both.rref_den(method="FF")
    solution = reduced[:, A.cols :].to_Matrix() / both.domain.to_sympy(denominator)
    return Matrix(solution.applyfunc(factor))


def invert(A: Matrix) -> Matrix:
    return solve_linear(A, Matrix.eye(A.rows)).applyfunc(tidy)


def quadratic_form(A: Matrix, x: Matrix) -> Expr:
    """xᵀAx for a symmetric A, with one term for each pair of components."""
    entries = A.todok().items()
    return Add(*((1 if i == j else 2) * a * x[i] * x[j] for (i, j), a in entries if i <= j))


def determinant(A: Matrix) -> Expr:
    return tidy(expanded_determinant(A))


@lru_cache(maxsize=32)
def project_diffusion(D: Matrix, N: Matrix) -> Matrix:
    """The tensor of the motion that the walls with the normals N do not disturb."""
    if not N:
        return D
    return (D - D * N * solve_linear(N.T * D * N, N.T * D)).applyfunc(tidy)
