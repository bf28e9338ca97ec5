"""What a verification found."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from derive.problems.problem import Problem
from derive.version import installed_version
from numerics.verification.table import Row
from numerics.verification.verdicts import Check, Finding

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Report:
    """The verdicts of `verify`. It prints as a table, in a terminal and in a notebook.

    Attributes
    ----------
    problem : Problem
        The problem that was checked.
    rows : tuple
        One for each equation, result or claim, with its `id`, `checks` and `verdict`.
    seed, paths : int
        What it takes to repeat the simulations.
    findings : tuple
        Notes on the paper. They do not affect `ok`.
    skipped : tuple of str
        What could not be checked, and why. It does not affect `ok`.

    Examples
    --------
    >>> report = numerics.verify(derive.Problem("x", "D", "x > 0"))
    >>> report.ok, report.is_complete
    (True, False)
    """

    problem: Problem
    rows: tuple[Row, ...]
    seed: int
    paths: int
    findings: tuple[Finding, ...] = ()
    skipped: tuple[str, ...] = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        """All checks, each with its `id`, `route`, `verdict` and `detail`."""
        return tuple(check for row in self.rows for check in row.checks)

    @property
    def ok(self) -> bool:
        """Whether every check passed. One that is inconclusive has not."""
        return all(check.verdict == "pass" for check in self.checks)

    @property
    def is_complete(self) -> bool:
        """Whether every check passed and none was skipped, as `verify --strict` demands."""
        return self.ok and not self.skipped

    @property
    def summary(self) -> str:
        """How many checks passed, failed, were inconclusive and were skipped."""
        count = Counter(check.verdict for check in self.checks)
        return (
            f"{count['pass']} of {len(self.checks)} checks pass, {count['fail']} fail, "
            f"{count['inconclusive']} are inconclusive, and {len(self.skipped)} more "
            f"{'was' if len(self.skipped) == 1 else 'were'} skipped."
        )

    @property
    def remarks(self) -> list[str]:
        """What goes below the table: findings, faults, what was left out, and the count."""
        findings = [
            f"Finding{'' if x.confirmed else ' (NOT CONFIRMED)'}: {x.text}" for x in self.findings
        ]
        faults = [
            f"{x.id} ({x.route}, {x.verdict}): {x.detail}"
            for x in self.checks
            if x.verdict != "pass"
        ]
        return [*findings, *faults, *self.skipped, self.summary]

    def record(self) -> dict[str, Any]:
        """Return the report as `verify --json` prints it.

        Returns
        -------
        dict
            Plain data, ready for `json.dump`.

        Examples
        --------
        >>> numerics.verify(derive.Problem("x", "D", "x > 0")).record()["checks"][0]["verdict"]
        'pass'
        """
        return {
            "ok": self.ok,
            "complete": self.is_complete,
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
            "version": installed_version(),
            "format_version": FORMAT_VERSION,
        }

    def __repr__(self) -> str:
        from numerics.verification.terminal import report_text

        return report_text(self.rows, self.remarks)

    def _repr_html_(self) -> str:
        from numerics.verification.notebook import report_table

        return report_table(self.rows, self.remarks)
