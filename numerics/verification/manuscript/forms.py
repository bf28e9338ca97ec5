"""What an equation says of a result: its value, its rate, or its form at short or long times."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sympy import Add, Eq, Expr, ImmutableMatrix, Piecewise, S, expand, sqrt

from derive.errors import InputError
from derive.model.predicates import has_one_wall
from derive.problems.problem import Problem
from derive.reading.entries import entries
from derive.results.result import Result
from derive.symbols import t
from numerics.comparison.check import Comparison, compare_claim, compare_formulas
from numerics.comparison.claim import ClaimedFormula, with_shape
from numerics.comparison.compare import NoValues
from numerics.verification.manuscript.left_sides import Quantity

Part = Callable[[Expr], Expr]


@dataclass(frozen=True, eq=False)
class Form:
    """`scale` times a result, or times its entry or its rate. `time` is None, "0" or "∞".

    At long times the quantity in the manuscript is that, times t to the power `growth`.
    """

    result: Result
    entry: int | None = None
    scale: Expr = S.One
    is_rate: bool = False
    time: str | None = None
    growth: int = 0

    def compare(self, claim: ClaimedFormula) -> Comparison:
        """Compare a right-hand side with this form. An InputError says why it cannot be."""
        entry = self._entry_for(claim.value)
        shape = self.result.shape if entry is None else ()
        claim = replace(claim, value=with_shape(claim.value, shape, self.result.name))

        def part(whole: Expr) -> Expr:
            value = self.scale * (whole if entry is None else entries(whole)[entry])
            return value.diff(t) if self.is_rate else value

        if self.time == "0":
            return _compare_at_the_start(self.result, claim, part)
        if self.time == "∞":
            return _compare_leading_term(self.result, claim, part, self.growth)
        is_whole = entry is None and not self.is_rate
        return compare_claim(self.result, claim, None if is_whole else part)

    def _entry_for(self, value: Expr) -> int | None:
        """A scalar for a vector or a tensor means its only entry that is not zero, if one is."""
        if self.entry is not None or value.is_Matrix or not self.result.shape:
            return self.entry
        is_transport = self.result.name in ("velocity", "effective_diffusion")
        found = [n for n, x in enumerate(entries(self.result.expr)) if x != 0]
        return found[0] if is_transport and len(found) == 1 else None


def late_forms(problem: Problem, quantity: Quantity, is_rate: bool) -> list[Form]:
    """How a result in time, or its rate, goes on at long times, as told by a long-time result."""
    sources: dict[str, tuple[list[str], Expr, int]] = {
        "mean": (["velocity"], S.One, 1),
        "covariance": (["effective_diffusion"], S(2), 1),
        "cm_mean": (["cm_velocity", "cm_velocity_two_temperatures"], S.One, 1),
        "cm_variance": (["cm_diffusion"], S(2), 1),
    }
    if has_one_wall(problem):
        # The steady density at the wall is the gap's rate, per unit distance.
        n = problem.boundary[0].normal
        length = sqrt(n.dot(n))
        sources["wall_density"] = (["gap_rates"], length, 0)
        sources["local_time"] = (["gap_rates"], n.dot(problem.diffusion * n) / length, 1)
    names, scale, growth = sources.get(quantity.name, ([], S.One, 0))
    if is_rate and not growth:
        return []
    return [
        Form(problem.result(name), quantity.entry, scale, time="∞", growth=growth - is_rate)
        for name in names
        if name in problem.results
    ]


def _compare_leading_term(
    result: Result, claim: ClaimedFormula, part: Part, growth: int
) -> Comparison:
    """Only the term in t to the power `growth` is derived, so others cannot be confirmed."""
    if not claim.value.has(t) and claim.expr.has(t):
        claim = replace(claim, value=claim.expr)
    terms = [_by_power_of_t(x) for x in entries(claim.value)]
    if any(claim.vocabulary.expand(x).has(t) for each in terms for x in each.values()):
        raise InputError("at long times, only a sum of powers of t is checked.")
    highest = max(power for each in terms for power in each)
    leading = [each.get(growth, S.Zero) for each in terms]
    value = ImmutableMatrix(*claim.value.shape, leading) if claim.value.is_Matrix else leading[0]
    # A formula that grows faster than the result is compared as it stands, and so differs.
    found = compare_claim(
        result, replace(claim, value=claim.value / t**growth if highest > growth else value), part
    )
    if found and any(power != growth for each in terms for power in each if each[power] != 0):
        raise InputError(
            f"its term in t^{growth} is right, but its other terms at long times are not derived."
        )
    if found.verdict == "different" and highest < growth:
        found = replace(found, diagnosis="it lacks the term in t, by which the result grows")
    what = "The coefficient of t" if growth else "The limit"
    note = f"{what} at long times was compared, by way of {result.name}."
    return replace(found, notes=(*found.notes, note))


def _by_power_of_t(formula: Expr) -> dict[Expr, Expr]:
    found: dict[Expr, Expr] = {}
    pending = list(Add.make_args(formula))
    for term in pending:
        coefficient, rest = term.as_independent(t, as_Add=False)
        if rest == 1 or (rest.as_base_exp()[0] == t and rest.as_base_exp()[1].is_Rational):
            power = S.Zero if rest == 1 else rest.as_base_exp()[1]
            found[power] = found.get(power, S.Zero) + coefficient
        elif (spread := expand(rest, force=True, deep=False)) != rest and len(pending) < 100:
            pending += [coefficient * x for x in Add.make_args(spread)]
        else:
            raise InputError("at long times, only a sum of powers of t is checked.")
    return found


def _compare_at_the_start(result: Result, claim: ClaimedFormula, part: Part) -> Comparison:
    values = [value for value, where in result.formula.special_cases if where == Eq(t, 0)]
    if not values or claim.expr.has(t):
        raise InputError("at short times, only the value that a result starts from is checked.")
    start, problem = part(S(values[0])), result.problem
    own = [c for c in result.formula.conditions if not c.has(t)]
    claim = replace(claim, notes=(*claim.notes, "The value at t = 0 was compared."))
    if not start.has(S.Infinity):
        return compare_formulas(result.formula.expand(start), own, problem, claim)
    if (
        not isinstance(start, Piecewise)
        or len(start.args) != 2
        or start.args[0].expr.has(S.Infinity)
    ):
        raise InputError(f"{result.name} starts from infinity.")
    finite, condition = start.args[0]
    try:
        # Any value that differs from the claim shows whether the assumptions allow the other case.
        found = compare_formulas(claim.expr + 1, [*own, ~condition], problem, claim)
    except NoValues:
        return compare_formulas(result.formula.expand(finite), [*own, condition], problem, claim)
    if found.verdict != "different":
        return found
    cause = f"the limit is finite only for {claim.vocabulary.text(condition)}"
    return replace(found, derived="infinite", diagnosis=cause)
