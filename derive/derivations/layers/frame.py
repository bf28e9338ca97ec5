"""A layer in terms of z = N·X, where N is the gradient of its first wall's level."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from sympy import Abs, Dummy, Expr, Heaviside, Piecewise, S, oo, sign
from sympy import ImmutableMatrix as Matrix

from derive.derivations.algebra import shorten
from derive.model.system import System
from derive.symbols import InternalSymbol

z = InternalSymbol("z", real=True)


@dataclass(frozen=True)
class Layer:
    """The coefficients as functions of z, which runs from `lower` to `upper`.

    z is the distance from the first wall, times the length of N, plus `lower`. It has the
    diffusivity G = N·DN and the drift mu = N·b. With one wall, `upper` is infinite. Each wall's
    push is scaled so that it changes z at the rate 1, or -1 at the upper wall.
    """

    N: Matrix
    lower: Expr
    upper: Expr
    D: Matrix
    b: Matrix
    G: Expr
    mu: Expr
    pushes: tuple[Matrix, ...]

    @property
    def ends(self) -> tuple[Expr, Expr]:
        return self.lower, self.upper

    @property
    def is_slab(self) -> bool:
        return self.upper is not oo

    @cached_property
    def flow(self) -> Matrix:
        """The drift along the walls that is left once the drift across is balanced."""
        return (self.b - self.D * self.N * self.mu / self.G).applyfunc(shorten)

    @cached_property
    def free_diffusion(self) -> Matrix:
        """The tensor of the noise that is uncorrelated with that of z."""
        DN = self.D * self.N
        return (self.D - DN * DN.T / self.G).applyfunc(shorten)

    @cached_property
    def slips(self) -> tuple[Matrix, ...]:
        """For each wall, G times its push, minus the conormal push. It runs along the wall."""
        return tuple(
            (self.G * r - inward * self.D * self.N).applyfunc(shorten)
            for inward, r in zip((1, -1), self.pushes, strict=False)
        )


@lru_cache(maxsize=32)
def layer_of(system: System) -> Layer:
    first, *others = system.boundary
    N, lower = first.normal, -first.offset
    upper = others[0].offset / first.opposes(others[0]) if others else oo

    # Nothing changes along the walls, so one line across them shows all values.
    axis = min(N.todok(), key=lambda index: not N[index].is_number)[0]
    line = dict.fromkeys(system.coordinates, S.Zero) | {system.coordinates[axis]: z / N[axis]}

    def in_z(field: Matrix) -> Matrix:
        return field.xreplace(line).applyfunc(lambda f: _steps_as_cases(_resolve_signs(f, lower)))

    D, b = in_z(system.diffusion), in_z(system.drift)
    directions = [in_z(system.push_direction(wall)) for wall in system.boundary]
    pushes = tuple(
        (inward * r / N.dot(r)).applyfunc(shorten)
        for inward, r in zip((1, -1), directions, strict=False)
    )
    return Layer(N, lower, upper, D, b, shorten(N.dot(D * N)), shorten(N.dot(b)), pushes)


def _resolve_signs(f: Expr, lower: Expr) -> Expr:
    """Remove each |x| and sign(x) whose x keeps one sign above the lower wall."""
    inside = {z: lower + Dummy(positive=True)}
    signs = {g: sign(g.args[0].xreplace(inside)) for g in f.atoms(Abs, sign) if g.has(z)}
    known = {g: side for g, side in signs.items() if side in (1, -1)}
    return f.xreplace({g: k * g.args[0] if isinstance(g, Abs) else k for g, k in known.items()})


def _steps_as_cases(f: Expr) -> Expr:
    """Write sign and Heaviside as two cases. The value at the jump itself has no weight."""
    steps = (g for g in f.atoms(sign, Heaviside) if g.has(z))
    return f.xreplace(
        {g: Piecewise((1, g.args[0] > 0), (-1 if isinstance(g, sign) else 0, True)) for g in steps}
    )
