"""The table of verdicts: a row for each equation, and a column for each route."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

from numerics.verification.verdicts import Check, Route, Verdict


@dataclass(frozen=True)
class Row:
    """An equation, a result or a claim. A definition has no checks, and says what it defines."""

    id: str
    checks: tuple[Check, ...]
    defines: str | None = None

    @property
    def verdict(self) -> str:
        worst: list[Verdict] = ["fail", "inconclusive", "pass"]
        return next((v for v in worst if any(c.verdict == v for c in self.checks)), "definition")


def routes(rows: Sequence[Row]) -> list[str]:
    return [
        route
        for route in get_args(Route)
        if any(c.route == route for row in rows for c in row.checks)
    ]


def cell(row: Row, route: str) -> tuple[str, str]:
    """The worst verdict by that route and its agreement; or two empty strings."""
    if not (checks := tuple(check for check in row.checks if check.route == route)):
        return "", ""
    verdict = Row(row.id, checks).verdict
    return verdict, agreement(next(check for check in checks if check.verdict == verdict))


def agreement(check: Check) -> str:
    if check.standard_errors is not None:
        return (
            f"{check.standard_errors:.1f} s.e." if check.standard_errors < 1e3 else "over 1000 s.e."
        )
    return "" if check.digits is None else f"{max(int(check.digits), 0)} digits"
