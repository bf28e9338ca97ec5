"""Long times between flat walls with independent normals: wedges, and single files."""

from collections.abc import Callable
from functools import lru_cache

from sympy import Add, Eq, Expr, Mul, Piecewise, S, exp, eye, sqrt
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.derivations.algebra import determinant, multiply, solve_linear, tidy
from derive.derivations.balance import opening_steps
from derive.derivations.half_space.distance import share_lost
from derive.derivations.half_space.weighted import share_of_cross_covariance
from derive.derivations.wedge import sentences
from derive.derivations.wedge.gaps import Definitions, Motion
from derive.derivations.wedge.regime import Regime, motion_of, regime_of, skew_failures, wedge_of
from derive.derivations.wedge.single_file import SingleFile
from derive.derivations.wedge.uniqueness import skew_defects
from derive.formula import Formula
from derive.model.predicates import has_one_wall, is_conormal
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Step, Steps
from derive.shorthands import expand_shorthands
from derive.symbols import InternalSymbol

VELOCITY = InternalSymbol("v", "𝐯")
DIFFUSION = InternalSymbol("D_eff", r"𝐃_{\mathrm{eff}}")
STEADY_DENSITY = InternalSymbol("P_steady", r"P_\infty(𝐗)")
_RATES = InternalSymbol("lambda", r"\boldsymbol\lambda")
_TOPIC = "Long times"


@lru_cache(maxsize=32)
def gap_rates(system: System) -> Result:
    rates, steps = _push_rates(system)
    wedge, closed, later = wedge_of(system), _checked_gaps(system), Steps(_TOPIC)
    defects = {} if is_conormal(system) else skew_defects(wedge, closed)
    skew = tuple(Eq(defect, 0) for defect in defects.values())
    if not is_conormal(system):
        later.add(
            "skew symmetry",
            sentences.on_skew_symmetry(system, bool(skew)),
            *(condition.args for condition in skew),
        )
    return _result(system, "gap_rates", _RATES, rates, (*steps, *later), conditions=skew)


@lru_cache(maxsize=32)
def velocity(system: System) -> Result:
    wedge = wedge_of(system)
    formula = _in_regime(system, lambda regime: _motion(system, regime).velocity)

    def balance() -> list[Expr]:
        closed = _checked_gaps(system)
        motion = _motion(system, Regime(closed, ()))
        return list(multiply(wedge.N[:, list(closed)].T, motion.velocity))

    steps = Steps(_TOPIC)
    steps.add(
        "velocity",
        sentences.on_velocity(system),
        (VELOCITY, formula),
        check=balance,
    )
    return _result(system, "velocity", VELOCITY, formula, (*_push_rates(system)[1], *steps))


@lru_cache(maxsize=32)
def effective_diffusion(system: System) -> Result:
    wedge, definitions = wedge_of(system), Definitions()

    def value(regime: Regime) -> Matrix:
        free, names = wedge.free_diffusion(regime.closed)
        definitions.update(names)
        for i in regime.marginal:
            free += _driftless_gap(free, wedge.N[:, i], wedge.project(wedge.R[:, i], regime.closed))
        return free

    def from_the_projection() -> list[Expr]:
        closed = list(_checked_gaps(system))
        N, R, (free, names) = wedge.N[:, closed], wedge.R[:, closed], wedge.free_diffusion(closed)
        if not closed or isinstance(wedge, SingleFile):
            return list(multiply(N.T, free))
        Pi = eye(N.rows) - R * solve_linear(N.T * R, N.T)
        return [*(Pi * R), *(Pi * wedge.D * Pi.T - expand_shorthands(free, names))]

    formula, steps = _in_regime(system, value), Steps(_TOPIC)
    named = [pair for pair in definitions.items() if pair[0] not in motion_of(system).shorthands]
    steps.add(
        "effective diffusion",
        sentences.on_diffusion(system),
        (DIFFUSION, formula),
        *named,
        check=from_the_projection,
    )
    before = _push_rates(system)[1]
    return _result(
        system, "effective_diffusion", DIFFUSION, formula, (*before, *steps), definitions
    )


@lru_cache(maxsize=32)
def steady_density(system: System) -> Result:
    before, motion, N = gap_rates(system), motion_of(system), wedge_of(system).N
    marks = [""] if has_one_wall(system) else [str(i + 1) for i in range(N.cols)]
    names = {
        InternalSymbol(f"lambda_{mark}".rstrip("_"), rf"\lambda_{{{mark}}}".removesuffix("_{}")): x
        for mark, x in zip(marks, motion.rates, strict=True)
        if not x.is_Atom
    }
    by_value = {rate: name for name, rate in names.items()}
    rates = [by_value.get(rate, rate) for rate in motion.rates]
    volume = sqrt(determinant(multiply(N.T, N)))
    exponent = Add(*(rate * z for rate, z in zip(rates, system.levels, strict=True)))
    value = volume * Mul(*rates) * exp(-exponent)

    steps = Steps(_TOPIC)
    steps.add(
        "steady density",
        r"Where every gap stays closed, the density settles in the directions across the walls. "
        r"Per unit length in each of them, it is that of the gaps times $\sqrt{\det 𝐍^\top 𝐍}$:",
        (STEADY_DENSITY, value),
    )
    inside = [z >= 0 for z in system.levels]
    conditions = dict.fromkeys((*regime_of(system).conditions, *before.formula.conditions, *inside))
    formula = Formula(
        STEADY_DENSITY,
        value,
        motion.shorthands | names,
        tuple(conditions),
        special_cases=tuple((S.Zero, condition.negated) for condition in inside),
    )
    return Result("steady_density", system, formula, (*before.steps, *steps))


@lru_cache(maxsize=32)
def _push_rates(system: System) -> tuple[Matrix, tuple[Step, ...]]:
    """The rates λ, and all steps up to the regime in which they hold."""
    wedge, steps = wedge_of(system), Steps(_TOPIC)
    rates = _in_regime(system, lambda regime: _motion(system, regime).rates)

    def balance() -> list[Expr]:
        motion = _motion(system, Regime(_checked_gaps(system), ()))
        miss = wedge.b + multiply(wedge.R, motion.rates) - motion.velocity
        return [
            *expand_shorthands(miss, motion.shorthands),
            *motion.speeds.multiply_elementwise(motion.rates),
        ]

    if isinstance(wedge, SingleFile):
        steps.add("gaps", sentences.on_gaps(system), (InternalSymbol("m", "𝐦"), wedge.weights))
    else:
        steps.add(
            "gaps",
            sentences.on_gaps(system),
            (InternalSymbol("G", "𝐆"), wedge.G),
            (InternalSymbol("mu", r"\boldsymbol\mu"), wedge.mu),
        )
        if not is_conormal(system):
            steps.add(
                "pushes",
                r"Let the columns of $𝐑$ be the pushes, scaled so that $𝐍^\top 𝐑$ has the "
                "diagonal of $𝐆$:",
                (InternalSymbol("R", "𝐑"), wedge.R.applyfunc(tidy)),
            )
    steps.add(
        "gap rates",
        sentences.on_rates(system),
        (_RATES, rates),
        *reversed(motion_of(system).shorthands.items()),
        check=balance,
    )
    regime = _stated_regime(system)
    if regime.conditions or regime.notes:
        opening = ", ".join(str(i + 1) for i in range(len(rates)) if i not in regime.closed)
        steps.add(
            "regime",
            (f"These gaps open, counted in the order of the walls: {opening}. " if opening else "")
            + ("The rates, and all that follows, hold where" if regime.conditions else ""),
            *((c.lhs, c.rhs, c.rel_op[0]) for c in regime.conditions),
        )
    return rates, (*opening_steps(system), *steps)


def _driftless_gap(D: Matrix, n: Matrix, push: Matrix) -> Matrix:
    """What a wall adds to the tensor D if no drift crosses it, from the half-space's covariance."""
    G = tidy(n.dot(D * n))
    r = (push / n.dot(push)).applyfunc(tidy)
    slip = (G * r - D * n).applyfunc(tidy)
    lost, cross = (G * r * r.T).applyfunc(tidy), (slip * r.T + r * slip.T).applyfunc(tidy)
    if cross.is_zero_matrix:
        return -lost * share_lost()
    return -lost * share_lost() - cross * share_of_cross_covariance()


def _in_regime(system: System, value: Callable[[Regime], Matrix]) -> Matrix:
    """One wall gets all three of its cases. Several get the one that their values select."""
    if not has_one_wall(system):
        return value(regime_of(system))
    (closing,) = wedge_of(system).mu
    closed, marginal, open_ = (value(Regime(*sets)) for sets in (((0,), ()), ((), (0,)), ((), ())))

    def cases(i: int, j: int) -> Expr:
        between = [(marginal[i, j], Eq(closing, 0))] if marginal[i, j] != open_[i, j] else []
        return Piecewise((closed[i, j], closing < 0), *between, (open_[i, j], True))

    return Matrix(*closed.shape, cases)


def _motion(system: System, regime: Regime) -> Motion:
    return wedge_of(system).motion(regime.closed) if has_one_wall(system) else motion_of(system)


def _checked_gaps(system: System) -> tuple[int, ...]:
    """A single wall's results always hold the closed case, whichever the values select."""
    return (0,) if has_one_wall(system) else regime_of(system).closed


def _stated_regime(system: System) -> Regime:
    """A single wall's results list all cases, and so need no conditions and no notes."""
    return Regime((0,), ()) if has_one_wall(system) else regime_of(system)


def _result(
    system: System,
    name: str,
    symbol: InternalSymbol,
    value: Matrix,
    steps: tuple[Step, ...],
    definitions: Definitions | None = None,
    conditions: tuple[Boolean, ...] = (),
) -> Result:
    """A result that holds under the conditions of the regime."""
    regime = _stated_regime(system)
    formula = Formula(
        symbol,
        value,
        motion_of(system).shorthands | (definitions or {}),
        (*regime.conditions, *conditions),
        axes=2 if symbol == DIFFUSION else None,
    )
    skew = [
        f"The gaps are not independent exponentials: the pushes of walls {i + 1} and {j + 1} "
        "are not skew-symmetric."
        for i, j in skew_failures(system)[:1]
    ]
    return Result(name, system, formula, steps, (*regime.notes, *skew))
