"""What a verification found."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

from derive.problems.problem import Problem
from numerics.verification.table import Row
from numerics.verification.verdicts import Check, Finding

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Report:
    """`skipped` says what could not be checked, and why. Findings leave `ok` alone."""

    problem: Problem
    rows: tuple[Row, ...]
    seed: int
    paths: int
    findings: tuple[Finding, ...] = ()
    skipped: tuple[str, ...] = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        return tuple(check for row in self.rows for check in row.checks)

    @property
    def ok(self) -> bool:
        """Whether every check passed. One that is inconclusive has not."""
        return all(check.verdict == "pass" for check in self.checks)

    @property
    def summary(self) -> str:
        count = Counter(check.verdict for check in self.checks)
        return (
            f"{count['pass']} of {len(self.checks)} checks pass, {count['fail']} fail, and "
            f"{count['inconclusive']} are inconclusive."
        )

    @property
    def remarks(self) -> list[str]:
        """What goes below the table: findings, faults, what was left out, and the count."""
        findings = [
            f"Finding{' (NOT CONFIRMED)' * (not x.confirmed)}: {x.text}" for x in self.findings
        ]
        faults = [
            f"{x.id} ({x.route}, {x.verdict}): {x.detail}"
            for x in self.checks
            if x.verdict != "pass"
        ]
        return [*findings, *faults, *self.skipped, self.summary]

    def record(self) -> dict[str, Any]:
        """As `verify --json` prints it."""
        return {
            "ok": self.ok,
            "checks": [asdict(check) for check in self.checks],
            "equations": [
                {"id": x.id, "verdict": x.verdict, "defines": x.defines} for x in self.rows
            ],
            "findings": [asdict(x) | {"confirmed": x.confirmed} for x in self.findings],
            "skipped": list(self.skipped),
            "problem": self.problem.name,
            "parameters": {x.name: str(value) for x, value in self.problem.parameters.items()},
            "seed": self.seed,
            "paths": self.paths,
            "version": version("boundary-drift"),
            "format_version": FORMAT_VERSION,
        }

    def __repr__(self) -> str:
        from numerics.verification.terminal import report_text

        return report_text(self.rows, self.remarks)

    def _repr_html_(self) -> str:
        from numerics.verification.notebook import report_table

        return report_table(self.rows, self.remarks)
