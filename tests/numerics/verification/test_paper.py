"""Each printed formula is corrupted, and each route that applies must reject it."""

from dataclasses import replace

import pytest
from sympy import Add, ImmutableMatrix, Max, Piecewise, S, sqrt

from derive import Dimer
from derive.paper import printed
from derive.paper.numbering import DEFINITIONS, PLACES
from derive.paper.printed import EQUATIONS, ONE_TEMPERATURE
from numerics.laplace.values import Value
from numerics.verification import talbot
from numerics.verification.paper import against_derived
from numerics.verification.proofs.sampling import sample_identity
from numerics.verification.routes import paper

FACTORS = pytest.mark.parametrize("k", [-1, 2, sqrt(2)], ids=["sign", "two", "root"])


def corrupted(formula, k):
    """With one term, of the last entry or the first case, times k. A zero becomes k."""
    if formula.is_Matrix:
        return ImmutableMatrix(*formula.shape, [*formula[:-1], corrupted(formula[-1], k)])
    if formula.is_Piecewise:
        (value, test), *rest = formula.args
        return Piecewise((corrupted(value, k), test), *rest)
    if isinstance(formula, Max):
        return Max(0, k * formula.args[1])
    return S(k) if formula == 0 else formula + (k - 1) * Add.make_args(formula)[-1]


def verdicts(checks, id):
    return [check.verdict for check in checks if check.id == id]


def test_every_numbered_equation_is_a_claim_or_a_definition():
    numbers = {
        f"{part}{n + 1}" for part, count in (("", 15), ("A", 16), ("B", 7)) for n in range(count)
    }
    assert set(EQUATIONS) == set(PLACES) == numbers - set(DEFINITIONS)


@FACTORS
@pytest.mark.parametrize("number", EQUATIONS)
def test_the_symbolic_and_the_numeric_route_reject_a_corrupted_formula(number, k):
    checks = paper.formula_checks(number, corrupted(EQUATIONS[number], k))
    routes = ["numeric"] if number == "A7" else ["symbolic", "numeric"]
    assert {check.route: check.verdict for check in checks} == dict.fromkeys(routes, "fail")


def test_a7_fails_for_a_solution_that_grows_away_from_the_wall():
    decay = against_derived("A7", EQUATIONS["A7"])
    assert sample_identity(replace(decay, left=1 / decay.left), ()).counterexample


def test_eq_12_fails_if_it_is_not_the_tensor_of_eq_10(monkeypatch):
    monkeypatch.setattr(printed, "NOISE", printed.NOISE / sqrt(2))
    assert verdicts(paper.formula_checks("12", EQUATIONS["12"]), "12") == ["fail", "fail"]


@FACTORS
@pytest.mark.parametrize("number", ["A13", "A14"])
def test_talbot_rejects_a_corrupted_formula(number, k):
    claims = EQUATIONS | {number: corrupted(EQUATIONS[number], k)}
    assert verdicts(paper.talbot_checks(claims, Dimer()), number) == ["fail"]


@FACTORS
@pytest.mark.parametrize("numbers", [("13", "14", "15", "A16"), ("A14",)])
def test_monte_carlo_rejects_a_corrupted_formula(numbers, k):
    claims = EQUATIONS | {x: corrupted(EQUATIONS[x], k) for x in numbers}
    checks = paper.simulation_checks(claims, 5000, rng=0)
    assert [verdicts(checks, x) for x in numbers] == [["fail"]] * len(numbers)


def test_at_one_temperature_the_derived_velocity_is_the_printed_one():
    (equation,) = Dimer().cm_velocity_two_temperatures.steps[-1].equations
    assert equation.rhs == ONE_TEMPERATURE


def test_talbot_takes_in_the_users_own_values_where_mpmaths_defaults_are_wrong():
    far = Dimer(D_A=0.013, D_B=0.0075, x_A0=2.5, x_B0=-2.5)
    check = paper.talbot_checks(EQUATIONS, far)[1]
    assert (check.verdict, "6 parameter sets" in check.detail) == ("pass", True)


def test_an_inversion_that_does_not_converge_is_inconclusive(monkeypatch):
    def nonsense(F, times, digits, arithmetic):
        return [Value(time, 1.7e6, float("inf"), False, "") for time in times]

    monkeypatch.setattr(talbot, "invert_at", nonsense)
    assert verdicts(paper.talbot_checks(EQUATIONS, Dimer()), "A14") == ["inconclusive"]
