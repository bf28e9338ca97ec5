"""`check --via equations`, which tests a formula with no derivation."""

import pytest

from derive import InputError, Problem, load_problem
from derive.problems import problem as problem_module
from numerics.verification.check import check

XY = ["x", "y"]
LINE = Problem("x", 1, "x > 0", start=[1])
IMAGES = "(exp(-(x-1)^2/(4*t)) + exp(-(x+1)^2/(4*t)))/sqrt(4*pi*t)"
HARRISON = "sqrt(1 + x/sqrt(x^2 + y^2))*exp(-sqrt(x^2 + y^2) - x)/(x^2 + y^2)^(1/4)"


@pytest.fixture(autouse=True)
def no_derivation(monkeypatch):
    monkeypatch.setattr(problem_module, "derive_result", lambda *_: pytest.fail("it derived"))


def by_equations(name, formula, problem=None, assume=()):
    return check(name, formula, assume, problem, via="equations")


def gaussians(*centres):
    return " + ".join(f"exp(-(x - ({c}))^2/(4*t))/sqrt(4*pi*t)" for c in centres)


def test_the_method_of_images_is_proved():
    assert by_equations("density", IMAGES, LINE).proved


@pytest.mark.parametrize(
    ("formula", "equation"),
    [
        (IMAGES.replace("4*t", "2*t"), "the Fokker-Planck equation"),
        (gaussians(1), "the wall condition"),
        (f"{IMAGES} + 1e-30", "the decay far from the wall"),
        (f"2*{IMAGES}", "the start with unit mass"),
        (f"{IMAGES} + 1 - abs(x - 5)/(x - 5)", "continuity"),
        (gaussians(2, -2), "the start with unit mass"),
        # A source and a sink elsewhere keep the mass, and vanish near the start.
        (f"{IMAGES} + {gaussians(8, -8)} - ({gaussians(9, -9)})", "the start with unit mass"),
    ],
)
def test_the_equation_that_a_density_breaks_is_named(formula, equation):
    found = by_equations("density", formula, LINE)
    assert (found.verdict, found.equation) == ("different", equation)


@pytest.mark.parametrize("step", ["1 + abs(t - 2)/(t - 2)", "atan(t - 2) + atan(1/(t - 2)) + pi/2"])
def test_a_step_that_no_derivative_shows_is_found(step):
    line = Problem("x", 1, "x > 0", start=[0])
    assert by_equations("mean", "2*sqrt(t/pi)", line).proved
    assert by_equations("mean", f"2*sqrt(t/pi) + {step}", line).equation == "continuity in time"


def test_zero_is_no_steady_density():
    assert (
        by_equations("steady_density", "0", Problem("x", 1, "x > 0", ["F"])).verdict == "different"
    )


def test_a_formula_that_cannot_be_differentiated_is_undecided():
    assert by_equations("density", "besselk(x, t)", LINE).verdict == "undecided"


def test_a_velocity_must_hold_in_every_regime_that_is_allowed():
    file = Problem(list("abc"), 1, ["a > b", "b > c"], ["F", 0, 0], parameters={"F": -3})
    assert by_equations("velocity", "[F/3, F/3, F/3]", file).counterexample["F"] > 0
    assert by_equations("velocity", "[F/3, F/3, F/3]", file, "F < 0").proved
    assert by_equations("velocity", "[min(F, 0)/3 + max(F, 0), min(F, 0)/3, min(F, 0)/3]", file)


def test_ranked_particles_have_their_known_gap_rates():
    ranked = Problem(list("abc"), [0.5, 1, 1.5], ["b > a", "c > b"], [1, 0, 0], push="normal")
    assert by_equations("gap_rates", "[8/9, 4/15]", ranked).proved


def test_no_rates_pass_where_the_gaps_are_not_exponential():
    assert "skew symmetry" in by_equations("gap_rates", "[2, 2]", load_problem("tandem")).equation


def test_the_papers_numbers_work_where_they_are_results():
    assert by_equations("14", "(D_A*F_B + D_B*F_A)/(D_A + D_B)*t").proved
    assert not by_equations("A13", "exp(-w_0*sqrt(s/alpha))/sqrt(alpha*s)")
    with pytest.raises(InputError, match="no equations of its own"):
        by_equations("A5", "0")


def test_a_result_without_equations_says_what_it_needs():
    with pytest.raises(InputError, match="flat walls"):
        by_equations("mean", "[0, 0]", load_problem("cavity"))


def test_contradictory_assumptions_are_bad_input():
    with pytest.raises(InputError, match="no values"):
        by_equations("v_B", "1", assume="D_A < 0")


def test_taylor_dispersion_is_tested_by_numbers_and_says_so():
    formula = "[[D_1 - D_12^2/D_2 + 2*U^2*h^2/(105*D_2), 0], [0, 0]]"
    found = by_equations("effective_diffusion", formula, load_problem("channel_flow"))
    assert (found.verdict, found.proved, found.digits) == ("equal", False, 15)


def test_harrisons_density_is_accepted_and_a_wrong_normalisation_is_named():
    tandem = load_problem("tandem")
    assert by_equations("steady_density", f"2*{HARRISON}/sqrt(pi)", tandem)
    found = by_equations("steady_density", HARRISON, tandem)
    assert found.diagnosis.startswith("it meets every equation but the normalisation")
    assert "x > 0" in by_equations("steady_density", "y*exp(-2*x)", tandem).equation


def test_a_pole_that_meets_the_equations_at_every_point_is_rejected():
    disc = Problem(XY, 1, "x^2 + y^2 < 1", start=[0.5, 0])
    assert by_equations("steady_density", "1/pi", disc)
    half = Problem(XY, 1, ["x^2 + y^2 < 1", "y > 0"], start=[0, 0.5])
    flow = "2/pi + log(((x - 1)^2 + y^2)/((x + 1)^2 + y^2))/100"
    assert "source" in by_equations("steady_density", flow, half).equation
