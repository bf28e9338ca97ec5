"""The certificate of the density in time, for constant coefficients and at most one flat wall.

The wall condition is BP = 0, for the operator B = n·b - (2Dn - αr)·∇. As its coefficients are
constant, BP solves the Fokker-Planck equation too. It starts from Bδ and vanishes on the wall, so
it is B of the free Gaussian, less the mirror image of that. This pins the start and the mass, and
rules out a source anywhere else. BP in turn gives P along each ray x + λ(2Dn - αr), if P decays.
"""

from collections.abc import Iterator

from sympy import Dummy, Expr, Integral, S, exp, eye, oo, pi, sqrt
from sympy import ImmutableMatrix as Matrix

from derive.model.system import System
from derive.symbols import t
from numerics.verification.certificates.linear import solve
from numerics.verification.certificates.walls import wall_vectors
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.derivatives import derivative, divergence, gradient, may_jump
from numerics.verification.proofs.identity import Identity
from numerics.verification.proofs.limits import EPSILON

FOKKER_PLANCK, WALL_CONDITION = "the Fokker-Planck equation", "the wall condition"
_START = "the start with unit mass"


def density(system: System, P: Expr, case: Case) -> Iterator[Identity]:
    x, D, b = system.coordinates, system.diffusion, system.drift
    inverse, slope = solve(D, Matrix(eye(len(x))), case.is_zero), gradient(P, x)
    walls = [wall_vectors(system, wall) for wall in system.boundary]
    rays = [D * wall.n - wall.slip for wall in walls]
    # That D is definite shows in these two forms, which the algebra could not see for itself.
    always = (t > 0, *(ray.dot(inverse * ray) > 0 for ray in rays), *(x.alpha > 0 for x in walls))
    inside = (*always, *(level > 0 for level in system.levels))
    yield Identity(FOKKER_PLANCK, derivative(P, t) + b.dot(slope), divergence(D * slope, x), inside)

    def gaussian(y: Matrix, log_weight: Expr = S.Zero) -> Expr:
        bell = exp(log_weight - y.dot(inverse * y) / (4 * t), evaluate=False)
        return bell / sqrt(D.det("berkowitz")) / sqrt(4 * pi * t) ** len(x)

    y = Matrix(x) - system.start - b * t
    if not system.boundary:
        yield Identity(_START, P, gaussian(y), inside)
        return

    (wall,), (ray,) = walls, rays
    n, w = wall.n, wall.level / wall.steepness
    F, alpha = n.dot(b), wall.alpha
    yield Identity(WALL_CONDITION, F * P, ray.dot(slope), (*always, *wall.on_wall))
    yield Identity(
        "the decay far from the wall",
        P * exp(-F * w / alpha, evaluate=False),
        where=inside,
        path=dict(zip(x, Matrix(x) + ray / EPSILON, strict=True)),
    )
    mirrored = y - 2 * w * D * n / alpha
    free, image = (
        (F + ray.dot(inverse * z) / (2 * t)) * gaussian(z, log_weight)
        for z, log_weight in ((y, S.Zero), (mirrored, F * w / alpha))
    )
    yield Identity(_START, F * P - ray.dot(slope), free - image, inside)
    if may_jump(P, x):
        far = Dummy(positive=True)
        source = (free - image).xreplace(dict(zip(x, Matrix(x) + far * ray, strict=True)))
        yield Identity("continuity", P, Integral(source * exp(-F * far), (far, 0, oo)), inside)
