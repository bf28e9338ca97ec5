"""SymPy as LaTeX, the way one would write it by hand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sympy import (
    Add,
    And,
    Basic,
    Derivative,
    DiracDelta,
    Expr,
    Float,
    Function,
    ImmutableMatrix,
    Integer,
    Integral,
    Limit,
    Mul,
    Or,
    Piecewise,
    Pow,
    Rational,
    S,
    Sum,
    Symbol,
    erfc,
    exp,
    true,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean
from sympy.printing.latex import LatexPrinter

from derive.printing.conditions import Case, cases_of, simplest_relation
from derive.printing.decimals import decimal_form, shorter_decimal, with_decimals
from derive.printing.notation import Notation
from derive.symbols import InternalSymbol, t

RELATIONS = {
    "==": "=",
    "<=": r"\leq",
    ">=": r"\geq",
    "!=": r"\neq",
    "≠": r"\neq",
    "↦": r"\mapsto",
    "≈": r"\approx",
    "∝": r"\propto",
}
_WORD = re.compile(r"\\(mathrm|text)\{")
_FUNCTIONS_BEHIND = (exp, erfc, DiracDelta, Derivative, AppliedUndef, Integral, Sum)


@dataclass(frozen=True)
class Product:
    """A product as a fraction, and the functions that stand behind the fraction."""

    sign: str
    top: tuple[Expr, ...]
    bottom: tuple[Expr, ...]
    behind: tuple[Expr, ...]


class Printer(LatexPrinter):
    """Turns SymPy into LaTeX when it is called."""

    def __init__(self, notation: Notation) -> None:
        super().__init__({"inv_trig_style": "full", "ln_notation": True})
        self.notation = notation
        # Breaking an equation into lines prints each of its parts several times.
        self._printed: dict[Basic, str] = {}

    def __call__(self, expr: Basic) -> str:
        expr = expr.as_immutable() if expr.is_Matrix else expr
        if expr not in self._printed:
            self._printed[expr] = self._print(expr)
        return self._printed[expr]

    def factor(self, expr: Expr) -> str:
        """A factor of a product, in brackets if it is a sum or has a sign."""
        tex = self(expr)
        return rf"\left({tex}\right)" if expr.is_Add or tex.startswith("-") else tex

    def fraction(self, top: Sequence[Expr], bottom: Sequence[Expr]) -> str:
        """The product of some factors over that of others."""
        if not bottom:
            return self._side_by_side(top)
        above, below = (self(p[0]) if len(p) == 1 else self._side_by_side(p) for p in (top, bottom))
        return rf"\frac{{{above or 1}}}{{{below}}}"

    def case(self, test: Boolean) -> str:
        """What follows a value in a list of cases."""
        return r"\text{otherwise}" if test is true else rf"\text{{for}}\ {self(test)}"

    def exponent(self, exponent: Expr) -> str:
        """An exponent, with a slash if it is a fraction."""
        return str(exponent) if exponent.is_Rational else self(exponent)

    def operator(self, expr: Integral | Sum) -> tuple[str, str]:
        """What stands before the integrand or the summand, and what stands after it."""
        before = after = ""
        for x, *ends in expr.limits:
            start = f"{self(x)}=" if isinstance(expr, Sum) else ""
            limits = f"_{{{start}{self(ends[0])}}}^{{{self(ends[1])}}}" if len(ends) == 2 else ""
            before = (r"\sum" if start else r"\int") + limits + before
            after += "" if start else rf"\,\mathrm{{d}}{self(x)}"
        return before + " ", after

    def _side_by_side(self, factors: Sequence[Expr]) -> str:
        tex = before = ""
        for n, x in enumerate(factors, 1):
            # A sum would take in the factors that follow it.
            is_open = isinstance(x, Sum) and n < len(factors)
            part = rf"\left({self(x)}\right)" if is_open else self.factor(x)
            # Names of several letters would run together.
            gap = r"\," if _WORD.match(part) or _WORD.match(before) else " "
            tex += ((r" \cdot " if part[0].isdigit() else gap) if tex else "") + part
            before = part
        return tex

    def _print_Symbol(self, x: Symbol, style: str = "plain") -> str:
        return self.notation.tex(x)

    _print_Dummy = _print_Symbol

    def _print_Rational(self, x: Rational) -> str:
        sign = "-" if x.p < 0 else ""
        top, bottom = abs(x.p), x.q
        if decimal := shorter_decimal(x):
            top, bottom = decimal.tex, decimal.denominator
        return f"{sign}{top}" if bottom == 1 else rf"{sign}\frac{{{top}}}{{{bottom}}}"

    def _print_Float(self, x: Float) -> str:
        return ("-" if x < 0 else "") + decimal_form(Rational(str(x))).tex if x else "0"

    def _print_ImaginaryUnit(self, expr: Expr) -> str:
        return self.notation.math("i")

    def _print_Add(self, expr: Add, order: str | None = None) -> str:
        terms = [f"{sign} {self.factor(term)}" for sign, term in signed_terms(expr)]
        return " ".join(terms).removeprefix("+ ")

    def _print_Mul(self, expr: Expr) -> str:
        parts = product(expr)
        fraction, behind = self.fraction(parts.top, parts.bottom), self._side_by_side(parts.behind)
        return parts.sign + (r"\,".join(filter(None, (fraction, behind))) or "1")

    def _print_Pow(self, expr: Pow) -> str:
        if expr.exp.is_Rational and expr.exp < 0:
            return self._print_Mul(expr)
        if expr.exp is S.Half:
            return rf"\sqrt{{{self(expr.base)}}}"
        is_plain = expr.base.is_Function and not isinstance(expr.base, _FUNCTIONS_BEHIND)
        if is_plain and expr.exp.is_Integer and not expr.base.is_Piecewise:
            return super()._print_Pow(expr)
        base = self(expr.base)
        bare = (expr.base.is_Symbol or expr.base is S.Pi or base.isdigit()) and "^" not in base
        bare = bare and "frac" not in base
        return (base if bare else rf"\left({base}\right)") + f"^{{{self.exponent(expr.exp)}}}"

    def _print_ExpBase(self, expr: Expr, exp: str | None = None) -> str:
        exponent = self(expr.args[0])
        is_tall = any(x in exponent for x in (r"\frac", r"\int", r"\sum", r"\times"))
        if is_tall or "e" in self.notation.taken:
            return rf"\exp\left({exponent}\right)"
        return f"e^{{{exponent}}}"

    def _print_Exp1(self, expr: Expr) -> str:
        return r"\exp(1)" if "e" in self.notation.taken else "e"

    def _print_DiracDelta(self, expr: DiracDelta, exp: str | None = None) -> str:
        return (
            super()
            ._print_DiracDelta(expr, exp)
            .replace(r"\delta", self.notation.math(r"\delta"), 1)
        )

    def _print_Heaviside(self, expr: Expr, exp: str | None = None) -> str:
        return super()._print_Heaviside(expr, exp).replace(r"\theta", r"\Theta", 1)

    def _print_Function(self, expr: Function, exp: str | None = None) -> str:
        if isinstance(expr, AppliedUndef):
            return self.notation.math(getattr(expr, "tex", expr.name))
        return super()._print_Function(expr, exp)

    def _print_Derivative(self, expr: Derivative) -> str:
        orders = ((self(x), "" if n == 1 else f"^{{{n}}}") for x, n in expr.variable_count)
        inner = self(expr.expr)
        inner = rf"\left({inner}\right)" if expr.expr.is_Add or expr.expr.is_Mul else inner
        return "".join(rf"\partial_{{{x}}}{n}" for x, n in orders) + inner

    def _print_Integral(self, expr: Integral | Sum) -> str:
        before, after = self.operator(expr)
        body = "" if expr.function == 1 and after else self.factor(expr.function)
        return before + body + after

    _print_Sum = _print_Integral

    def _print_Limit(self, expr: Limit) -> str:
        f, x, end, _ = expr.args
        return rf"\lim_{{{self(x)}\to{self(end)}}} {self(f)}"

    def _print_Relational(self, expr: Relational) -> str:
        expr = simplest_relation(expr, self.notation.system)
        return f"{self(expr.lhs)} {RELATIONS.get(expr.rel_op, expr.rel_op)} {self(expr.rhs)}"

    def _print_And(self, expr: And | Or) -> str:
        word = r"\ \text{and}\ " if isinstance(expr, And) else r"\ \text{or}\ "
        parts = (self(x) if x.is_Relational else rf"\left({self(x)}\right)" for x in expr.args)
        return word.join(parts)

    _print_Or = _print_And

    def _print_MatrixBase(self, matrix: ImmutableMatrix) -> str:
        if cases := cases_of(matrix):
            return self._cases(cases)
        return _table("pmatrix", [list(map(self, row)) for row in with_decimals(matrix).tolist()])

    def _print_Piecewise(self, expr: Piecewise) -> str:
        return self._cases(cases_of(expr))

    def _cases(self, cases: list[Case]) -> str:
        return _table("cases", [[self(value), self.case(test)] for value, test in cases])


@lru_cache(maxsize=1024)
def signed_terms(expr: Expr) -> tuple[tuple[str, Expr], ...]:
    """The terms without their signs. Simple ones come first, and the very first is positive."""
    terms = sorted(expr.as_ordered_terms(), key=_term_order)
    signed = [("-", -x) if x.as_coeff_Mul()[0] < 0 else ("+", x) for x in terms]
    lead = next((pair for pair in signed if pair[0] == "+"), signed[0])
    signed.remove(lead)
    return lead, *signed


def product(expr: Expr) -> Product:
    """Sort the factors of a product into a numerator, a denominator and trailing functions."""
    number, rest = expr.as_coeff_Mul()
    top: list[Expr] = []
    bottom: list[Expr] = []
    behind: list[Expr] = []
    above, below = abs(number).as_numer_denom()
    if decimal := number.is_Rational and shorter_decimal(number):
        below = Integer(decimal.denominator)
        above = Float(f"{decimal.digits}e{decimal.exponent}", len(decimal.digits) + 15)
    for x in Mul.make_args(rest):
        base, order = x.args if x.is_Pow else (x, S.One)
        if order.is_Rational and order < 0:
            bottom.append(base**-order)
        elif order is S.Half and base.is_Integer and below % base == 0:
            below //= base  # √2/2 is 1/√2.
            bottom.append(x)
        elif x is not S.One:
            (behind if _goes_behind_fraction(base) else top).append(x)
    if any(x.has(Integral, Sum) for x in bottom):
        top, behind = top + behind, []
    elif (bottom or below != 1) and (tall := [x for x in top if _has_fraction(x)]):
        top, behind = [x for x in top if x not in tall], behind + tall
    return Product(
        "-" if number < 0 else "",
        (*([] if above - 1 == 0 else [above]), *_order_factors(top)),
        (*([] if below == 1 else [below]), *_order_factors(bottom)),
        tuple(sorted(behind, key=_term_order)),
    )


def _table(kind: str, rows: list[list[str]]) -> str:
    """A matrix or a list of cases, with fractions at full size and room for them."""
    cells = [" & ".join(row) for row in rows]
    if any(re.search("[a-zA-Z]", cell.replace(r"\frac", "")) for cell in cells):
        cells = list(map(_full_size, cells))
    gap = r" \\ "
    if any(r"\begin" in row for row in cells):
        # Half the height of the tallest matrix, which the row's own strut does not allow for.
        tallest = max(row.count("\\\\") * (2 if r"\dfrac" in row else 1) for row in cells)
        gap = rf" \\[{2 + 2 * tallest}ex] "
    elif any(r"\dfrac" in row for row in cells):
        gap = r" \\[3ex] "
    return rf"\begin{{{kind}}} {gap.join(cells)} \end{{{kind}}}"


def _full_size(tex: str) -> str:
    """Enlarge the fractions that stand in no other fraction, root or script."""
    first, *rest = tex.split(r"\frac")
    for part in rest:
        first += (r"\dfrac" if first.count("{") == first.count("}") else r"\frac") + part
    return first


def _has_fraction(factor: Expr) -> bool:
    """Whether a sum or a function has a fraction among its terms or arguments."""
    parts = factor.args if factor.is_Add or factor.is_Function else ()
    factors = (x for part in parts if isinstance(part, Expr) for x in Mul.make_args(part))
    return any(x.is_Pow and x.exp.is_negative for x in factors)


def _goes_behind_fraction(x: Expr) -> bool:
    if x.is_Add:
        return x.has(*_FUNCTIONS_BEHIND)
    is_function = isinstance(x, InternalSymbol) and x.tex.endswith(")")
    return is_function or isinstance(x, _FUNCTIONS_BEHIND)


@lru_cache(maxsize=4096)
def _term_order(x: Expr) -> tuple[int, ...]:
    """A sort key that puts simple terms first."""
    parts = x.atoms(Derivative, Symbol, Function, Integral, Sum)

    def has(kind: type) -> bool:
        return any(isinstance(part, kind) for part in parts)

    order = max((d.derivative_count for d in parts if isinstance(d, Derivative)), default=0)
    of_time = any(isinstance(y, InternalSymbol) and _goes_behind_fraction(y) for y in parts)
    letters = len(Mul.make_args(x.as_coeff_Mul()[1]))
    operators = has(Sum), has(Integral), has(AppliedUndef)
    return *operators, -order, has(erfc), of_time, has(exp), t in parts, letters


def _order_factors(factors: list[Expr]) -> list[Expr]:
    """Constants, symbols, t, and then the rest. Roots of positive things share one radical."""
    if len(factors) < 2:
        return factors
    roots = [x for x in factors if x.is_Pow and x.exp is S.Half]
    merged = [x for x in roots if x.base.is_positive or x.base == t]
    merged += [x for x in roots if x not in merged and x.base.is_Mul][:1]
    if len(merged) > 1:
        radical = Pow(Mul(*(x.base for x in merged)), S.Half, evaluate=False)
        factors = [x for x in factors if x not in merged] + [radical]
    return sorted(factors, key=_factor_order)


@lru_cache(maxsize=4096)
def _factor_order(x: Expr) -> tuple[bool | str, ...]:
    base = x.base if x.is_Pow and x.exp.is_Integer else x
    is_letter = base.is_Symbol or base is S.ImaginaryUnit
    kinds = x.has(Sum), x.has(Integral), not x.is_number, base.is_Function, x.has(t), not is_letter
    return *kinds, str(base)[0].isupper(), str(x)
