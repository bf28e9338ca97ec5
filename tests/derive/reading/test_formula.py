from contextlib import suppress
from functools import partial

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Abs, Rational, erfc, exp, pi, sqrt
from sympy.logic.boolalg import Boolean

from derive import InputError, Problem, read_formula
from derive.export.symbolic import as_mathematica
from derive.formula import Formula
from derive.printing.notation import Notation
from derive.printing.printer import Printer
from derive.printing.text import Text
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
    r"\frac{I_0(a\sqrt{x})}{x\,I_0(\sqrt{x})}": sp.besseli(0, a * sqrt(x))
    / (x * sp.besseli(0, sqrt(x))),
    r"K_{1/3}(x) + J_\alpha^2\left(x\right)": sp.besselk(Rational(1, 3), x)
    + sp.besselj(alpha, x) ** 2,
    "Y_1(x) + K0(x) + I₁(x)": sp.bessely(1, x) + sp.besselk(0, x) + sp.besseli(1, x),
    r"\Gamma(1.5) + \Gamma(a, x) + \gamma(a, x)": sqrt(pi) / 2
    + sp.uppergamma(a, x)
    + sp.lowergamma(a, x),
    "gamma*gamma(1.5)": gamma * sqrt(pi) / 2,
    r"\gamma(1 + x) + K_A(1 + x) + a(x/b)^2": (gamma * (1 + x))
    + sp.Symbol("K_A") * (1 + x)
    + a * x**2 / b**2,
    r"\Theta(t-1)": sp.Heaviside(t - 1),
    r"\mathrm{Erfc}(x) + {\rm erf}(x) + \mathop{\rm Ei}(x)": erfc(x) + sp.erf(x) + sp.Ei(x),
    "E_1(x) + E1(a) + expint(b) + expint(2, t)": sum(sp.expint(1, y) for y in (x, a, b))
    + sp.expint(2, t),
    r"{a + 1 \over 2 b} + {\bf x} + {\cal A} + D_{\rm A}": (a + 1) / (2 * b) + x + A + D_A,
    r"\frac{\tanh\sqrt{x}}{\sqrt\pi} + \exp\frac{a}{b}": sp.tanh(sqrt(x)) / sqrt(pi) + exp(a / b),
    r"\bar{D}_A + \overline{D_A} + \bar D_A - D_A": 3 * sp.Symbol("D_bar_A") - D_A,
    r"x' + x^\prime + x''": 2 * sp.Symbol("x_prime") + sp.Symbol("x_prime_prime"),
    r"{\rm e}^{\mathrm{i} x}": exp(sp.I * x),
    r"\left\{\begin{array}{ll} a & x < 0 \\ b & \mbox{else}\end{array}\right.": sp.Piecewise(
        (a, x < 0), (b, True)
    ),
    r"\int_0^x a x\,dx\,e^x": sp.Integral(a * x, (x, 0, x)) * exp(x),
    r"\int_0^\infty \frac{\mathrm{d}x}{1 + x^2} - a": sp.Integral(1 / (1 + x**2), (x, 0, sp.oo))
    - a,
    r"\sum_{b=1}^{\infty} x^b + a": sp.Sum(x**b, (b, 1, sp.oo)) + a,
    "Integral(x*a, (x,0,1), (a, 0, oo))": sp.Integral(x * a, (x, 0, 1), (a, 0, sp.oo)),
    "Exp[-x] Erfc[x]": exp(-x) * erfc(x),
    r"1.5*^-3 \[Alpha] + 2.5`20": Rational(3, 2000) * alpha + Rational(5, 2),
    "1/2 E^-x Sqrt[Pi] + I (* a remark *)": exp(-x) * sqrt(pi) / 2 + sp.I,
    "{{1,2},{a, Subscript[D, A]}}": sp.Matrix([[1, 2], [a, D_A]]),
    "Log[2, x] + ArcTan[a, b]": sp.log(x) / sp.log(2) + sp.atan2(b, a),
    "Gamma[a, x] BesselK[0,x]": sp.uppergamma(a, x) * sp.besselk(0, x),
    "Piecewise[{{a, x < 0 || x > 1 && b == 2}}]": sp.Piecewise(
        (a, (x < 0) | ((x > 1) & sp.Eq(b, 2))), (0, True)
    ),
    "1./x.^2.*exp(-a.*t);": exp(-a * t) / x**2,
    "[a, 1; b - 1, 2]": sp.Matrix([[a, 1], [b - 1, 2]]),
    "[a, b]  if x > 0\n[b, b]  otherwise": sp.Matrix([sp.Piecewise((a, x > 0), (b, True)), b]),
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
    r"\sqrt[a]{x} + \sqrt[10]x": x ** (1 / a) + x ** Rational(1, 10),
    "Gamma[a, 0, x]": sp.lowergamma(a, x),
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
        ("Erfcc[x]", "Did you mean erfc"),
        (r"\frac{\mathrm{d}x}{\mathrm{d}t}", "derivative"),
        (r"\frac{d^2x}{dt^2}", "derivative"),
        (r"\frac{d}{dt} x", "derivative"),
        (r"{{\rm d}x \over {\rm d}t}", "derivative"),
        (r"\mathrm{d}x/\mathrm{d}t", "derivative"),
        (r"\frac{\Delta x}{\Delta t}", "derivative"),
        (r"\partial_t P", "derivative"),
        ("dx/dt", "derivative"),
        ("f'(x)", "derivative"),
        (r"a\,\mathrm{d}t", "differential"),
        ("D^{(1)}", "superscript of D is ambiguous"),
        (r"D^{(n)}_A", "superscript"),
        (r"D^{\mathrm{eff}}", "superscript"),
        (r"D^{\rm eff}", "superscript"),
        ("1d-3", r"Write 1e-3, or 1\*d - 3"),
        ("2.5D0", "ambiguous"),
        ("1 + 2i", r"2\*sqrt\(-1\)"),
        (r"\theta(t - 1)", "Heaviside.*product"),
        (r"H(x - a)", "Heaviside.*product"),
        (r"u(t - 1)", "Heaviside.*product"),
        (r"\delta(x - 1)", "not a known function"),
        (r"\zeta(3)", "not a known function"),
        (r"\hat{c}(s)", "not a known function"),
        (r"E_\alpha(-t)", "not a known function"),
        (r"P_2(\cos x)", "not a known function"),
        (r"\mathrm{Ai}(x + 1)", "not a known function"),
        (r"\operatorname{sinc} (x + 1)", "not a known function"),
        ("gamma (1 + x)", r"gamma\(...\), or gamma\*\(...\)"),
        ("D[x^2, x] Exp[x]", "not a known function"),
        ("E^(-x)", "ambiguous"),
        ("xe^{-x}", "ambiguous"),
        (r"2\frac{1}{2}", "ambiguous"),
        (r"\mathcal{D}/D", "two fonts"),
        (r"\tanh\sqrt{x}\,a", "ambiguous"),
        ("a.^b.^x", "ambiguous"),
        ("[a b; x t]", "ambiguous"),
        ("[0,5; 1,5]", "decimal comma"),
        (r"\int_0^1 x + a\,dx", "brackets"),
        (r"x + \infty", "not a finite"),
        (r"\mathcal{L}\{x\}", "not a known function"),
        ("EulerGamma + Log[x]", "constant"),
        ("gamma(1e6)", "limit"),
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


def test_a_declared_name_is_a_symbol_wherever_it_stands():
    declared = {x.name: x for x in sp.symbols("Gamma I_0 d theta a x")}
    Gamma, I_0, d, theta = list(declared.values())[:4]
    found = read_formula(r"\Gamma(1.5) I_0(x) + \theta(x) + \sqrt{ax} + xe^{-x}", declared=declared)
    assert found == 3 * Gamma * I_0 * x / 2 + theta * x + sqrt(a * x) + x * exp(-x)
    assert read_formula("1d-3 + b", declared=declared) == d - 3 + b


def test_a_function_of_time_is_not_taken_for_a_factor():
    names = {"c": a, "t": t}, {"c(t)": "c"}
    assert read_statement(r"c\left( t \right) + c (1 + t)", *names).right == a + a * (1 + t)
    with pytest.raises(InputError, match="not known at this argument"):
        read_statement("c(2t)", *names)


def test_shorthands_and_conditions_may_follow_a_formula():
    found = read_statement("v = p + q\n  where p = 2*q\n        q = a\n  for a > 0")
    assert (found.right, found.conditions) == (3 * a, (a > 0,))
    with pytest.raises(InputError, match="through itself"):
        read_statement("p where p = q, q = p + 1")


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
    r"log max Piecewise Matrix True and \begin{cases} \end{cases} \begin{pmatrix} \end{pmatrix} ² "
    r"\over \rm \bar \mathrm ' I_0( K_{ \Gamma( Exp[ Piecewise[ Integral( Sum[ \int_ \sum_ dx oo ; "
    r".* *^ || or if where (* *) \[Alpha] Subscript["
)


@settings(max_examples=600)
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


FUNCTIONS = [exp, erfc, sp.sin, sp.log, sp.coth, sp.asinh, sp.gamma, sp.Ei, Abs]
FUNCTIONS += [partial(f, n) for f in (sp.besseli, sp.besselk, sp.expint) for n in (1, 2)]
FUNCTIONS += [partial(sp.besselj, alpha), partial(sp.bessely, Rational(1, 3))]
FUNCTIONS += [partial(sp.uppergamma, a), lambda y: sp.Piecewise((y, x > a), (1, True))]


def grown(parts):
    return st.one_of(
        st.builds(sp.Add, parts, parts),
        st.builds(sp.Mul, parts, parts),
        st.builds(lambda y, n: y**n, parts, st.sampled_from([-2, -1, -sp.S.Half, sp.S.Half, 2, a])),
        st.builds(lambda f, y: f(y + x), st.sampled_from(FUNCTIONS), parts),
    )


LEAVES = [x, D_A, alpha, lam, pi, sp.Integer(3), Rational(-2, 7), Rational(2, 10**12) * a]


@settings(max_examples=80)
@given(st.recursive(st.sampled_from(LEAVES), grown, max_leaves=5))
def test_our_text_latex_and_mathematica_read_back_to_the_same_value(formula):
    assume(not formula.has(sp.I, sp.zoo, sp.nan, sp.E, sp.re, sp.exp_polar))
    point = {x: 0.37, D_A: 0.61, alpha: 0.83, lam: 0.29, a: 0.53}
    value = formula.subs(point).evalf()
    assume(value.is_finite and abs(value) < 1e100)
    texts = [str(formula), Text(Notation())(formula), Printer(Notation())(formula)]
    texts.append(as_mathematica(Formula(a, formula), Problem("y", 1, "y > 0")))
    for text in texts:
        again = read_formula(text).subs(point)
        assert complex(again) == pytest.approx(complex(value), rel=1e-9), text
