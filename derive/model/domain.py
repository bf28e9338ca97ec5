"""The conditions under which a formula of a system holds, and under which it has a value."""

from functools import lru_cache

from sympy import Abs, Add, Eq, Ge, Gt, Le, Lt, Rational, Tuple, expand
from sympy.logic.boolalg import Boolean

from derive.formula import Formula
from derive.model.system import System
from derive.symbols import t

# A point that is typed in decimals lies on a curved wall only this nearly.
NEARLY = Rational(1, 10**6)


@lru_cache(maxsize=256)
def plain_conditions(formula: Formula, system: System) -> tuple[Boolean, ...]:
    """The system's conditions on the formula's symbols and the formula's own, in plain symbols."""
    own = [formula.expand(condition) for condition in formula.conditions]
    symbols = formula.expr.free_symbols
    shared = [c for c in system.conditions if c.free_symbols & symbols]
    return tuple(c for c in dict.fromkeys(shared + own) if c.free_symbols or not c)


@lru_cache(maxsize=32)
def requirements(formula: Formula, system: System) -> tuple[Boolean, ...]:
    """Conditions on the inputs, relaxed where a special case such as t = 0 gives the value."""
    special = [where for _, where in formula.special_cases]
    used, stated = (
        formula.expand(Tuple(*formula.conditions)).free_symbols,
        plain_conditions(formula, system),
    )
    shared = [c for c in system.conditions if c in stated or c.has(*used)]
    own = [c for c in formula.conditions if c.negated not in special]
    own = [t >= 0 if c == (t > 0) and Eq(t, 0) in special else c for c in own]
    return (*_assumed_signs(formula, system), *shared, *own)


def _assumed_signs(formula: Formula, system: System) -> list[Boolean]:
    """The signs that a user gave to SymPy symbols. The derivation may have relied on them."""
    relations = {"positive": Gt, "negative": Lt, "nonnegative": Ge, "nonpositive": Le}
    found = []
    for x in (*system.coordinates, *system.symbols):
        known = [kind for fact, kind in relations.items() if x.assumptions0.get(fact)]
        if known and formula.expr.has(x):
            found.append(known[0](x, 0, evaluate=False))
    return found


def as_test(requirement: Boolean) -> Boolean:
    """The requirement as it is tested on numbers, where an equation holds only nearly."""
    if not isinstance(requirement, Eq):
        return requirement
    miss = expand(requirement.lhs - requirement.rhs)
    return Abs(miss) <= NEARLY * Add(*map(Abs, Add.make_args(miss)))
