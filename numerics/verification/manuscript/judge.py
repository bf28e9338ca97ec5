"""The verdict on each statement of a manuscript."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sympy import ImmutableMatrix, S
from sympy.logic.boolalg import Boolean

from derive.errors import InputError, UndefinedFormula
from derive.problems.problem import Problem
from derive.reading.manuscript.relations import ARROW
from derive.symbols import t
from numerics.comparison.check import Comparison
from numerics.comparison.claim import LONG_TIMES, ClaimedFormula, is_displacement
from numerics.comparison.vocabulary import result_vocabulary
from numerics.verification.claims import VERDICTS
from numerics.verification.manuscript.forms import Form, late_forms
from numerics.verification.manuscript.left_sides import IN_TIME, Quantity
from numerics.verification.manuscript.report import PartCheck
from numerics.verification.manuscript.shorthands import Definition, Reading, Shorthands
from numerics.verification.manuscript.statements import Statement, is_exact, limit_in

_ALL_ENTRIES = "all entries"  # Our remark on one value for a whole vector or tensor.
_ASYMPTOTIC = re.compile(rf"{ARROW}|xrightarrow|\\sim(?!eq)|∼")


class Terms(NamedTuple):
    """The conditions of a statement, and the `caveats` for which a difference is no failure."""

    conditions: Sequence[Boolean]
    caveats: Sequence[str]


class Judge:
    """Compares statements with the results and shorthands of a problem."""

    def __init__(self, problem: Problem, shorthands: Shorthands) -> None:
        self.problem, self.shorthands = problem, shorthands
        # For a definition that differs from ours: with whose meaning each use of it holds.
        self.uses: dict[Definition, set[str]] = defaultdict(set)

    def judge_all(self, statements: Sequence[Statement]) -> dict[int, list[PartCheck]]:
        """The verdicts by position. How a definition is used tells a slip from a convention."""
        parts = {x.position: self.judge(x) for x in statements}
        for x in statements:
            uses = self.uses[x.definition] if x.definition else set()
            if x.definition and "theirs" in uses and "ours" not in uses:
                reason = "It is not our shorthand of that name, but later equations hold with it"
                parts[x.position] = [x.leave_unchecked(reason)]
            elif uses == {"neither"} and (part := parts[x.position][0]).verdict == "fail":
                caveat = "It may be the author's own shorthand, as ours mends no later equation."
                detail = f"{part.detail} {caveat}"
                parts[x.position] = [replace(part, verdict="inconclusive", detail=detail)]
        return parts

    def judge(self, x: Statement) -> list[PartCheck]:
        if x.definition:
            return [self.judge_definition(x, x.definition)]
        if not x.quantities:
            if x.relation.result:
                return [x.leave_unchecked("A comment asks that it is not checked")]
            has_sign = x.relation.signs
            return [
                x.leave_unchecked("Its left side is no result" if has_sign else "It is no equation")
            ]
        others = [n for n in range(len(x.relation.sides)) if n != x.subject] or [0]
        return [self.judge_side(x, n, is_chained=n != others[0]) for n in others]

    def judge_definition(self, x: Statement, definition: Definition) -> PartCheck:
        name, shorthands = definition.name, self.shorthands
        try:
            reading = shorthands.reading_of(definition)
            if shorthands.known(name) is None:
                return x.leave_unchecked(f"It defines {name}, which is no shorthand of ours")
            compare = partial(shorthands.compare_with_ours, name)
            return self.verdict(x, name, reading, compare, self.terms_of(x))
        except InputError as error:
            if isinstance(error, UndefinedFormula) and shorthands.known(name) is not None:
                return _fail_without_value(x, name, error)
            return x.leave_unchecked(f"It defines {name}, but cannot be checked: {error}")

    def judge_side(self, x: Statement, n: int, is_chained: bool) -> PartCheck:
        """Compare one side of a relation with each form that its subject may have."""
        name = x.quantities[0].name
        signs = x.relation.signs[min(n, x.subject) : max(n, x.subject)]
        rough = [sign for sign in signs if not is_exact(sign)]
        limit = x.side.limit or limit_in([*x.relation.remarks, *signs])
        try:
            if any("propto" in sign or "∝" in sign for sign in rough):
                raise InputError("a proportionality has no value.")
            meant, fallbacks = self.forms_of(x, n, limit, bool(rough))
        except InputError as error:
            return x.leave_unchecked(f"It names {name}, but cannot be checked: {error}", name)

        outcomes: dict[str | None, PartCheck] = {}
        reasons, tried = [], set()
        for form in (*meant, *fallbacks):
            if form.time in outcomes or (form.time, form.result.shape) in tried:
                continue
            try:
                reading = self.read_side(x, n, form)
                tried.add((form.time, form.result.shape))
                if is_chained and reading.value.is_number and reading.value != 0:
                    raise InputError("a number at the end of a chain is taken for an example.")
                terms = self.terms_of(x)
                if rough and not limit and not (form.time and _implies_limit(rough, reading)):
                    terms = Terms(terms.conditions, [*terms.caveats, "it is an approximation"])
                shown = name if form.result.name == "gap_rates" else form.result.name
                outcome = self.verdict(x, shown, reading, form.compare, terms)
            except UndefinedFormula as error:
                return _fail_without_value(x, name, error)
            except InputError as error:
                reasons += [str(error)] if form in meant else []
                continue
            if outcome.verdict == "pass":
                return outcome
            outcomes |= {form.time: outcome} if form in meant else {}
        reason = reasons[0] if reasons else "that limit of it is not derived"
        unchecked = x.leave_unchecked(f"It states {name}, but cannot be checked: {reason}", name)
        return next(iter(outcomes.values()), unchecked)

    def forms_of(
        self, x: Statement, n: int, limit: str | None, is_rough: bool
    ) -> tuple[list[Form], list[Form]]:
        """What a side is taken to state; and what else it may, which counts only if it is right."""
        side, quantities = x.side, x.quantities
        exact = [Form(self.problem.result(q.name), q.entry) for q in quantities]
        has_time = True
        with suppress(InputError):
            has_time = self.read_side(x, n, exact[0]).with_ours.has(t)
        if (name := exact[0].result.name) not in IN_TIME:
            if not x.relation.result and (side.is_rate or side.per_time):
                raise InputError("it does not depend on time.")
            if limit == "0" and name in LONG_TIMES:
                raise InputError("it is derived for long times.")
            left = x.left if x.relation.signs else ""
            if side.per_time or is_displacement(name, left, has_time):
                return [replace(form, time="∞", growth=1) for form in exact], []
            return exact, []
        exact = [replace(form, is_rate=side.is_rate) for form in exact]
        early = [] if side.is_rate else [replace(form, time="0") for form in exact]
        if limit == "0":
            return early, []
        if not (limit or is_rough) and "t" in side.arguments:
            return exact, []
        late = late_forms(self.problem, Quantity(name, quantities[0].entry), side.is_rate)
        if limit:
            return late, []
        if is_rough:
            return late, [*early, *exact]
        # Without "(t)", authors write a long-time form with = too.
        return ([*exact, *late], []) if has_time else (late, exact)

    def read_side(self, x: Statement, n: int, form: Form) -> Reading:
        words = result_vocabulary(form.result)
        reading = self.shorthands.read(x.relation.sides[n], x.position, words)
        factor = x.side.per_time * t if x.side.per_time else S.One
        if _ALL_ENTRIES in x.relation.remarks and form.result.shape and not reading.value.is_Matrix:
            factor *= ImmutableMatrix.ones(*form.result.formula.value.shape)
        return replace(reading, value=reading.value * factor, with_ours=reading.with_ours * factor)

    def terms_of(self, x: Statement) -> Terms:
        conditions, caveats = list(self.shorthands.assumptions), []
        for remark in x.relation.remarks:
            if remark == _ALL_ENTRIES:
                continue
            for part in remark.split(",") if limit_in([remark]) else [remark]:
                try:
                    if not limit_in([part]):
                        conditions += self.shorthands.read_conditions(f"${part}$", x.position)
                except InputError:
                    caveats.append(f'its remark "{" ".join(part.split())[:60]}" was not read')
        return Terms(conditions, caveats)

    def verdict(
        self,
        x: Statement,
        name: str,
        reading: Reading,
        compare: Callable[[ClaimedFormula], Comparison],
        terms: Terms,
    ) -> PartCheck:
        found, caveats = compare(reading.claim(terms.conditions)), list(terms.caveats)
        holds_with = "theirs" if found else "neither"
        if found.verdict == "different" and reading.doubts:
            with suppress(InputError):
                if compare(replace(reading, value=reading.with_ours).claim(terms.conditions)):
                    holds_with = "ours"
                    places = sorted(f"{d.name} (line {d.line})" for d in reading.doubts)
                    caveats.append(f"it holds with our meaning of {', '.join(places)}")
        for definition in reading.doubts:
            self.uses[definition].add(holds_with)
        detail = found.sentences[0].upper() + found.sentences[1:]
        if found.verdict == "different" and caveats:
            detail = f"Not failed, as {' and '.join(caveats)}. {detail}"
            return PartCheck(x.left, name, "inconclusive", detail, found)
        return PartCheck(x.left, name, VERDICTS[found.verdict], detail, found)


def _fail_without_value(x: Statement, name: str, error: UndefinedFormula) -> PartCheck:
    return PartCheck(x.left, name, "fail", f"It has no value: {error}")


def _implies_limit(signs: Sequence[str], reading: Reading) -> bool:
    """Whether "at long times" goes without saying: with → or ∼, or for growth in step with t."""
    is_linear = reading.with_ours.has(t) and not reading.with_ours.diff(t).has(t)
    return is_linear or all(map(_ASYMPTOTIC.search, signs))
