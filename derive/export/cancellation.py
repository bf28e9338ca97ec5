"""A test that exported code makes of its own result: have its terms cancelled too far?

The closed forms of a layer divide by powers of the drift, and at a weak drift their exponentials
cancel. The size that the result would have without cancellation tells how many digits are left.
"""

from collections.abc import Iterable, Mapping

from sympy import Abs, Add, And, Expr, Function, Le, Mul, Piecewise, Pow, Symbol, true
from sympy.logic.boolalg import Boolean

from derive.shorthands import Shorthands, shorthands_in
from derive.symbols import InternalSymbol

# Of sixteen digits, ten are left after this much cancellation and some rounding.
_MOST_CANCELLATION = 2 * 10**5
_WATCHED = {"exp", "expm1", "log", "log1p", "erf", "erfc", "erfcx", "dawson", "expint", "atan"}


def digits_test(entries: Iterable[Expr], assignments: Shorthands) -> tuple[Shorthands, Boolean]:
    """The assignments that the test needs, and the test. It is `true` if nothing can cancel."""
    watched: set[Symbol] = set()
    sizes: dict[Symbol, InternalSymbol] = {}
    values: dict[InternalSymbol, Expr] = {}
    for x, value in assignments.items():
        if _can_cancel(value, watched, sizes):
            size = _size(value, watched, sizes)
            sizes[x] = InternalSymbol(f"{x.name}_size")
            values[sizes[x]] = size
        if _is_watched(value, watched):
            watched.add(x)
    tests = [
        Le(_size(x, watched, sizes), _MOST_CANCELLATION * Abs(x, evaluate=False), evaluate=False)
        for x in dict.fromkeys(entries)
        if _can_cancel(x, watched, sizes)
    ]
    test = And(*tests, evaluate=False) if tests else true
    return shorthands_in(test, values), test


def _is_watched(f: Expr, watched: set[Symbol]) -> bool:
    return f.has(*watched) or any(type(g).__name__ in _WATCHED for g in f.atoms(Function))


def _can_cancel(f: Expr, watched: set[Symbol], sizes: Mapping[Symbol, Symbol]) -> bool:
    return f.has(*sizes) or any(_is_watched(total, watched) for total in f.atoms(Add))


def _size(f: Expr, watched: set[Symbol], sizes: Mapping[Symbol, Symbol]) -> Expr:
    """|f| times the factor by which its sums have cancelled."""
    if f in sizes:
        return sizes[f]
    if _can_cancel(f, watched, sizes):
        if isinstance(f, Add | Mul):
            return f.func(*(_size(part, watched, sizes) for part in f.args))
        if isinstance(f, Pow):
            return _size(f.base, watched, sizes) * Abs(f.base, evaluate=False) ** (f.exp - 1)
        if isinstance(f, Piecewise):
            cases = ((_size(value, watched, sizes), test) for value, test in f.args)
            return Piecewise(*cases, evaluate=False)
    return abs(f) if f.is_Number else Abs(f, evaluate=False)
