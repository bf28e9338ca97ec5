"""One check of one formula by one route, and how a Monte Carlo estimate is judged."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Route = Literal["symbolic", "numeric", "equations", "talbot", "fem", "monte-carlo"]
Verdict = Literal["pass", "fail", "inconclusive"]

# For each statistical check. A report has fewer than 100, so its own rate is under 0.1%.
FALSE_ALARM = 1e-5


@dataclass(frozen=True)
class Check:
    """`detail` says in plain text what was compared, and how well it agreed."""

    id: str
    route: Route
    verdict: Verdict
    detail: str
    digits: float | None = None
    standard_errors: float | None = None


@dataclass(frozen=True)
class Finding:
    """A note on the paper. It is `confirmed` if all its checks pass, and never fails a report.

    `method` says in one sentence how it is checked.
    """

    id: str
    text: str
    checks: tuple[Check, ...]
    method: str = ""

    @property
    def confirmed(self) -> bool:
        return all(check.verdict == "pass" for check in self.checks)


@dataclass(frozen=True)
class Definition:
    """An equation that defines something, so that there is nothing to check."""

    id: str
    defines: str


@dataclass(frozen=True)
class Skip:
    """What could not be checked, and why, as one sentence."""

    text: str


Outcome = Check | Finding | Definition | Skip


def compare_estimates(
    id: str, what: str, estimate: ArrayLike, error: ArrayLike, expected: ArrayLike
) -> Check:
    """Compare estimates with what is expected, in standard errors (Bonferroni over them all)."""
    estimate, error, expected = np.broadcast_arrays(estimate, error, expected)
    # An estimate with no spread, such as a conserved sum, still carries rounding error.
    rounding = 1e-12 * np.maximum(np.abs(estimate), np.abs(expected)) + np.finfo(float).tiny
    with np.errstate(over="ignore", invalid="ignore"):
        z = np.abs(estimate - expected) / np.hypot(error, rounding)
    if not z.size or np.isnan(z).any():
        return Check(id, "monte-carlo", "inconclusive", f"{what}: no usable estimate")
    worst, limit = float(min(z.max(), 1e300)), -NormalDist().inv_cdf(FALSE_ALARM / (2 * z.size))
    detail = f"{what}: worst of {z.size} is {worst:.3g} standard errors (limit {limit:.1f})"
    return Check(id, "monte-carlo", "pass" if worst <= limit else "fail", detail, None, worst)
