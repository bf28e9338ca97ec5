from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Eq, ImmutableMatrix, Integral, Piecewise, Rational, Sum, exp, oo, sin, symbols

from derive import Problem, read_formula
from derive.formula import Equation
from derive.printing.conditions import cases_of, simplest_relation
from derive.printing.lines import break_lines
from derive.printing.notation import Notation
from derive.printing.printer import Printer
from derive.printing.products import tidy_products
from derive.printing.text import Text
from derive.printing.widths import width

a, b, k, n, x, y = symbols("a b k n x y")
tex, text = Printer(Notation()), Text(Notation())


@pytest.mark.parametrize(
    ("relation", "written"),
    [
        (-(k - 1) * (k + 1) > 0, "k**2 < 1"),
        (1 - 4 * k**2 > 0, "k**2 < 1/4"),
        (-a < 0, "a > 0"),
        (a * b - k**2 > 0, "a*b > k**2"),
        (-(2**0.5) * (a - b) >= 0, "b >= a"),
        (Eq(2 * a - 2 * b, 0), "a == b"),
        ((a + b) * (k + 2) < 0, "(a + b)*(k + 2) < 0"),
    ],
)
def test_conditions_read_as_by_hand(relation, written):
    assert text(relation) == written


SMALL = st.integers(-3, 3)
FACTORS = st.builds(lambda i, j, m: i * a + j * b + m, SMALL, SMALL, SMALL)


@settings(max_examples=60)
@given(FACTORS, FACTORS, st.sampled_from([-1, 1]), st.sampled_from([1, -2, Rational(-1, 10**7)]))
def test_tidying_changes_neither_a_value_nor_a_truth(first, second, order, number):
    product = number * (first + Rational(1, 10**6)) * (first - Rational(1, 10**6)) * second**order
    for point in ({a: Rational(2, 7), b: Rational(-5, 11)}, {a: Rational(-9, 13), b: 2}):
        if product.free_symbols and (value := product.subs(point)).is_finite:
            assert tidy_products(product).subs(point) == value
            assert simplest_relation(product > 0).subs(point) == (value > 0)


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        (-(k - 1) * (k + 1), "1 - k^{2}"),
        (-(a - b) / k, r"\frac{b - a}{k}"),
        (((10**6 * x - 1) / 10**6).factor(), "x - 10^{-6}"),
    ],
)
def test_products_read_as_by_hand(formula, written):
    assert tex(tidy_products(formula)) == written


@pytest.mark.parametrize(
    ("formula", "as_tex", "as_text"),
    [
        ("2e-12", r"2\times 10^{-12}", "2e-12"),
        ("-1.5e-12*x/y", r"-\frac{1.5\times 10^{-12} x}{y}", "-1.5e-12*x/y"),
        ("2e-12/3", r"\frac{2\times 10^{-12}}{3}", "2e-12/3"),
        ("6.02214076e23", r"6.02214076\times 10^{23}", "6.02214076e23"),
        ("0.37/x", r"\frac{0.37}{x}", "0.37/x"),
        ("45/256", r"\frac{45}{256}", "45/256"),
        ("1/3", r"\frac{1}{3}", "1/3"),
    ],
)
def test_numbers_take_their_shortest_form(formula, as_tex, as_text):
    assert (tex(read_formula(formula)), text(read_formula(formula))) == (as_tex, as_text)


@settings(max_examples=40)
@given(st.fractions(-(10**9), 10**9, max_denominator=10**4), st.integers(-30, 30))
def test_no_number_is_rounded(fraction, power):
    number = Rational(fraction * Fraction(10) ** power)
    for formula in (number, number * x / y, number / (x + 1), x - number):
        assert (read_formula(text(formula)) - formula).cancel() == 0
    assert read_formula(f"${tex(number * x)}$") == number * x


def test_a_vector_has_one_list_of_cases():
    problem = Problem(["x", "y"], [[1, "k"], ["k", 1]], "y > 0", [0, "-g"])
    assert problem.effective_diffusion.latex().count(r"\begin{cases}") == 1
    assert str(problem.velocity).splitlines() == [
        "v = [g*k, 0]  if g > 0",
        "    [0, -g]   otherwise",
        "  for k**2 < 1",
    ]


def test_shared_cases_give_each_entry_its_own_value():
    three = Piecewise((1, a < 0), (2, Eq(a, 0)), (3, True))
    vector = ImmutableMatrix(
        [three, Piecewise((4, a < 0), (5, True)), Piecewise((6, Eq(a, 0)), (7, True)), 8]
    )
    assert [case for case, _ in cases_of(vector)] == [vector.subs(a, at) for at in (-1, 0, 1)]
    assert cases_of(ImmutableMatrix([three, Piecewise((4, b < 0), (5, True))])) == []


def test_integrals_and_sums_end_where_they_should():
    series = Sum(1 / n**2, (n, 1, oo))
    inner = Integral(a - y, (y, 0, x))
    assert tex(inner) == r"\int_{0}^{x} \left(a - y\right)\,\mathrm{d}y"
    assert tex(a * series + b) == r"b + a\,\sum_{n=1}^{\infty} \frac{1}{n^{2}}"
    assert tex(series * Sum(a**n, (n, 1, oo))).count(r"\left(\sum") == 1
    assert tex(inner / Integral(exp(y), (y, 0, 1))).startswith(r"\frac{\int")


@pytest.mark.parametrize("space", [180, 246])
def test_long_integrals_and_sums_are_broken_into_lines(space):
    long = sum(a**i * sin(i * x + n) / (b + i) for i in range(1, 7))
    nested = Integral(exp(Integral(long, (x, 0, y))) * long.subs(x, y), (y, 0, oo))
    for formula in (nested, k * Sum(long, (n, 1, oo)), 1 / nested):
        rows = break_lines([Equation(k, formula)], tex, space)
        assert max(width(row.replace("&", "")) for row in rows) <= space + 10
        assert "".join(rows).count(r"\sin") == tex(formula).count(r"\sin")


def test_a_large_matrix_names_equal_entries_together():
    matrix = ImmutableMatrix(12, 12, lambda i, j: a if max(i, j) < 5 else b if i == j + 1 else 0)
    assert break_lines([Equation(k, matrix)], tex, 400) == [
        r"[k]_{i,j} &= a \quad (i,j = 1,\dots,5),",
        r"[k]_{i,i-1} &= b \quad (i = 6,\dots,12),",
        r"[k]_{i,j} &= 0 \quad \text{(all other entries)}",
    ]


@pytest.mark.parametrize(
    ("relation", "written"),
    [
        (a - y >= 0, "y <= a"),
        (-2 * (a + y) < 0, "y > -a"),
        (1 / k > 0, "k > 0"),
        (b * (a - k) < 0, "a < k"),
    ],
)
def test_conditions_use_what_the_problem_says_of_its_symbols(relation, written):
    assert Text(Notation(Problem(["x", "y"], ["b", 1], "y > 0")))(relation) == written


def test_a_long_matrix_takes_several_lines_in_a_terminal_and_reads_back():
    matrix = ImmutableMatrix(3, 3, lambda i, j: sum(x**m * y**j / (a + i) for m in range(3)))
    written = text.equation(Equation(k, matrix))
    assert max(map(len, written.splitlines())) <= 100
    assert read_formula(written.removeprefix("k = ")) == matrix
