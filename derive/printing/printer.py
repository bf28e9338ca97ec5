"""SymPy as LaTeX, the way one would write it by hand."""

from dataclasses import dataclass
from typing import Any

from sympy import Add, Derivative, DiracDelta, Expr, Mul, Pow, S, Symbol, erfc, exp, true
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from derive.printing.notation import Notation
from derive.symbols import InternalSymbol, t

_FUNCTIONS_BEHIND = (exp, erfc, DiracDelta, Derivative, AppliedUndef)


@dataclass(frozen=True)
class Product:
    """A product as a fraction, and the functions that stand behind the fraction."""

    sign: str
    top: list[Expr]
    bottom: list[Expr]
    behind: list[Expr]


class Printer(LatexPrinter):
    """Turns SymPy into LaTeX when it is called."""

    def __init__(self, notation: Notation) -> None:
        super().__init__({"inv_trig_style": "full", "ln_notation": True})
        self.notation = notation

    def __call__(self, expr: Any) -> str:
        return self._print(expr)

    def factor(self, expr: Expr) -> str:
        """A factor of a product, in brackets if it is a sum."""
        return rf"\left({self(expr)}\right)" if expr.is_Add else self(expr)

    def fraction(self, top: list[Expr], bottom: list[Expr]) -> str:
        if not bottom:
            return self._side_by_side(top)
        above, below = (self(p[0]) if len(p) == 1 else self._side_by_side(p) for p in (top, bottom))
        return rf"\frac{{{above or 1}}}{{{below}}}"

    def _side_by_side(self, factors: list[Expr]) -> str:
        first, *rest = [self.factor(x) for x in factors] or [""]
        return first + "".join((r" \cdot " if tex[0].isdigit() else " ") + tex for tex in rest)

    def _print_Symbol(self, x: Symbol, style: str = "plain") -> str:
        return self.notation.tex(x)

    _print_Dummy = _print_Symbol

    def _print_Add(self, expr: Add, order: Any = None) -> str:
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
        if (
            expr.base.is_Function
            and expr.exp.is_Integer
            and not isinstance(expr.base, _FUNCTIONS_BEHIND)
        ):
            return super()._print_Pow(expr)
        base = self(expr.base)
        bare = (expr.base.is_Symbol or expr.base is S.Pi or base.isdigit()) and "^" not in base
        return (base if bare else rf"\left({base}\right)") + f"^{{{self.exponent(expr.exp)}}}"

    def _print_ExpBase(self, expr: Expr, exp: Any = None) -> str:
        exponent = self(expr.args[0])
        if r"\frac" in exponent or "e" in self.notation.taken:
            return rf"\exp\left({exponent}\right)"
        return f"e^{{{exponent}}}"

    def _print_Exp1(self, expr: Expr) -> str:
        return r"\exp(1)" if "e" in self.notation.taken else "e"

    def _print_Function(self, expr: Any, exp: Any = None) -> str:
        if isinstance(expr, AppliedUndef):
            return getattr(expr, "tex", expr.name)
        return super()._print_Function(expr, exp)

    def _print_Derivative(self, expr: Derivative) -> str:
        orders = ((self(x), "" if n == 1 else f"^{{{n}}}") for x, n in expr.variable_count)
        return "".join(rf"\partial_{{{x}}}{n}" for x, n in orders) + self(expr.expr)

    def _print_Limit(self, expr: Any) -> str:
        f, x, end, _ = expr.args
        return rf"\lim_{{{self(x)}\to{self(end)}}} {self(f)}"

    def _print_MatrixBase(self, matrix: Any) -> str:
        return _table("pmatrix", [list(map(self, row)) for row in matrix.tolist()])

    def _print_Piecewise(self, expr: Any) -> str:
        return _table("cases", [[self(value), self.case(test)] for value, test in expr.args])

    def case(self, test: Any) -> str:
        return r"\text{otherwise}" if test is true else rf"\text{{for}}\ {self(test)}"

    def exponent(self, exponent: Expr) -> str:
        return str(exponent) if exponent.is_Rational else self(exponent)


def signed_terms(expr: Expr) -> list[tuple[str, Expr]]:
    """The terms without their signs. Simple ones come first, and the very first is positive."""
    terms = sorted(expr.as_ordered_terms(), key=_term_order)
    signed = [("-", -x) if x.as_coeff_Mul()[0] < 0 else ("+", x) for x in terms]
    lead = next((pair for pair in signed if pair[0] == "+"), signed[0])
    signed.remove(lead)
    return [lead, *signed]


def product(expr: Expr) -> Product:
    """Sort the factors of a product into a numerator, a denominator and trailing functions."""
    number, rest = expr.as_coeff_Mul()
    top: list[Expr] = []
    bottom: list[Expr] = []
    behind: list[Expr] = []
    above, below = abs(number).as_numer_denom()
    for x in Mul.make_args(rest):
        base, order = x.args if x.is_Pow else (x, S.One)
        if order.is_Rational and order < 0:
            bottom.append(base**-order)
        elif order is S.Half and base.is_Integer and below % base == 0:
            below //= base  # √2/2 is 1/√2.
            bottom.append(x)
        elif x is not S.One:
            (behind if _goes_behind_fraction(base) else top).append(x)
    top, bottom = (
        ([] if n == 1 else [n]) + _order_factors(side)
        for n, side in ((above, top), (below, bottom))
    )
    return Product("-" if number < 0 else "", top, bottom, sorted(behind, key=_term_order))


def _table(kind: str, rows: list[list[str]]) -> str:
    """A matrix or a list of cases, with fractions at full size and room for them."""
    cells = [" & ".join(row).replace(r"\frac", r"\dfrac") for row in rows]
    gap = r" \\[3ex] " if any(r"\dfrac" in row for row in cells) else r" \\ "
    return rf"\begin{{{kind}}} {gap.join(cells)} \end{{{kind}}}"


def _goes_behind_fraction(x: Expr) -> bool:
    if x.is_Add:
        return x.has(*_FUNCTIONS_BEHIND)
    return isinstance(x, _FUNCTIONS_BEHIND) or (
        isinstance(x, InternalSymbol) and x.tex.endswith(")")
    )


def _term_order(x: Expr) -> tuple[int, ...]:
    """A sort key that puts simple terms first."""
    order = max((d.derivative_count for d in x.atoms(Derivative)), default=0)
    of_time = any(_goes_behind_fraction(y) for y in x.atoms(InternalSymbol))
    letters = len(Mul.make_args(x.as_coeff_Mul()[1]))
    return x.has(AppliedUndef), -order, x.has(erfc), of_time, x.has(exp), x.has(t), letters


def _order_factors(factors: list[Expr]) -> list[Expr]:
    """Constants, symbols, t, and then the rest. Roots of positive things share one radical."""
    roots = [x for x in factors if x.is_Pow and x.exp is S.Half]
    merged = [x for x in roots if x.base.is_positive or x.base == t]
    merged += [x for x in roots if x not in merged and x.base.is_Mul][:1]
    if len(merged) > 1:
        radical = Pow(Mul(*(x.base for x in merged)), S.Half, evaluate=False)
        factors = [x for x in factors if x not in merged] + [radical]

    def rank(x: Expr) -> tuple[bool, ...]:
        base = x.base if x.is_Pow and x.exp.is_Integer else x
        is_letter = base.is_Symbol or base is S.ImaginaryUnit
        return not x.is_number, base.is_Function, x.has(t), not is_letter, str(base)[0].isupper()

    return sorted(factors, key=lambda x: (rank(x), str(x)))
