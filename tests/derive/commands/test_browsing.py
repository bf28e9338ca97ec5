import pytest


def test_list_names_what_a_problem_has(run, examples):
    assert "cm_velocity_two_temperatures" in run("list").out
    listed = run("list", "--problem", examples / "cavity.toml", "--json").json
    assert [result["name"] for result in listed["results"]] == ["reflection", "wall_drift"]


def test_show_defines_the_shorthands_and_states_the_conditions(run):
    out = run("show", "A14").out
    assert "alpha = (D_A + D_B)/2" in out
    assert "F_w < 0, w_0 > 0" in out


def test_steps_lead_from_the_current_to_the_result(run):
    steps = run("show", "A14", "--steps", "--json").json["steps"]
    operations = [step["operation"] for step in steps]
    way = ["current", "chain rule", "laplace", "fourier", "solution", "partial fractions", "toward"]
    assert [x for x in operations if x in way] == way
    assert "(A13)" in run("show", "A14", "--steps").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["show", "A41"], "Did you mean"),
        (["show", "A14", "--format", "pyton"], "Did you mean python?"),
        (["latex", "wall_densty"], "Did you mean wall_density?"),
        (["latex", "v_B", "--out", "no/such/folder/a.tex"], "Cannot write"),
        (["list", "--problem", "absent.toml"], "absent.toml"),
    ],
)
def test_a_slip_gets_one_message(run, arguments, cause):
    outcome = run(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
