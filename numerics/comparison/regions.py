"""The values that conditions allow, as formulas in free variables.

F_A < F_B becomes F_A = F_B - p with p > 0. A proof then knows the sign of F_A - F_B, and a sample
of p over many decades comes as near to F_A = F_B as it goes far from it. The regions always cover
all allowed values: one is dropped only if it is proved empty.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

from sympy import (
    Abs,
    And,
    Dummy,
    Eq,
    Expr,
    FiniteSet,
    Gt,
    Intersection,
    Interval,
    Lt,
    Mul,
    Or,
    Poly,
    Pow,
    Rational,
    S,
    Symbol,
    Union,
    count_ops,
    expand,
    solve,
    solve_poly_inequality,
    solveset,
    sqrt,
)
from sympy import sign as signum
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, to_nnf

from derive.fast_algebra import factor
from derive.formula import SIGNS
from derive.timeout import run_with_timeout

MOST_REGIONS = 80
# Solving a longer inequality, such as a 3×3 determinant, makes every later formula unwieldy.
_MOST_OPERATIONS = 12
_MOST_STEPS = 16
_MOST_DEGREE = 12


class Constraint(NamedTuple):
    """A formula in free variables, and the sign that it must have: -1, 0 or 1."""

    value: Expr
    sign: int

    @property
    def relation(self) -> Relational:
        return (Eq, Gt, Lt)[self.sign](self.value, 0, evaluate=False)


@dataclass(frozen=True)
class Region:
    """`values` gives each symbol in free variables, which must still meet `leftover`.

    `unsolved` are further equations, which are not to be solved again. On a border, a formula was
    set to zero only to tell one case from another. `signs` are the constraints that cut the region
    out, in the user's symbols, and serve as its name in a message.
    """

    values: dict[Symbol, Expr]
    leftover: tuple[Constraint, ...] = ()
    unsolved: tuple[Constraint, ...] = ()
    is_border: bool = False
    signs: tuple[Constraint, ...] = ()

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self.leftover + self.unsolved

    @property
    def variables(self) -> list[Dummy]:
        found = {x for value in self.values.values() for x in value.free_symbols}
        return sorted(found, key=lambda x: x.dummy_index)


def regions(symbols: Iterable[Symbol], conditions: Iterable[Boolean]) -> list[Region]:
    """Pieces that together make up all real values that meet the conditions."""
    ordered = sorted(symbols, key=str)
    found = [Region({x: Dummy(real=True) for x in ordered})]
    for x in ordered:
        facts = {1: x.is_positive, -1: x.is_negative, 0: x.is_zero}
        if len(signs := [sign for sign, fact in facts.items() if fact is not False]) < 3:
            found = with_signs(found, x, signs)
    for condition in conditions:
        found = restrict(found, condition)
    return found


def linked_conditions(conditions: Sequence[Boolean], symbols: set[Symbol]) -> list[Boolean]:
    """The conditions that bear on the symbols, directly or through each other."""
    found = [x for x in conditions if x.free_symbols & symbols]
    reached = symbols.union(*(x.free_symbols for x in found))
    return found if reached == symbols else linked_conditions(conditions, reached)


def restrict(found: list[Region], condition: Boolean) -> list[Region]:
    """The parts of the regions in which a condition holds."""
    if condition in (S.true, S.false):
        return found if condition else []
    if isinstance(condition, Or):
        return [piece for part in condition.args for piece in restrict(found, part)]
    if isinstance(condition, And):
        for part in condition.args:
            found = restrict(found, part)
        return found
    return with_signs(found, condition.lhs - condition.rhs, SIGNS[condition.rel_op])


def exclude(found: list[Region], conditions: Iterable[Boolean]) -> list[Region]:
    """The parts of the regions in which at least one of the conditions fails."""
    outside = []
    for condition in conditions:
        outside += restrict(found, to_nnf(~condition, simplify=False))
        found = restrict(found, condition)
    return outside


def split(found: list[Region], formulas: Iterable[Expr]) -> tuple[list[Region], list[Expr]]:
    """Cut the regions so that each formula has one sign on each piece, while the pieces stay few.

    Also returns the formulas that would have made too many.
    """
    left_out = []
    for formula in formulas:
        if len(finer := with_signs(found, formula, (-1, 1, 0))) <= max(MOST_REGIONS, len(found)):
            found = finer
        else:
            left_out.append(formula)
    return found, left_out


def with_signs(found: list[Region], formula: Expr, signs: Sequence[int]) -> list[Region]:
    """The parts of the regions in which a formula has one of the signs."""
    pieces = []
    for sign in signs:
        for region in found:
            constraint = _simplest(Constraint(formula.xreplace(region.values), sign))
            if constraint is True:
                pieces.append(region)
            elif constraint is not False:
                is_border = region.is_border or (sign == 0 and len(signs) > 1)
                signs_so_far = (*region.signs, Constraint(formula, sign))
                marked = replace(region, is_border=is_border, signs=signs_so_far)
                pieces += _solve(_constrain(marked, constraint))
    return pieces


def _solve(region: Region, steps: int = 0) -> Iterator[Region]:
    """The same values, in pieces with as few leftover constraints as can be had."""
    outcomes = list(dict.fromkeys(map(_simplest, region.leftover)))
    leftover = [c for c in outcomes if isinstance(c, Constraint)]
    if False in outcomes or False in map(_simplest, region.unsolved):
        return
    if len({c.value for c in leftover}) < len(leftover):
        return  # One formula would need two signs.
    for constraint in leftover if steps < _MOST_STEPS else []:
        rest = replace(region, leftover=tuple(c for c in leftover if c != constraint))
        for method in (_by_factors, _by_bound, _by_roots):
            if (pieces := method(rest, *constraint)) is not None:
                for piece in pieces:
                    yield from _solve(piece, steps + 1)
                return
    if not _has_impossible_variable(leftover):
        yield replace(region, leftover=tuple(leftover))


@lru_cache(maxsize=4096)
def _simplest(constraint: Constraint) -> Constraint | bool:
    """The constraint without the factors whose sign is known; or its truth, if that is known."""
    value, sign = constraint
    if value.has(S.NaN, S.ComplexInfinity) or value.is_extended_real is False:
        return False
    unknown = []
    for part in Mul.make_args(value if value.is_positive or value.is_negative else factor(value)):
        if part.is_zero:
            return sign == 0
        if part.is_negative:
            sign = -sign
        elif not part.is_positive:
            unknown.append(part)
    if not unknown:
        return sign == 1
    value = Mul(*unknown)
    if (sign == 1 and value.is_nonpositive) or (sign == -1 and value.is_nonnegative):
        return False
    return Constraint(value, sign)


def _by_factors(region: Region, value: Expr, sign: int) -> list[Region] | None:
    """Split a product, a power or a modulus by the signs of its first factor."""
    first, *others = Mul.make_args(value)
    base, order = first.args if first.is_Pow and first.exp.is_Rational else (first, S.One)
    if isinstance(base, Abs | signum):
        base, order = base.args[0], order * (2 if isinstance(base, Abs) else 1)
    if base == value:
        return None
    rest = Mul(*others)
    if sign == 0:
        vanishing = [base, rest] if order > 0 else [rest]
        return [_constrain(region, Constraint(part, 0)) for part in vanishing]
    return [
        _constrain(region, Constraint(base, side), Constraint(rest, sign * int(S(side) ** order)))
        for side in ((1, -1) if order.is_Integer else (1,))
    ]


def _by_bound(region: Region, value: Expr, sign: int) -> list[Region] | None:
    """Solve for a variable in which the constraint is linear, with a slope of known sign."""
    bounds = []
    for x in _variables(value):
        constant, term = expand(value).as_independent(x, as_Add=True)
        slope = expand(term / x)
        is_short = slope.is_number or sign == 0 or count_ops(value) <= _MOST_OPERATIONS
        if slope.has(x) or not (slope.is_positive or slope.is_negative):
            continue
        if is_short or not x.is_positive:
            bounds.append((x, -constant / slope, sign if slope.is_positive else -sign))
    if not bounds:
        return None
    # The best variable is one whose own sign leaves no constraint over.
    x, bound, side = min(
        bounds, key=lambda b: (bool(b[0].is_positive), not b[1].is_positive, b[2] < 0)
    )
    p = Dummy(positive=True)
    if not x.is_positive:
        return [_substitute(region, x, bound + side * p)]
    inside = bound / (1 + p) if side < 0 else bound + side * p
    pieces = [_constrain(_substitute(region, x, inside), Constraint(bound, 1))]
    # A positive variable is above any bound that is not.
    if side > 0:
        pieces += [_constrain(region, Constraint(bound, -1)), _on_border(region, bound)]
    return pieces


def _by_roots(region: Region, value: Expr, sign: int) -> list[Region] | None:
    """Solve an equation for one of its variables."""
    tested = replace(region, unsolved=(*region.unsolved, Constraint(value, 0)))
    for x in _variables(value) if sign == 0 else []:
        found, is_complete = run_with_timeout(1, partial(_roots, value, x), ([], False))
        if not found and not is_complete:
            continue
        # A root of an equation with radicals may be spurious, so samples still test the equation.
        start = region if value.is_polynomial(x) else tested
        start = _constrain(start, Constraint(x, 1)) if x.is_positive else start
        pieces = [_substitute(at, x, root) for root in found for at in _where_real(start, root)]
        if not is_complete:
            return [*pieces, tested]
        # Where a root has no value, the equation may hold for other values of x, or for all.
        for pole in sorted({factor(root.as_numer_denom()[1]) for root in found}, key=str):
            is_solvable = _by_bound(region, pole, 0) or _by_factors(region, pole, 0)
            at_pole = _on_border(region if is_solvable else tested, pole)
            pieces.append(_constrain(at_pole, Constraint(value, 0)) if is_solvable else at_pole)
        return pieces
    return None


def _roots(value: Expr, x: Dummy) -> tuple[list[Expr], bool]:
    """The real solutions of value = 0 for x, and whether they are known to be all."""
    if value.is_polynomial(x):
        polynomial = Poly(value, x)
        n, (lead, *middle, last) = polynomial.degree(), polynomial.all_coeffs()
        if not any(middle):
            power = -last / lead
            if n % 2:
                return [signum(power) * Abs(power) ** Rational(1, n)], True
            return [side * power ** Rational(1, n) for side in (1, -1)], True
        if n == 2:
            root = sqrt(expand(middle[0] ** 2 - 4 * lead * last))
            return [(side * root - middle[0]) / (2 * lead) for side in (1, -1)], True
        return [], False
    try:
        solutions = solveset(value, x, S.Reals)
        for part in solutions.args if isinstance(solutions, Intersection) else [solutions]:
            if isinstance(part, FiniteSet) or part is S.EmptySet:
                return list(part), True
        return solve(value, x), False
    except (NotImplementedError, ValueError, TypeError):
        return [], False


def _where_real(region: Region, root: Expr) -> list[Region]:
    """The pieces of a region on which nothing under an even root is negative."""
    pieces = [] if root.has(S.ImaginaryUnit) and root.is_extended_real is False else [region]
    for power in sorted(root.atoms(Pow), key=str):
        if power.exp.is_Rational and power.exp.q % 2 == 0:
            inside = [_constrain(piece, Constraint(power.base, 1)) for piece in pieces]
            pieces = inside + [_on_border(piece, power.base) for piece in pieces]
    return pieces


def _has_impossible_variable(constraints: Sequence[Constraint]) -> bool:
    """Whether the polynomial constraints on a single variable leave it no value."""
    allowed: dict[Dummy, Interval] = {}
    for value, sign in constraints:
        if len(variables := _variables(value)) == 1 and value.is_polynomial():
            x, polynomial = variables[0], Poly(value, *variables)
            if polynomial.degree() <= _MOST_DEGREE and all(
                c.is_Rational for c in polynomial.coeffs()
            ):
                solutions = solve_poly_inequality(polynomial, ("==", ">", "<")[sign])
                so_far = allowed.get(x, Interval.open(0, S.Infinity) if x.is_positive else S.Reals)
                allowed[x] = so_far & Union(*solutions)
    return S.EmptySet in allowed.values()


def _variables(value: Expr) -> list[Dummy]:
    """Those without a sign come first: they can take any value, and leave no constraint over."""
    return sorted(value.free_symbols, key=lambda x: (bool(x.is_positive), x.dummy_index))


def _constrain(region: Region, *constraints: Constraint) -> Region:
    return replace(region, leftover=(*region.leftover, *constraints))


def _on_border(region: Region, value: Expr) -> Region:
    return replace(_constrain(region, Constraint(value, 0)), is_border=True)


def _substitute(region: Region, x: Dummy, value: Expr) -> Region:
    def each(constraints: Iterable[Constraint]) -> tuple[Constraint, ...]:
        return tuple(Constraint(c.value.xreplace({x: value}), c.sign) for c in constraints)

    values = {name: old.xreplace({x: value}) for name, old in region.values.items()}
    return replace(
        region, values=values, leftover=each(region.leftover), unsolved=each(region.unsolved)
    )
