"""Where a result has a number to give."""

from functools import lru_cache

from sympy import Abs, Add, Eq, Ge, Gt, Le, Lt, Rational, Tuple, expand
from sympy.logic.boolalg import Boolean

from derive.derivations.result import Result
from derive.derivations.shorthands import expanded
from derive.symbols import t

# A point that is typed in decimals lies on a curved wall only this nearly.
NEARLY = Rational(1, 10**6)


@lru_cache(maxsize=32)
def requirements(result: Result) -> tuple[Boolean, ...]:
    """The result's conditions, in shorthands, less what its edges cover."""
    edges = [where for _, where in result._edges]
    used = expanded(Tuple(*result._conditions), result._shorthands).free_symbols
    shared = [c for c in result.problem.conditions if c in result.conditions or c.has(*used)]
    own = [c for c in result._conditions if c.negated not in edges]
    own = [t >= 0 if c == (t > 0) and Eq(t, 0) in edges else c for c in own]
    return (*_assumed(result), *shared, *own)


def _assumed(result: Result) -> list[Boolean]:
    """The signs that a user gave to SymPy symbols. The derivation may have relied on them."""
    relations = {"positive": Gt, "negative": Lt, "nonnegative": Ge, "nonpositive": Le}
    found = []
    for x in (*result.problem.coordinates, *result.problem.symbols):
        if known := [kind for fact, kind in relations.items() if x.assumptions0.get(fact)]:
            found += [known[0](x, 0, evaluate=False)] * result.expr.has(x)
    return found


def as_test(requirement: Boolean) -> Boolean:
    if not isinstance(requirement, Eq):
        return requirement
    miss = expand(requirement.lhs - requirement.rhs)
    return Abs(miss) <= NEARLY * Add(*map(Abs, Add.make_args(miss)))
