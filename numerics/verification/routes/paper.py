"""The paper's printed formulas, by every route that applies to each."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise, starmap

import numpy as np
from numpy import ndarray
from numpy.random import Generator
from numpy.typing import ArrayLike
from sympy import Expr, Integral, Rational, Symbol

from derive.derivations.half_space.distance import limits
from derive.model.predicates import (
    is_conormal,
    is_dimer,
)
from derive.paper import printed
from derive.paper.collision import collision
from derive.paper.numbering import DEFINITIONS, NUMBERS
from derive.problems.problem import Problem
from derive.symbols import t
from numerics.comparison.compare import survey
from numerics.comparison.samples import DIGITS
from numerics.evaluation.precise import Values, number
from numerics.verification.one_wall import CENTRE, is_hit_often, mean_along
from numerics.verification.paper import against_derived, figure_dimers
from numerics.verification.proofs.sampling import sample_identity
from numerics.verification.routes.long_times import late_run
from numerics.verification.routes.route import Route
from numerics.verification.runs import run_paths, slope
from numerics.verification.scales import across, arrival_time
from numerics.verification.symbolic import as_pair, proof_check, step_checks
from numerics.verification.talbot import talbot_check
from numerics.verification.verdicts import Check, Definition, compare_estimates

Claims = Mapping[str, Expr]

_TIMES = (0.5, 1, 2, 5, 10, 20)
_SIMULATED = {
    "13": "the centre of mass, against Eq. 13 integrated with A14",
    "14": "the late velocity",
    "15": "the late velocity",
    "A14": "the local time, against α times the integral of A14",
    "A16": "the late growth of the local time",
}
# Frictions that are unequal and not 1, so that Eq. 15 is more than Eq. 14 over again.
_FRICTIONS = {"A": Rational(2), "B": Rational(3, 10)}


def equation_checks(dimer: Problem, paths: int, rng: Generator) -> list[Check | Definition]:
    claims, seed = printed.EQUATIONS, int(rng.integers(2**53))
    checks = [check for x in claims for check in formula_checks(x, claims[x], seed)]
    # These steps lead to no result of their own.
    early, late = limits()
    checks += step_checks({"A15": [early], "A16": [late], "B5": collision(dimer)}, dimer)
    outcomes: list[Check | Definition] = [*checks, *starmap(Definition, DEFINITIONS.items())]
    return sorted(outcomes, key=lambda outcome: NUMBERS.index(outcome.id))


def formula_checks(number: str, claim: Expr, seed: int = 0) -> list[Check]:
    identity = against_derived(number, claim)
    if identity.path:
        trial = sample_identity(identity, ())
        detail = f"far from the wall our solution A10 tends to it, at {len(trial.samples)} points"
        if trial.counterexample or not trial.samples:
            return [Check(number, "numeric", "fail", "our solution A10 does not tend to it")]
        return [Check(number, "numeric", "pass", detail, trial.digits)]
    seen = survey(as_pair(identity), seed, count=24)
    if seen.counterexample:
        where = ", ".join(f"{x} = {float(y):g}" for x, y in seen.counterexample.point.items())
        numeric = Check(number, "numeric", "fail", f"it differs from ours at {where}")
    elif seen.agrees:
        detail = f"it agrees with ours to {DIGITS} digits at {len(seen.samples)} random points"
        numeric = Check(number, "numeric", "pass", detail, DIGITS)
    else:
        numeric = Check(number, "numeric", "inconclusive", "too few points gave a value")
    return [proof_check(number, identity), numeric]


def talbot_checks(claims: Claims, own: Problem) -> list[Check]:
    """On the five curves, and on the user's own dimer if the paper's conditions hold for it."""
    dimers = list(figure_dimers())
    _, w_0, F_w = across(own)
    if w_0 > 0 > F_w and own not in dimers:
        dimers.append(own)
    factors = (Rational(1, 5), Rational(4, 5), 1, Rational(8, 5), 5, 32)
    cases = [
        (claims["A13"], claims["A14"], dimer.parameters, [arrival_time(dimer) * k for k in factors])
        for dimer in dimers
    ]
    check = talbot_check(
        "A14", cases, f"A13 inverted, against A14, on {len(dimers)} parameter sets", "mpmath"
    )
    return [replace(check, id="A13"), check]


def simulation_checks(claims: Claims, paths: int, rng: Generator | int) -> list[Check]:
    rng = np.random.default_rng(rng)
    found: dict[str, list[tuple[ArrayLike, ...]]] = {id: [] for id in _SIMULATED}
    for dimer in figure_dimers():
        run = run_paths(dimer, _TIMES, paths, rng=rng)
        alpha, values = across(dimer)[0], dimer.parameters
        occupation = _integral(claims["A14"], values)
        often = is_hit_often(run)[:, 0]
        pushes = run.local_time[often, 0], run.local_time_error[often, 0]
        found["A14"].append((*pushes, alpha * occupation[often]))

        rate = claims["13"].xreplace(values)
        moved = float(rate.subs(printed.c, 0)) * run.t + float(rate.diff(printed.c)) * occupation
        found["13"].append((*mean_along(run, CENTRE), moved))

        late = late_run(dimer, paths, rng)
        velocity = slope(late, *mean_along(late, CENTRE))
        found["14"].append((*velocity, _per_time(claims["14"], values)))
        found["15"].append((*velocity, _per_time(claims["15"], _baths(values))))
        pushing = slope(late, late.local_time[:, 0], late.local_time_error[:, 0])
        found["A16"].append((*pushing, alpha * _per_time(claims["A16"] * t, values)))
    return [
        compare_estimates(
            id, f"{_SIMULATED[id]}, on five curves", *map(np.hstack, zip(*rows, strict=True))
        )
        for id, rows in found.items()
    ]


def _integral(formula: Expr, values: Values) -> ndarray:
    """From 0 to each of the times, by quadrature."""
    pieces = (Integral(formula, (t, a, b)) for a, b in pairwise(map(Rational, (0, *_TIMES))))
    return np.cumsum([float(number(piece, values, 8)) for piece in pieces])


def _per_time(displacement: Expr, values: Values) -> float:
    return float(number(displacement, {**values, t: Rational(1)}, 15))


def _baths(values: Values) -> Values:
    """Temperatures, forces and frictions that give a dimer its values, with k_B = 1."""
    baths = {}
    for i, gamma in _FRICTIONS.items():
        baths[Symbol(f"gamma_{i}")] = gamma
        baths[Symbol(f"T_{i}")] = values[Symbol(f"D_{i}")] * gamma
        baths[Symbol(f"f_{i}")] = values[Symbol(f"F_{i}")] * gamma
    return baths


PAPERS_DIMER = (is_dimer, is_conormal)
FORMULAS = Route("the paper's equations", equation_checks, PAPERS_DIMER)
TRANSFORM = Route(
    "the paper's transform", lambda dimer, *_: talbot_checks(printed.EQUATIONS, dimer), PAPERS_DIMER
)
FIGURE = Route(
    "the paper's figure",
    lambda _, paths, rng: simulation_checks(printed.EQUATIONS, paths, rng),
    PAPERS_DIMER,
)
