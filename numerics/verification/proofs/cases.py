"""Proof by cases: wherever a sign is needed and not known, the work splits in three."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import TypeVar

from sympy import Eq, Expr, Gt, Lt, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from derive.reading.entries import entries
from derive.timeout import run_with_timeout
from numerics.verification.proofs.algebra import Algebra, EmptyCase
from numerics.verification.proofs.identity import Identity, Unsettled
from numerics.verification.proofs.limits import Limits
from numerics.verification.proofs.quotients import Unprovable
from numerics.verification.proofs.signs import UnknownSign

Outcome = TypeVar("Outcome")

MOST_CASES = 300
PROOF_SECONDS = 20
_MOST_FUNCTIONS = 32  # Distinct roots, exponentials and other functions in one proof.
_SPARE = 20


class Case:
    """The values that meet some conditions. `symbols` is how many symbols the formulas have."""

    def __init__(self, conditions: tuple[Boolean, ...], symbols: int) -> None:
        self.conditions, self.symbols = conditions, symbols
        self._algebras: dict[Tuple, Algebra] = {}
        self._within: dict[tuple[Boolean, ...], Case] = {}

    def sign(self, formula: Expr) -> int:
        return self._algebra({}).sign(formula)

    def is_zero(self, formula: Expr) -> bool:
        """Whether a formula was proved to vanish throughout the case."""
        return bool(
            formula == 0 or (not formula.is_Rational and self._algebra({}).is_zero(formula))
        )

    def divides_by_zero(self, formula: Expr) -> bool:
        """Whether a formula was proved to have no value anywhere in the case."""
        try:
            with suppress(Unprovable, UnknownSign):
                for entry in entries(formula):
                    self._algebra({}).value(entry)
        except ZeroDivisionError:
            return True
        return False

    def require_values(self) -> None:
        """Raise EmptyCase if the conditions are seen to contradict each other."""
        self._algebra({})

    def within(self, *conditions: Boolean) -> "Case":
        if conditions and conditions not in self._within:
            self._within[conditions] = Case((*self.conditions, *conditions), self.symbols)
        return self._within[conditions] if conditions else self

    def split(self, job: "Callable[[Case], Outcome]") -> "Iterator[tuple[Case, Outcome]]":
        """Cases that together cover this one, each with the outcome of the job in it."""
        pending = [self]
        for _ in range(MOST_CASES):
            case = pending.pop()
            try:
                yield case, job(case)
            except UnknownSign as unknown:
                pending += [case.within(kind(unknown.formula, 0)) for kind in (Eq, Lt, Gt)]
            except EmptyCase:
                pass
            if not pending:
                return
        raise Unsettled(f"there are more than {MOST_CASES} cases; assume one regime")

    def proves(self, identity: Identity, seconds: float = PROOF_SECONDS) -> bool:
        """True is a proof. False only says that none was found."""
        differences = [a - b for a, b in dict.fromkeys(identity.sides) if a != b]

        def vanish(case: Case) -> bool:
            return all(map(case._algebra(identity.path).is_zero, differences))

        def in_every_case() -> bool:
            return all(is_zero for _, is_zero in self.within(*identity.where).split(vanish))

        with suppress(Unprovable, Unsettled, ZeroDivisionError):
            if not differences or run_with_timeout(seconds, in_every_case, False):
                return True
        self._algebras, self._within = {}, {}  # A proof that was cut short leaves them half done.
        return False

    def _algebra(self, path: Mapping[Symbol, Expr]) -> Algebra:
        """An earlier algebra knows many values already, and serves while it has variables left."""
        earlier = self._algebras.get(key := Tuple(*path.items()))
        if earlier is None or earlier.unused < _MOST_FUNCTIONS:
            given = self.conditions, self.symbols + _MOST_FUNCTIONS + _SPARE
            self._algebras[key] = Limits(*given, path) if path else Algebra(*given)
        return self._algebras[key]
