"""The verdict on a formula, from the equations that it must meet in each case."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain

import mpmath
from sympy import Expr
from sympy.logic.boolalg import Boolean

from derive.timeout import run_with_timeout
from numerics.comparison.samples import Sample
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.identity import Identity, Quadrature, Unsettled
from numerics.verification.proofs.quotients import Unprovable
from numerics.verification.proofs.sampling import Trial, sample_identity, sample_quadrature
from numerics.verification.verdicts import Verdict

Requirement = Identity | Quadrature
SAMPLING_SECONDS = 60  # For one equation in one case.
_NO_VALUES = "no values meet its conditions"


@dataclass
class Judgement:
    """What became of each equation, by its name.

    Attributes
    ----------
    names
        All equations, in order.
    trials
        For those that were not proved, the tests by numbers in each case.
    unsettled
        Why some could be neither proved nor tested.
    undefined
        The borders between cases on which the formula divides by zero.
    place
        What sets apart the case in which an equation fails.
    """

    names: list[str] = field(default_factory=list)
    trials: dict[str, list[Trial]] = field(default_factory=dict)
    unsettled: list[str] = field(default_factory=list)
    undefined: list[Boolean] = field(default_factory=list)
    place: tuple[Boolean, ...] = ()

    @property
    def fault(self) -> tuple[str, Sample] | None:
        """The first equation that fails, and where."""
        found = ((name, x.counterexample) for name, each in self.trials.items() for x in each)
        return next(((name, sample) for name, sample in found if sample), None)

    @property
    def is_empty(self) -> bool:
        """Whether the conditions contradict each other."""
        return self.unsettled == [_NO_VALUES]

    @property
    def verdict(self) -> Verdict:
        return "fail" if self.fault else "inconclusive" if self.unsettled else "pass"

    @property
    def digits(self) -> int | None:
        """The fewest digits to which an equation was tested; None if all were proved."""
        return min((x.digits for each in self.trials.values() for x in each), default=None)

    @property
    def diagnosis(self) -> str:
        """Which equation fails, and whether by a constant factor."""
        assert self.fault
        name = self.fault[0]
        is_alone = name == self.names[-1] and len(self.names) > 1 and not self.unsettled
        text = f"it meets every equation but {name}" if is_alone else f"it breaks {name}"
        text += f" where {' and '.join(map(_text, self.place))}" if self.place else ""
        samples = self.trials[name][-1].samples
        pairs = [pair for x in samples for pair in zip(x.left, x.right, strict=True) if any(pair)]
        ratios = {mpmath.nstr(mpmath.mpmathify(a / b), 5) if b else "" for a, b in pairs}
        is_tested = len(samples) > 1 or not samples[0].point
        if (
            name == self.names[-1]
            and is_tested
            and len(ratios) == 1
            and (ratio := ratios.pop()) not in ("", "0.0", "1.0")
        ):
            return f"{text}, by a factor of {ratio.removesuffix('.0')} at every point tried"
        return text

    def __str__(self) -> str:
        if self.fault:
            point = ", ".join(f"{x} = {float(y):.6g}" for x, y in self.fault[1].point.items())
            return self.diagnosis + (f" (first at {point})" if point else "")
        if self.unsettled:
            return "; ".join(dict.fromkeys(self.unsettled))
        proved = [name for name in self.names if name not in self.trials]
        parts = [f"proved to meet {', '.join(proved)}"] if proved else []
        for name, each in self.trials.items():
            count, digits = sum(len(x.samples) for x in each), min(x.digits for x in each)
            points = "1 point" if count == 1 else f"{count} points"
            parts.append(f"meets {name} to {digits} digits at {points}, which is not a proof")
        return "; ".join(parts)


def judge(
    formula: Expr, equations: Callable[[Case], Iterable[Requirement]], whole: Case
) -> Judgement:
    """Prove each equation in each case, and test by numbers what is left, up to the first fault."""
    found = Judgement()
    by_name: dict[str, list[tuple[Case, Requirement]]] = {}

    def requirements(case: Case) -> list[Requirement]:
        try:
            case.require_values()
            return list(equations(case))
        except Unsettled as reason:
            found.unsettled.append(str(reason))
        except (Unprovable, ZeroDivisionError):
            found.unsettled.append("its equations could not be set up for all values")
        return []

    try:
        cases = list(whole.split(requirements))
    except Unsettled as reason:
        return Judgement(unsettled=[str(reason)])
    if not cases:
        return Judgement(unsettled=[_NO_VALUES])
    for case, each in cases:
        borders = [x for x in case.conditions[len(whole.conditions) :] if x.is_Equality]
        if borders and case.divides_by_zero(formula):
            found.undefined += borders[:1]
            continue
        for equation in each:
            by_name.setdefault(equation.name, []).append((case, equation))

    found.names = list(by_name)
    for case, equation in chain.from_iterable(by_name.values()):
        if isinstance(equation, Identity) and case.proves(equation):
            continue
        try:
            trial = _sample(equation, case)
        except Unsettled as reason:
            found.unsettled.append(f"{equation.name} was not settled: {reason}")
            continue
        found.trials.setdefault(equation.name, []).append(trial)
        if trial.counterexample:
            found.place = case.conditions[len(whole.conditions) :]
            break
    if not by_name and not found.unsettled:
        found.unsettled.append("it has no value")
    return found


def _text(condition: Boolean) -> str:
    return f"{condition.lhs} {condition.rel_op[0]} {condition.rhs}"


def _sample(equation: Requirement, case: Case) -> Trial:
    def job() -> Trial:
        if isinstance(equation, Identity):
            return sample_identity(equation, case.conditions)
        return sample_quadrature(equation, case.conditions)

    if (trial := run_with_timeout(SAMPLING_SECONDS, job, None)) is None:
        raise Unsettled(f"it takes over {SAMPLING_SECONDS} s to evaluate")
    return trial
