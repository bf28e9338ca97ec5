"""A formula in one variable as a list of Arb's operations, for evaluating it at many places."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any

from flint import acb, acb_poly
from sympy import And, Basic, Expr, Not, Or, RootSum, Symbol

from derive.formula import SIGNS
from numerics.evaluation.arb import NAN
from numerics.evaluation.operations import Operation, arb_operation

_HIGHEST_DEGREE = 40
_WIDE_BITS = 30  # A ball with fewer good bits is a range, not a number.


@dataclass(frozen=True)
class BallFunction:
    """A function of balls. Where `analytic` gives a finite ball, the function is analytic.

    Without `analytic`, `value` gives nothing of use on wide balls either.
    """

    value: Operation
    analytic: Operation | None = None


@lru_cache(maxsize=1 << 14)
def free_symbols(node: Basic) -> frozenset[Symbol]:
    """Return `node.free_symbols`, for which SymPy would walk the whole tree each time."""
    if node.is_Atom or hasattr(node, "bound_symbols") or isinstance(node, RootSum):
        return frozenset(node.free_symbols)
    return frozenset().union(*map(free_symbols, node.args))


def compile_function(
    formula: Expr,
    x: Symbol,
    constant: Callable[[Basic], acb | bool],
    other: Callable[[Expr], BallFunction],
) -> BallFunction:
    """Return `formula` as a function of x, which computes each repeated part once.

    `constant` gives the parts without x, and `other` the parts with x that Arb has no function for.
    """
    slots: dict[Basic, int] = {x: 0}
    start: list[Any] = [None]
    steps: list[tuple[int, BallFunction, list[int]]] = []

    def slot(node: Basic) -> int:
        if node not in slots:
            if x in free_symbols(node):
                function, arguments = step(node)
                indices = list(map(slot, arguments))
                steps.append((len(start), function, indices))
            value = None if x in free_symbols(node) else constant(node)
            slots[node] = len(start)
            start.append(value)
        return slots[node]

    def step(node: Basic) -> tuple[BallFunction, tuple[Basic, ...]]:
        if terms := _monomials(node, x):
            coefficients = [acb(0)] * (max(n for _, n in terms) + 1)
            for c, n in terms:
                coefficients[n] += start[slot(c)]
            f: Callable[..., Any] = partial(_polynomial, acb_poly(coefficients))
            return BallFunction(f, f), (x,)
        if node.is_Piecewise:
            cases: list[Basic] = []
            for value, condition in node.args:
                if start[slot(condition)] is not False:
                    cases += value, condition
                if start[slot(condition)] is True:
                    break
            return BallFunction(partial(_choose, False), partial(_choose, True)), tuple(cases)
        if node.is_Relational or isinstance(node, And | Or | Not):
            test: Callable[..., Any] = partial(_truth, node)
            return BallFunction(test, test), node.args
        if operation := arb_operation(node):
            return BallFunction(operation, arb_operation(node, analytic=True)), node.args
        return other(node), (x,)

    result = slot(formula)
    plain = _runner(start, [(i, f.value, indices) for i, f, indices in steps], result)
    tested = [(i, f.analytic, indices) for i, f, indices in steps if f.analytic]
    return BallFunction(
        plain, _runner(start, tested, result) if len(tested) == len(steps) else None
    )


def _runner(
    start: list[Any], steps: list[tuple[int, Operation, list[int]]], result: int
) -> Operation:
    # With one index, itemgetter gives an item and no tuple, so it gets a slice.
    program = [
        (i, f, itemgetter(*js) if len(js) > 1 else itemgetter(slice(js[0], js[0] + 1)))
        for i, f, js in steps
    ]

    def run(z: acb) -> acb:
        values = start.copy()
        values[0] = z
        for i, f, arguments in program:
            values[i] = f(*arguments(values))
        return values[result]

    return run


@lru_cache(maxsize=1024)
def _monomials(node: Basic, x: Symbol) -> list[tuple[Expr, int]]:
    """The pairs (c, n) of a sum of terms c·x**n that has x in more than one. Otherwise none."""
    if not node.is_Add or sum(x in free_symbols(term) for term in node.args) < 2:
        return []
    terms = []
    for term in node.args:
        c, power = term.as_independent(x, as_Add=False)
        base, n = power.as_base_exp() if power != 1 else (x, power - 1)
        if base != x or not (n.is_Integer and 0 <= n <= _HIGHEST_DEGREE):
            return []
        terms.append((c, int(n)))
    return terms


def _polynomial(P: acb_poly, z: acb) -> acb:
    """P(z). On a wide ball its terms would not cancel, so P is first expanded about the centre."""
    if z.rel_accuracy_bits() > _WIDE_BITS:
        return P(z)
    return P(acb_poly([z.mid(), 1]))(z - z.mid())


def _truth(test: Basic, *parts: Any) -> bool | None:
    """The truth of a test from the values of its parts; None if it may change within the ball."""
    if test.is_Relational:
        gap = (parts[0] - parts[1]).real
        sign = 1 if gap > 0 else -1 if gap < 0 else 0 if gap.is_zero() else None
        return None if sign is None else sign in SIGNS[test.rel_op]
    if isinstance(test, Not):
        return None if parts[0] is None else not parts[0]
    deciding = isinstance(test, Or)
    return deciding if deciding in parts else None if None in parts else not deciding


def _choose(analytic: bool, *cases: Any) -> acb:
    """The value of Piecewise from its values and truths in turn: the hull of all that may apply."""
    hull: Any = None
    for value, truth in zip(cases[::2], cases[1::2], strict=True):
        if truth is None and analytic:
            break
        if truth is not False:
            hull = value if hull is None else hull.union(value)
        if truth:
            return hull
    return NAN
