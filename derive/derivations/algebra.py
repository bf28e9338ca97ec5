"""Exact algebra that several derivations share."""

from collections.abc import Callable
from functools import lru_cache

from sympy import Dummy, Expr, Function, factor, simplify
from sympy import ImmutableMatrix as Matrix
from sympy.polys.matrices import DomainMatrix


@lru_cache(maxsize=4096)
def tidy(expr: Expr) -> Expr:
    """Factor a rational expression, and simplify any other."""
    if expr.is_Atom:
        return expr
    return simplify(expr) if expr.atoms(Function) else factor(expr)


def with_real_symbols(operation: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """Apply an operation while SymPy takes every symbol for real."""
    real = {
        x: Dummy(x.name, real=True) for x in sorted(expr.free_symbols, key=str) if not x.is_real
    }
    return operation(expr.xreplace(real)).xreplace({dummy: x for x, dummy in real.items()})


def solve_linear(A: Matrix, B: Matrix) -> Matrix:
    """A⁻¹B, in exact arithmetic that stays fast for a hundred rows."""
    reduced = DomainMatrix.from_Matrix(A.row_join(B)).to_field().rref()[0]
    return Matrix(reduced.to_Matrix()[:, A.cols :])


@lru_cache(maxsize=32)
def project_diffusion(D: Matrix, N: Matrix) -> Matrix:
    """The tensor of the motion that the walls with the normals N do not disturb."""
    if not N:
        return D
    return (D - D * N * solve_linear(N.T * D * N, N.T * D)).applyfunc(tidy)
