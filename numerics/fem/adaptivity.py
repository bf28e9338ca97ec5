"""Refine the mesh and widen the window until the errors meet the digits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

from sympy import Expr

from numerics.fem.answer import Answer, judge
from numerics.fem.corners import Corner, find_corners
from numerics.fem.errors import NotConverged
from numerics.fem.estimate import Estimate
from numerics.fem.mesh import Mesh
from numerics.fem.meshing import build_mesh
from numerics.fem.reduction import Reduction
from numerics.fem.refinement import count_unknowns, first_grading, refine_for
from numerics.fem.space import DEGREES, Space
from numerics.fem.truncation import Truncation
from numerics.fem.window import Window

MOST_UNKNOWNS = 150_000
MOST_MESHES = 60
MOST_SETBACKS = 12  # Refinements in a row that do not halve the error.


class Study(Protocol):
    """A problem that can be solved on two spaces of one mesh."""

    @property
    def reduction(self) -> Reduction: ...

    @property
    def is_steady(self) -> bool: ...

    @property
    def observed(self) -> Sequence[Expr]: ...

    def __call__(self, window: Window, coarse: Space, fine: Space) -> tuple[Estimate, Estimate]: ...


def converge(
    study: Study, window: Window, digits: int, say: Callable[[str], None] = lambda line: None
) -> Answer:
    """The first answer that meets the digits, or else the best that the limits allow."""
    reduction, truncation = study.reduction, Truncation(study.reduction, window, study.is_steady)
    mesh, corners = _first_mesh(study, window, digits)
    previous: Answer | None = None
    best: Answer | None = None
    obstacle, setbacks = f"the limit of {MOST_MESHES} meshes was met", 0
    for _ in range(MOST_MESHES):
        coarse, fine = study(truncation.window, *(Space(mesh, degree) for degree in DEGREES))
        answer = judge(reduction, coarse, fine, previous, corners, digits)
        say(f"{fine.space.size:,} unknowns give {answer.digits:.1f} of {digits} digits")
        if previous and answer.converged:
            return answer
        answer = replace(answer, estimate=fine.release())
        if previous and answer.is_usable and (not best or answer.excess < best.excess):
            best = answer
        if truncation.widen(coarse, answer):
            truncation.check_cost(2 * count_unknowns(mesh) / MOST_UNKNOWNS)
            mesh, corners = _first_mesh(study, truncation.window, digits)
            previous, setbacks = None, 0
            continue
        setbacks = setbacks + 1 if previous and answer.excess > previous.excess / 2 else 0
        finer = refine_for(fine, answer.needs, setbacks, corners, MOST_UNKNOWNS)
        if previous and (reason := _obstacle(answer, setbacks, finer)):
            obstacle = reason
            break
        truncation.check_cost(count_unknowns(finer) / MOST_UNKNOWNS)
        mesh, previous = finer, answer
        del coarse, fine  # Their matrices would double the memory of the next solve.
    if best is None:
        raise NotConverged(f"{reduction.system.name}: the density was not resolved: {obstacle}.")
    return replace(best, obstacle=obstacle)


def _obstacle(answer: Answer, setbacks: int, finer: Mesh) -> str | None:
    """Why there is no use in going on to the finer mesh."""
    now, then = count_unknowns(answer.estimate.space.mesh), count_unknowns(finer)
    if setbacks >= 2 and answer.is_lost_in_rounding:
        return "rounding sets a limit, as it does at a high barrier, a singularity or a long time"
    if now > MOST_UNKNOWNS / 2 and then < 1.1 * now:
        return f"the limit of {MOST_UNKNOWNS:,} unknowns was met"
    return "finer meshes gain nothing" if then == now or setbacks >= MOST_SETBACKS else None


def _first_mesh(study: Study, window: Window, digits: int) -> tuple[Mesh, list[Corner]]:
    mesh = build_mesh(study.reduction, window, study.observed)
    corners = find_corners(study.reduction, mesh)
    mesh = first_grading(study.reduction, mesh, window, corners, digits)
    if count_unknowns(mesh) > MOST_UNKNOWNS:
        raise NotConverged(
            f"{study.reduction.system.name}: the detail of the walls or the drift alone takes more "
            f"than the limit of {MOST_UNKNOWNS:,} unknowns. Use simulate."
        )
    return mesh, corners
