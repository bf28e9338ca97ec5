"""The densities at the walls and the moments in time, for a slab with a constant drift."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from sympy import Eq, Expr, Piecewise, expand, integrate, oo
from sympy import ImmutableMatrix as Matrix

from derive.derivations.algebra import tidy
from derive.derivations.at_wall import reflection, unit_normal
from derive.derivations.balance import opening_steps
from derive.derivations.half_space.half_line import F_w, alpha, w, w_0
from derive.derivations.no_flux import conormal, generator
from derive.derivations.slab import interval
from derive.derivations.slab.doubles import for_doubles
from derive.derivations.slab.interval import C_other, C_same, Kernels, L, M, U, c, c_hat
from derive.derivations.slab.series import h
from derive.formula import Formula
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Step, Steps
from derive.shorthands import Shorthands, drop_excluded_cases
from derive.symbols import InternalSymbol, s, t


@dataclass(frozen=True)
class Slab:
    """A slab seen from its first wall, which has the unit normal n. R has each wall's push."""

    n: Matrix
    R: Matrix
    shorthands: Shorthands
    steps: tuple[Step, ...]


@lru_cache(maxsize=32)
def _slab(system: System) -> Slab:
    first, second = system.boundary
    n, R = unit_normal(first), reflection(system).formula.value
    length, at_start = (
        n.dot(first.normal),
        dict(zip(system.coordinates, system.start or (), strict=True)),
    )
    given = {
        h: (first.offset + second.offset / first.opposes(second)) / length,
        w_0: first.level.xreplace(at_start) / length,
        F_w: n.dot(system.drift),
        alpha: n.dot(system.diffusion * n),
    }
    shorthands = {x: tidy(value) for x, value in given.items()}

    steps = Steps("Between the two walls")
    steps.add(
        "slab frame",
        "Let $w$ be the distance from the first wall. The width of the slab, the start, and the "
        "drift and the diffusivity across it are",
        *shorthands.items(),
    )
    return Slab(n, R, shorthands, (*opening_steps(system), *steps))


@lru_cache(maxsize=32)
def wall_density_laplace(system: System) -> Result:
    slab, kernels = _slab(system), interval.transforms()
    symbol = InternalSymbol("c_hat", r"\hat{𝐜}(s)")
    formula = Formula(symbol, Matrix(c_hat), {**slab.shorthands, **kernels.formulas})
    return Result("wall_density_laplace", system, formula, (*slab.steps, *kernels.steps))


@lru_cache(maxsize=32)
def wall_density(system: System) -> Result:
    return _result_in_time(
        "wall_density",
        wall_density_laplace(system),
        [interval.wall_densities()],
        (InternalSymbol("c", "𝐜(t)"), Matrix(c)),
        initial=Matrix([Piecewise((0, gap > 0), (oo, True)) for gap in (w_0, h - w_0)]),
        transform=Matrix(c_hat),
    )


@lru_cache(maxsize=32)
def local_time(system: System) -> Result:
    return _result_in_time(
        "local_time",
        wall_density(system),
        [interval.local_times()],
        (InternalSymbol("L", "𝐋(t)"), Matrix(L)),
        initial=Matrix([0, 0]),
        transform=alpha * Matrix(c_hat) / s,
    )


@lru_cache(maxsize=32)
def mean(system: System) -> Result:
    x, D, b, x_0 = system.coordinates, system.diffusion, system.drift, system.start
    R, before = _slab(system).R, local_time(system)
    bulk = Matrix([generator(D, b, g, x) for g in x])
    equation = InternalSymbol("<X>", r"\langle 𝐗(t)\rangle"), x_0 + bulk * t + R * Matrix(L)

    steps = Steps("Moments")
    steps.add(
        "slab mean",
        "The balance law, with each coordinate in turn for $g$, adds each wall's push times its "
        "local time to the free motion:",
        equation,
    )
    transform = x_0 / s + bulk / s**2 + R * before.formula.transform
    return _result_in_time("mean", before, [Kernels({}, tuple(steps))], equation, x_0, transform)


@lru_cache(maxsize=32)
def covariance(system: System) -> Result:
    D, slab = system.diffusion, _slab(system)
    along = (conormal(D, slab.n) / slab.shorthands[alpha]).applyfunc(tidy)
    slips = [(slab.R[:, j] - side * along).applyfunc(tidy) for j, side in enumerate((1, -1))]
    kernels, parts = [interval.integrated_local_times(), _variance()], [(along, along, U)]
    if not all(slip.is_zero_matrix for slip in slips):
        kernels += [interval.returns(), _correlations()]
        W_1, W_2, V_11, V_12, V_22 = _correlations().formulas
        for slip, W in zip(slips, (W_1, W_2), strict=True):
            parts += [(along, slip, W), (slip, along, W)]
        pairs = zip(product(slips, repeat=2), (V_11, V_12, V_12, V_22), strict=True)
        parts += [(one, other, V) for (one, other), V in pairs]
    weights: dict[Expr, Matrix] = {}
    for one, other, moment in parts:
        weights[moment] = weights.get(moment, 0 * D) + one * other.T
    value = sum((k.applyfunc(tidy) * moment for moment, k in weights.items()), 2 * t * D)
    equation = InternalSymbol("Cov(X)", r"\operatorname{Cov}𝐗(t)"), value

    steps = Steps("Moments")
    steps.add(
        "slab covariance",
        r"The position is $𝐃𝐧/\alpha$ times $w$, plus a free Brownian motion that is independent "
        "of $w$, plus each local time times what its wall's push has beyond the conormal one:",
        equation,
        check=lambda: [*((D - along * conormal(D, slab.n).T) * slab.n), *map(slab.n.dot, slips)],
    )
    kernels.append(Kernels({}, tuple(steps)))
    return _result_in_time("covariance", local_time(system), kernels, equation, 0 * D, axes=2)


def _moment_of_distance(g: Expr) -> Expr:
    """The mean of a polynomial g(w) of degree 1 or 2, from the balance law."""
    rate = expand(generator(Matrix([alpha]), Matrix([F_w]), g, [w]))
    if rate.has(w):
        rate = expand(rate.subs(w, _moment_of_distance(w)))
    bulk = integrate(rate.xreplace(dict.fromkeys(L, 0)), t)
    bulk += sum(rate.coeff(L_j) * M_j for L_j, M_j in zip(L, M, strict=True))
    return g.subs(w, w_0) + bulk + g.diff(w).subs(w, 0) * L[0] - g.diff(w).subs(w, h) * L[1]


def _variance() -> Kernels:
    first, second = _moment_of_distance(w), _moment_of_distance(w**2)
    change = expand(second - first**2 - 2 * alpha * t).collect([*M, *L], tidy)
    steps = Steps("Moments")
    steps.add(
        "slab distance moments",
        "The balance law with $g=w$ and $g=w^2$ gives the first two moments of the distance,",
        (InternalSymbol("<w>", r"\langle w\rangle"), first),
        (InternalSymbol("<w^2>", r"\langle w^2\rangle"), second),
    )
    steps.add("slab spread", r"so that its variance is the free $2\alpha t$ plus", (U, change))
    return Kernels({U: change}, tuple(steps))


def _correlations() -> Kernels:
    """The covariances of the distance with each local time, and of the local times."""
    C = ((C_same[0], C_other[0]), (C_other[1], C_same[1]))
    formulas = {}
    for i, place in enumerate((0, h)):
        joint = F_w * M[i] + C[i][0] - C[i][1] + place * L[i]
        symbol = InternalSymbol(f"Cov_w_L{i + 1}", rf"\operatorname{{Cov}}(w,L_{i + 1})")
        formulas[symbol] = joint - _moment_of_distance(w) * L[i]
    for i, j in ((0, 0), (0, 1), (1, 1)):
        tex = rf"\operatorname{{Cov}}(L_{i + 1},L_{j + 1})"
        formulas[InternalSymbol(f"Cov_L{i + 1}_L{j + 1}", tex)] = C[i][j] + C[j][i] - L[i] * L[j]
    steps = Steps("Moments")
    steps.add(
        "slab correlations",
        "The product rule, applied to the distance and the local times of a path, then gives",
        *formulas.items(),
    )
    return Kernels(formulas, tuple(steps))


def _result_in_time(
    name: str,
    before: Result,
    kernels: Iterable[Kernels],
    equation: tuple[Expr, Matrix],
    initial: Matrix,
    transform: Matrix | None = None,
    axes: int | None = None,
) -> Result:
    """A result that adds some kernels to the steps and the shorthands of the result `before`."""
    shorthands, steps = dict(before.formula.shorthands), list(before.steps)
    for each in kernels:
        shorthands |= {x: drop_excluded_cases(f, shorthands) for x, f in each.formulas.items()}
        steps += each.steps
    special = ((drop_excluded_cases(initial, shorthands), Eq(t, 0)),)
    formula = Formula(*equation, shorthands, (t > 0,), transform, special, axes, for_doubles)
    return Result(name, before.problem, formula, tuple(steps))
