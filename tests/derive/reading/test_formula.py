from contextlib import suppress

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Abs, Rational, erfc, exp, pi, sqrt
from sympy.logic.boolalg import Boolean

from derive import InputError, read_formula
from derive.reading.formula import read_conditions, read_statement

a, b, t, x, A, E, F, I, N, S = sp.symbols("a b t x A E F I N S")
alpha, beta, gamma, lam, D_A, Pe, w0 = sp.symbols("alpha beta gamma lambda D_A Pe w0")

MEANINGS = {
    "gamma*t": gamma * t,
    "beta*t": beta * t,
    "lambda*t": lam * t,
    "S+A": S + A,
    "N*exp(x)": N * exp(x),
    "E*I": E * I,
    "2^3": 8,
    "2**3**2": 512,
    "-x^2": -(x**2),
    "2^-1": Rational(1, 2),
    "a/b/x": a / (b * x),
    "a/b*x": a * x / b,
    "a - b - x": a - b - x,
    "a -b": a - b,
    "w0*F": w0 * F,
    "Pe*t": Pe * t,
    "2 D_A t": 2 * D_A * t,
    "x^2 a": x**2 * a,
    "a b^2": a * b**2,
    "α·t − 1": alpha * t - 1,
    "x² + D₁ + x⁻¹": x**2 + sp.Symbol("D_1") + 1 / x,
    "0.1 + 1e-3 + .5 + 2.": Rational(2601, 1000),
    "a {D}_{A} + b": a * D_A + b,
    "D_{AB}": sp.Symbol("D_AB"),
    r"D_{A} + D_\mathrm{A}": 2 * D_A,
    r"e^{-t}/\sqrt{\pi t}": exp(-t) / sqrt(pi * t),
    r"\operatorname{erfc}\!\left(x\right)": erfc(x),
    r"\tfrac12": Rational(1, 2),
    r"\frac12 x + \frac a b + \sqrt2 x": x / 2 + a / b + sqrt(2) * x,
    r"\frac{\sqrt2}3": sqrt(2) / 3,
    r"\sqrt[3]{x}": x ** Rational(1, 3),
    r"\sin^2 x + \sin x\cos x": sp.sin(x) ** 2 + sp.sin(x) * sp.cos(x),
    "|a| |b - |x||": Abs(a) * Abs(b - Abs(x)),
    "exp(x)^2": exp(2 * x),
    "max(0,1) + [a + b]*2": 1 + 2 * a + 2 * b,
    r"D^2_A + D^{3}_{A}": D_A**2 + D_A**3,
    r"\sin x/\cos x + √3/2": sp.sin(x) / sp.cos(x) + sqrt(3) / 2,
    "besselk(0, sqrt(x))": sp.besselk(0, sqrt(x)),
    "1.5×10⁻³": Rational(3, 2000),
    "erf(x) + erfc(x)": sp.erf(x) + erfc(x),
    "[a, b]": sp.Matrix([a, b]),
    "Matrix([[a, b]])": sp.Matrix([[a, b]]),
    "Matrix([[a], [b]])/2": sp.Matrix([a, b]) / 2,
    "[[1,2],[3,4]]": sp.Matrix([[1, 2], [3, 4]]),
    r"\left(\begin{array}{c} a \\ b \end{array}\right)": sp.Matrix([a, b]),
    r"\begin{pmatrix} a & 0 \\ 0 & b \\ \end{pmatrix}.": sp.diag(a, b),
    "Piecewise((a, Eq(x, 0)), (b, True))": sp.Piecewise((a, sp.Eq(x, 0)), (b, True)),
    r"\begin{cases} a, & \text{if } x<0 \\ b & \text{otherwise}\end{cases}": sp.Piecewise(
        (a, x < 0), (b, True)
    ),
}


@pytest.mark.parametrize("text", MEANINGS)
def test_formula_means_what_a_reader_would_take_it_to(text):
    assert read_formula(text) == MEANINGS[text]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a/2b", "column 4.*ambiguous"),
        ("1/2 t", "ambiguous"),
        ("e^-2t", "ambiguous"),
        (r"\alpha^23", "ambiguous"),
        (r"\sin 2x", "ambiguous"),
        (r"\sin^{-1}(x)", "ambiguous"),
        ("√2x", "ambiguous"),
        ("log x/2", "ambiguous"),
        ("x^{(0)}", "ambiguous"),
        ("1.5 x 10^3", "ambiguous"),
        (r"\log_{10}(x)", "natural"),
        ("Erfc[x]", "Did you mean erfc"),
        ("1,000", "or 1000 if"),
        ("0,5*t", "decimal comma"),
        ("exp(0,5)", "decimal comma"),
        ("0{,}5", "decimal comma"),
        ("1 000", "side by side"),
        ("1.2.3", "side by side"),
        ("airyai(x)", "not a known function"),
        ("a + (b", "column 5.*never closed"),
        ("a + b)", "column 6.*closes nothing"),
        ("a +", "ends too early"),
        ("a + * b", "column 5"),
        ("x!", "column 2"),
        (r"\int x", r"\\int"),
        ("1/0", "division by zero"),
        ("nan", "not a finite"),
        ("", "empty"),
        ("x > 1", "condition"),
        ("__import__('os').getcwd()", "column 1"),
        ("9^9^9^9", "limit"),
        ("((2*x)^999)^999", "limit"),
        ("exp(exp(exp(exp(9))))", "limit"),
        ("exp(x + 10^8*log(9))", "limit"),
        ("1e999999999", "limit"),
        pytest.param("(" * 10_000 + "x" + ")" * 10_000, "limit", id="brackets"),
        pytest.param("-" * 10_000 + "x", "limit", id="signs"),
        pytest.param("x^" * 10_000 + "x", "limit", id="powers"),
        pytest.param("9^999*" * 5000 + "x", "limit", id="product"),
        pytest.param("exp(-" * 40 + "1" + ")" * 40, "limit of 8", id="functions of a number"),
        pytest.param("max(" + "x," * 300 + "y)", "limit of 20", id="arguments"),
        pytest.param("*".join(f"√{10**20 + i}" for i in range(70)), "digits", id="roots"),
        pytest.param("x+" * 60_000, "limit", id="length"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_formula(text)


def test_power_with_a_long_decimal_is_read_exactly():
    found = read_formula("(24*x/5)^0.723456789")
    assert float(found.subs(x, 1)) == pytest.approx(4.8**0.723456789, rel=1e-14)


def test_formula_that_sympy_cannot_finish_is_refused(monkeypatch):
    monkeypatch.setattr("derive.reading.limits.SECONDS", 0.01)
    with pytest.raises(InputError, match="working the formula out"):
        read_formula("+".join(f"max(y{i}, z{i}, w{i})" for i in range(2000)))


def test_unknown_symbol_gets_the_nearest_one():
    with pytest.raises(InputError, match=r"D_a.*Did you mean D_A"):
        read_formula("2*D_a", {"D_A": D_A, "t": t})


def test_latex_splits_letters_only_where_the_whole_is_no_name():
    symbols = {"a": a, "t": t, "D_A": D_A, "Pe": Pe}
    assert read_formula(r"\sqrt{at} + D_At + Pe", symbols) == sqrt(a * t) + D_A * t + Pe


def test_left_hand_side_and_limit_are_set_apart():
    found = read_statement(
        r"\begin{align} c(t) &\to 2a \\ &\quad + b \qquad (t\to\infty). \end{align}"
    )
    assert (found.right, found.limit) == (2 * a + b, "∞")


def test_left_hand_side_with_a_factor_is_not_dropped():
    with pytest.raises(InputError, match="left-hand side"):
        read_statement("2 c(t) = a")


def test_chain_of_inequalities_keeps_its_order():
    assert read_conditions("0 < x ≤ 1, a ≠ b") == [sp.Lt(0, x), x <= 1, sp.Ne(a, b)]


PIECES = (
    r"a x_1 e 0 1 9 2.5 + - * / ^ ( ) [ ] { } | , . = < & _ \\ \frac \sqrt \left( \right) exp "
    r"log max Piecewise Matrix True and \begin{cases} \end{cases} \begin{pmatrix} \end{pmatrix} ²"
)


@settings(max_examples=800)
@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES.split()), max_size=12).map(" ".join))
def test_any_text_gives_an_expression_or_our_own_error(text):
    for read in (read_formula, lambda text: read_statement(text, {"a": a}).right):
        try:
            found = read(text)
        except InputError:
            continue
        assert isinstance(found, sp.Expr | sp.MatrixBase)
    with suppress(InputError):
        assert all(isinstance(condition, Boolean) for condition in read_conditions(text))


def grown(parts):
    return st.one_of(
        st.builds(sp.Add, parts, parts),
        st.builds(sp.Mul, parts, parts),
        st.builds(lambda y, n: y**n, parts, st.sampled_from([-2, -1, -sp.S.Half, sp.S.Half, 2, a])),
        st.builds(lambda f, y: f(y), st.sampled_from([exp, erfc, sp.sin, sp.log]), parts),
    )


LEAVES = [x, D_A, alpha, lam, pi, sp.Integer(3), Rational(-2, 7)]


@settings(max_examples=200)
@given(st.recursive(st.sampled_from(LEAVES), grown, max_leaves=6))
def test_what_sympy_prints_as_text_or_latex_reads_back_to_the_same_value(formula):
    assume(not formula.has(sp.I, sp.zoo, sp.nan, sp.E))
    point = {x: 0.37, D_A: 0.61, alpha: 0.83, lam: 0.29, a: 0.53}
    for text in str(formula), sp.latex(formula):
        value = complex(read_formula(text).subs(point))
        assert value == pytest.approx(complex(formula.subs(point)), rel=1e-9), text
