"""What we found in the paper beside its formulas. Each finding stands on checks that run."""

from dataclasses import replace
from math import sqrt
from random import Random

import numpy as np
from numpy.random import Generator
from sympy import ImmutableMatrix, Symbol

from derive.derivations.half_space.distance import c
from derive.paper import printed
from derive.paper.mobility import mobility
from derive.paper.printed import D_A, D_B, F_A, F_B, x_A0, x_B0
from derive.results.step import Step, step_of
from derive.symbols import t
from numerics.comparison.compare import make_pair, survey
from numerics.comparison.regions import regions
from numerics.comparison.samples import points
from numerics.evaluation.precise import evaluate, holds
from numerics.verification.one_wall import CENTRE, GAP, mean_along
from numerics.verification.paper import against_derived, figure_dimers, symbolic_dimer
from numerics.verification.proofs.identity import Identity
from numerics.verification.routes.long_times import late_run
from numerics.verification.runs import run_paths, slope
from numerics.verification.scales import gaps_of
from numerics.verification.symbolic import as_pair, proof_check, step_checks
from numerics.verification.verdicts import Check, Finding, compare_estimates

_BOUND = (D_A > 0, D_B > 0, F_A < F_B)
_SETTLED = 6  # By this time the first curve's mean gap is within 1e-4 of its limit.


def findings(paths: int, rng: Generator) -> list[Finding]:
    found = [
        negative_mobility(paths, rng),
        short_times(),
        units(),
        missing_hat(),
        cross_reference(),
        mean_gap(paths, rng),
        projection_bias(paths, rng),
        push_direction(),
    ]
    return [replace(x, checks=tuple(replace(c, id=x.id) for c in x.checks)) for x in found]


def negative_mobility(paths: int, rng: Generator) -> Finding:
    response, example = _step("negative mobility").equations[0].lhs, figure_dimers()[-1]
    (region,) = regions((D_A, D_B, F_A, F_B), _BOUND)
    against = [x for x in points(region, 200, Random(0)) if holds(response < 0, x)]
    necessary = bool(against) and all(holds(printed.NEGATIVE_MOBILITY, x) for x in against)
    meets = holds(printed.NEGATIVE_MOBILITY, example.parameters)
    velocity, late = float(evaluate(example.cm_velocity)), late_run(example, paths, rng)
    follows = velocity * sum(printed.FORCES.values()) > 0
    return Finding(
        "negative-mobility",
        "The inequality for negative mobility is necessary, but not sufficient: the (0.25, 0.5) "
        f"curve of Fig. 1 meets it, and moves with the force at the velocity {velocity:.4f}. For "
        f"F_A < F_B the exact condition is {response} < 0.",
        (
            *step_checks({"": [_step("negative mobility")]}, symbolic_dimer()),
            _fact(
                necessary,
                f"the inequality holds at all {len(against)} random points of negative mobility",
            ),
            _fact(meets and follows, "the curve meets the inequality, and moves with the force"),
            compare_estimates(
                "", "its late velocity", *slope(late, *mean_along(late, CENTRE)), velocity
            ),
        ),
        "Derived from the sign of Eq. 14; the curve is simulated.",
    )


def short_times() -> Finding:
    dimer = symbolic_dimer()
    velocity = dimer.result("13").formula.value.subs(c, dimer.result("A15").expr)
    as_printed = make_pair(velocity, printed.SHORT_TIME_VELOCITY, ())
    return Finding(
        "short-times",
        f"The short-time law mixes a velocity with a displacement. The velocity is {velocity}; "
        "with the factor t, as printed, it is the displacement.",
        (
            _fact(
                bool(survey(as_printed, count=4).counterexample),
                "the printed law is not the velocity",
            ),
            proof_check(
                "", Identity("it minus velocity × t", velocity * t, printed.SHORT_TIME_VELOCITY)
            ),
        ),
        "Eq. 13 with A15.",
    )


def units() -> Finding:
    dimer, scale = symbolic_dimer(), Symbol("scale", positive=True)
    rescaled = {x: scale * x for x in (F_A, F_B, x_A0, x_B0)} | {
        x: scale**2 * x for x in (D_A, D_B)
    }
    terms = ImmutableMatrix([dimer.v_B.expr, dimer.v_B.expr * dimer.wall_density.expr])
    expected = ImmutableMatrix([scale**2 * terms[0], scale * terms[1]])
    name = "under a change of length unit ℓ, v_B minus ℓ² v_B, and v_B c minus ℓ v_B c,"
    scaling = Identity(name, terms.xreplace(rescaled), expected, (*dimer.conditions, t > 0))
    return Finding(
        "units",
        "In Eq. 9, tᵀDn has the units of D, and cannot be added to tᵀb. It is a velocity only once "
        "it is multiplied by the density at the wall, as in Eqs. 8 and 13.",
        (proof_check("", scaling),),
        "How both scale with the unit of length.",
    )


def missing_hat() -> Finding:
    differs = survey(as_pair(against_derived("A4", printed.A4_AS_PRINTED)), count=4).counterexample
    restored = against_derived("A4", printed.EQUATIONS["A4"])
    return Finding(
        "missing-hat",
        "In A4 the second derivative in w lacks its hat. The row for A4 has it restored.",
        (
            _fact(bool(differs), "as printed, A4 differs from the derived equation"),
            proof_check("", replace(restored, name=f"with the hat, {restored.name}")),
        ),
        "The equation differs as printed, and agrees with the hat.",
    )


def cross_reference() -> Finding:
    steps = [
        step_of(symbolic_dimer().wall_density_laplace.steps, x)
        for x in ("chain rule", "wall condition")
    ]
    return Finding(
        "cross-reference",
        "The text before A3 means A1, not A2: A3 is A1 in the new coordinates, and A2 becomes A8.",
        tuple(step_checks({"": steps}, symbolic_dimer())),
        "The chain rule takes A1 to A3, and A2 to A8.",
    )


def mean_gap(paths: int, rng: Generator) -> Finding:
    gap, dimer = _step("steady gap").equations[0].rhs, symbolic_dimer()
    run = run_paths(dimer, [100], paths, rng=rng)
    stated = Identity("this minus the derived gap", gap, (D_A + D_B) / (F_B - F_A), _BOUND)
    return Finding(
        "mean-gap",
        "The Supplemental Material never gives the mean gap that the main text refers to. It is "
        "(D_A + D_B)/(F_B - F_A).",
        (
            proof_check("", stated),
            compare_estimates(
                "", "the late gap", *mean_along(run, GAP), float(gap.xreplace(dimer.parameters))
            ),
        ),
        "Derived, and simulated.",
    )


def projection_bias(paths: int, rng: Generator) -> Finding:
    from numerics.verification.bias import OVERSHOOT, projected_gap

    dimer, dt = figure_dimers()[0], printed.STEP
    gaps = gaps_of(dimer)
    G, mu = gaps.G[0, 0], gaps.mu[0]
    bias, finer = (projected_gap(G, mu, h) + G / mu for h in (dt, dt / 9))
    leading = -OVERSHOOT * sqrt(2 * G * dt)
    # Only the push differs between the schemes, and it moves the centre by this much per unit gap.
    r = np.array(evaluate(dimer.reflection), dtype=float)
    # Averaging each path over time costs a third as much as further paths for the same error.
    count, times = max(paths // 50, 400), np.linspace(_SETTLED, 4 * _SETTLED, 73)
    run = run_paths(
        dimer, times, count, scheme="projection", dt=dt, rng=rng, keep=count, bias=False
    )
    assert run.samples is not None
    averages = (run.samples @ GAP).mean(axis=0)
    # The next term is of order dt, and so of order √dt beside the leading one.
    is_root = abs(bias / leading - 1) < sqrt(dt) and abs(3 * finer / leading - 1) < sqrt(dt / 9)
    return Finding(
        "projection-bias",
        f"The scheme of Section B is biased by order √Δt. At Δt = {dt} the steady gap of the "
        f"(0.5, 0.25) curve is {100 * bias * mu / G:.1f}% low, and ⟨X_cm⟩ is off by "
        f"{bias * (r @ CENTRE) / (r @ GAP):.4f}. The leading term in the gap is "
        f"{OVERSHOOT:.4f}·√(2(D_A + D_B)Δt).",
        (
            _fact(
                is_root,
                f"Spitzer's sum gives the bias {bias:.5f}, and the leading term {leading:.5f}",
            ),
            compare_estimates(
                "",
                "the scheme's gap against the biased one",
                averages.mean(),
                averages.std(ddof=1) / sqrt(count),
                bias - G / mu,
            ),
        ),
        "Spitzer's identity gives the scheme's steady gap exactly; the scheme is run against it.",
    )


def push_direction() -> Finding:
    steps = [_step("any push"), _step("stiff potential")]
    general, stiff = (step.equations[0].rhs for step in steps)
    return Finding(
        "push-direction",
        f"Eq. 15 assumes that collisions push along Dn. A push along (p_A, p_B) gives the velocity "
        f"{general}. Along mobility·n, as a stiff pair potential pushes, that is {stiff} at any "
        "temperatures.",
        (
            *step_checks({"": steps}, symbolic_dimer()),
            proof_check(
                "", Identity("that minus the equilibrium velocity", stiff, printed.ONE_TEMPERATURE)
            ),
        ),
        "Derived; the push leaves γ_A x_A + γ_B x_B unchanged.",
    )


def _step(operation: str) -> Step:
    return step_of(mobility(symbolic_dimer()), operation)


def _fact(is_true: bool, detail: str) -> Check:
    return Check("", "numeric", "pass" if is_true else "fail", detail)
