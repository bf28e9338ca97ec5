"""The table of verdicts: a row for each equation, and a column for each route."""

from typing import get_args

from numerics.verification.report import Report, Row
from numerics.verification.verdicts import Check, Route


def routes(report: Report) -> list[str]:
    return [route for route in get_args(Route) if any(c.route == route for c in report.checks)]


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


def notes(report: Report) -> list[str]:
    """What goes below the table: findings, what did not pass, what was left out, and the count."""
    findings = [
        f"Finding{' (NOT CONFIRMED)' * (not x.confirmed)}: {x.text}" for x in report.findings
    ]
    faults = [
        f"{x.id} ({x.route}, {x.verdict}): {x.detail}" for x in report.checks if x.verdict != "pass"
    ]
    return [*findings, *faults, *report.skipped, report.summary]
