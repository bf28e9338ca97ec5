import tomllib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sympy import Matrix, Rational, Symbol, eye

from derive import InputError, Problem, load_problem
from derive.reading.toml_file import read_toml

FLOOR = """\
# L'eau à température constante.
coordinates = ["x", "y"]
diffusion = [[2, 0.6], [0.6, 0.5]]
drift = [-0.1, "-gamma^2"]
walls = ["y > 0"]
start = [0, 1.0]

[parameters]
gamma = 1.5
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "floor.toml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_problem(path)

    return load


def test_decimals_are_exact_and_parameters_stay_symbols(load):
    problem, gamma = load(FLOOR), Symbol("gamma")
    assert problem.diffusion == Matrix([[20, 6], [6, 5]]) / 10
    assert problem.drift == Matrix([Rational(-1, 10), -(gamma**2)])
    assert problem.parameters == {gamma: Rational(3, 2)}
    long = load(FLOOR.replace("1.5", "1.000000000000000000000001"))
    assert long.parameters[gamma] == 1 + Rational(1, 10**24)


@pytest.mark.parametrize(
    ("written", "matrix"), [("3", 3 * eye(2)), ("[3]", 3 * eye(2)), ("[3, 4]", [[3, 0], [0, 4]])]
)
def test_diffusion_may_be_a_number_or_a_diagonal(load, written, matrix):
    assert load(FLOOR.replace("[[2, 0.6], [0.6, 0.5]]", written)).diffusion == Matrix(matrix)


def test_every_example_loads_with_all_its_values(examples):
    problems = [load_problem(path) for path in examples.glob("*.toml") if "claims" not in path.name]
    assert len(problems) >= 4
    assert not any(problem.numeric().symbols for problem in problems)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encoding_and_line_ends_change_nothing(load, encoding, line_end):
    assert load(FLOOR.replace("\n", line_end).encode(encoding)) == load(FLOOR)


@pytest.mark.parametrize(
    ("plain", "typed"),
    [
        ("gamma", "γ"),
        ("-", "−"),
        ("^", "**"),
        ("^2", "²"),
        ("0.6", '"0.6"'),
        ("0.6", '"3/5"'),
        ("0.6", ".6"),
        ("1.0", "1."),
        ("1.5", "15e-1"),
        (" ", "\N{NO-BREAK SPACE}"),
        ('"y > 0"', "“y > 0”"),
        ('"y > 0"', "‘y > 0’"),
        ('["y > 0"]', '"y > 0"'),
        ('"-gamma^2"', r'"-\frac{\gamma^3}{\gamma}"'),
        ('"-gamma^2"', r'"-\\gamma^{2}"'),
        ("diffusion", "Diffusion"),
        ("[parameters]", "[PARAMETERS]"),
        ("coordinates", "version = 1\ncoordinates"),
        (FLOOR, f"```toml\n{FLOOR}```"),
    ],
)
def test_habits_of_typing_change_nothing(load, plain, typed):
    assert load(FLOOR.replace(plain, typed)) == load(FLOOR)


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("diffusion", "difusion", "unknown key difusion. Did you mean diffusion"),
        ("1.5", "1,5", "1,5 has a decimal comma"),
        ("1.5", '"1,5"', "gamma: .*1,5 has a decimal comma"),
        ("-0.1", "-1,5", "drift .* -1,5 has a decimal comma"),
        ("-0.1", "0,05", "0,05 has a decimal comma"),
        ("0.6", "0,6", "diffusion .* decimal comma"),
        ("[0, 1.0]", "[0; 1,5]", "decimals take a point"),
        ("1.5", "3/2", "needs quotes"),
        ("1.5", "nan", "gamma: .*nan is not a finite"),
        ("1.5", "true", "gamma must be a number"),
        ("1.5", '"2*x"', "gamma .* must be a number"),
        ("gamma =", "gama =", "gama is not a parameter.*Did you mean gamma"),
        ("gamma", "e", "e is a constant"),
        ("1.5", "1.5\nγ = 2", "gamma is given twice"),
        ("1.5", "1.5\ntangent = [1, 0]", "tangent stands below"),
        ("1.5", "1.5\n[latex]\ngamma = 3", "latex: gamma must be text"),
        ("start", "Drift", "drift is given twice"),
        ("start", "drift", "given twice"),
        ('walls = ["y > 0"]', "", "walls is missing"),
        ("y > 0", "y = 0", "walls: .* not an inequality"),
        ("y > 0", "y > (0", "walls: at column 5"),
        ("start", "version = 2\nstart", "version = 2, but this release reads version 1"),
        pytest.param(FLOOR, "", "empty", id="empty"),
        pytest.param("1.5", "[" * 10_000, "nested too deeply", id="deep"),
        pytest.param("1.5", "1.5" + " " * 10**6, "limit", id="large"),
    ],
)
def test_message_names_the_file_and_the_cause(load, right, wrong, cause):
    with pytest.raises(InputError, match=rf"floor\.toml: .*{cause}"):
        load(FLOOR.replace(right, wrong))


@pytest.mark.parametrize(
    "value",
    [
        r'''"""a\"""b"""''',
        r'''"""a "b""""''',
        "'" * 3 + "a 'b'" + "'" * 3,
        r'"a\tb\nc\u00e9\\d\"e\b\f"',
        '"""a\\\n   b\n```\n“c” − .5 # d\nk = 1"""',
        "'a\ufeffb\N{NO-BREAK SPACE}'",
    ],
)
def test_valid_toml_reads_as_toml_says(tmp_path, value):
    text = f"latex = {value} # it's \"\nwalls = '−'\n"
    (path := tmp_path / "valid.toml").write_bytes(text.encode())
    assert read_toml(path, ["latex", "walls"]) == tomllib.loads(text)


@pytest.mark.parametrize(
    ("drift", "rest"),
    [
        (r"\Gamma(1 + x)", "[parameters]\nGamma = 2"),
        (r"I_0(1 + x)", "[parameters]\n'I_{0}' = 2"),
        (r"Θ(1 + x)", "[parameters]\n'Θ' = 2"),
        (r"K_1(1 + x)", "start = 'K_1'"),
        (r"gamma (1 + x)", ""),
        (r"H(1 + x)", "start = '2H'"),
        (r"Pi*(1 + x)", ""),
        (r"\mathrm{Pe}(1 + x)", "start = 'Pe/2'"),
    ],
)
def test_a_name_that_a_file_declares_or_uses_stays_a_factor(load, drift, rest):
    problem = load(f"coordinates = 'x'\ndiffusion = 1\nwalls = 'x > 0'\ndrift = '{drift}'\n{rest}")
    assert problem.drift[0] == problem.symbols[0] * (1 + Symbol("x"))


@pytest.mark.parametrize(
    ("drift", "product"),
    [
        (r"\Gamma(1 + x)", "Gamma*(x + 1)"),
        ("E_1(1 - x)", "E_1*(1 - x)"),
        ("k(x)", "k*x"),
        (r"\mathrm{Pe}(1 - x)", "Pe*(1 - x)"),
    ],
)
def test_a_factor_without_a_value_keeps_its_meaning_and_brings_a_warning(drift, product):
    with pytest.warns(UserWarning, match="is read as the product"):
        assert str(Problem("x", 1, "x > 0", [drift]).drift[0]) == product


def test_a_function_of_a_plain_argument_is_no_factor():
    assert str(Problem("x", 1, "x > 0", ["J_0(x)"]).drift[0]) == "besselj(0, x)"


def test_code_page_is_not_guessed(load):
    with pytest.raises(InputError, match="line 4 is not UTF-8"):
        load(FLOOR.replace("à température", "").replace("gamma", "γ").encode("cp1253"))


@pytest.mark.parametrize("name", ["absent.toml", "."])
def test_path_that_cannot_be_read_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        load_problem(tmp_path / name)


SLIPS = [*"\"'[]{},.=#\\-−0179exy^<> \n", "", '"""', "[[", "true", "inf", "1979-05-27"]


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.integers(30, len(FLOOR)), st.sampled_from(SLIPS)), max_size=3))
def test_any_slip_gives_a_problem_or_our_own_error(load, slips):
    text = FLOOR
    for place, slip in slips:
        text = text[:place] + slip + text[place + 1 :]
    try:
        assert isinstance(load(text), Problem)
    except InputError as error:
        assert "floor.toml: " in str(error)
