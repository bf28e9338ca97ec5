"""Choosing between the cases of a formula where rounding could decide.

With the drift (0.4, 0.3) along the wall 3x - 4y = 7, the drift toward the wall is 0, but doubles
make it 2e-16. So a quantity that is within rounding of zero is taken for zero before it is tested,
and at the problem's own values it has its exact value.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from sympy import (
    Abs,
    Add,
    And,
    Eq,
    Expr,
    Float,
    Integral,
    Lt,
    Mul,
    Not,
    Or,
    Piecewise,
    Rational,
    S,
    Sum,
    Symbol,
    factor_terms,
    false,
    prime,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derive.shorthands import Shorthands, expand_shorthands, substitute
from derive.symbols import InternalSymbol

# Rounding can leave this fraction of the sizes of a sum's terms.
_ROUNDING = Rational(1, 2**49)


@dataclass
class Ties:
    """Comparisons that rounding cannot turn.

    Attributes
    ----------
    assignments
        The quantities that the new comparisons test, in the arguments alone.
    warnings
        For each quantity on whose sign the result jumps, the test that rounding has decided.
    """

    shorthands: Shorthands
    own_values: Mapping[Symbol, Expr]
    assignments: dict[InternalSymbol, Expr] = field(default_factory=dict)
    warnings: dict[Expr, Boolean] = field(default_factory=dict)
    _margins: dict[Expr, tuple[InternalSymbol, Boolean]] = field(default_factory=dict)

    def comparison(self, test: Relational, *, snap: bool = True) -> Boolean:
        """The test made safe. Without `snap`, only the problem's own values are looked after."""
        if test.has(Integral, Sum):
            return test
        q, flipped = self._quantity(test)
        if q.is_number and q.is_comparable:
            return test.func(-q if flipped else q, 0)
        if q.has(Integral, Sum) or not ((snap and _can_round(q)) or self._own_value(q)):
            return test
        if q not in self._margins:
            self._margins[q] = self._margin(q)
        margin = self._margins[q][0]
        return test.func(*((0, margin) if flipped else (margin, 0)), evaluate=False)

    def warn_of_jumps(self, all_cases: Iterable[Piecewise]) -> None:
        """Add a warning for each tested quantity on which one of the given formulas jumps."""
        for cases in all_cases:
            tests = (test for _, where in cases.args for test in where.atoms(Relational))
            tested = {self._quantity(test)[0] for test in tests}
            for q in sorted(tested & self._margins.keys() - self.warnings.keys(), key=str):
                if len(tested) > 1 or _jumps(expand_shorthands(cases, self.shorthands), q):
                    self.warnings[q] = self._margins[q][1]

    def _quantity(self, test: Relational) -> tuple[Expr, bool]:
        """The difference of the two sides up to its sign, and whether that sign was turned."""
        q = expand_shorthands(test.lhs - test.rhs, self.shorthands)
        return (-q, True) if q.could_extract_minus_sign() else (q, False)

    def _own_value(self, q: Expr) -> Expr | None:
        """q at the problem's values, if it is not zero but too small for doubles to tell."""
        if not q.free_symbols <= self.own_values.keys():
            return None
        value, size = (substitute(x, self.own_values) for x in (q, _size(q)))
        if not value.is_comparable or not 0 < abs(value.evalf(20)) < 4 * _ROUNDING * size.evalf():
            return None
        return value.evalf(20)

    def _margin(self, q: Expr) -> tuple[InternalSymbol, Boolean]:
        """The symbol that is tested in the place of q, and the test that it rests on rounding."""
        number = len(self._margins) + 1
        margin, slack = (InternalSymbol(f"{x}{number}", real=True) for x in ("margin", "slack"))
        is_tied = Lt(Abs(q, evaluate=False), slack, evaluate=False)
        is_own = false
        if q.free_symbols <= self.own_values.keys():
            doubles = {x: Rational(float(self.own_values[x])) for x in q.free_symbols}
            is_own = And(*(Eq(x, value, evaluate=False) for x, value in doubles.items()))
        exact = [(value, is_own)] if (value := self._own_value(q)) else []
        self.assignments[slack] = Mul(Float(_ROUNDING, 17), _size(q), evaluate=False)
        self.assignments[margin] = Piecewise(*exact, (0, is_tied), (q, True), evaluate=False)
        others = Or(*map(Not, And.make_args(is_own)))
        return margin, And(is_tied, others)


def _size(q: Expr) -> Expr:
    """What q would be if none of its terms cancelled."""
    if q.is_Add or q.is_Mul:
        return q.func(*map(_size, q.args))
    if q.is_Pow and q.exp.is_Integer and q.exp > 0:
        return _size(q.base) ** q.exp
    return abs(q) if q.is_number else Abs(q, evaluate=False)


def _can_round(q: Expr) -> bool:
    """Whether doubles can give q the wrong sign. They cannot in a - b, 2a - b or a - 0.1."""

    def is_exact(term: Expr) -> bool:
        k, x = term.as_coeff_Mul()
        return term.is_number or (x.is_Symbol and k.is_Rational and (k.p * k.q).bit_count() == 1)

    sums = [Add.make_args(x) for x in Mul.make_args(q) if x.is_Add]
    if q.is_Add and not all(map(is_exact, q.args)) and (factored := factor_terms(q)).is_Mul:
        # A common factor is multiplied into each term, and equal terms still round alike.
        sums = [Add.make_args(x) for x in factored.args if x.is_Add]
    return any(len(terms) > 2 or not all(map(is_exact, terms)) for terms in sums)


def _jumps(cases: Expr, q: Expr) -> bool:
    """Whether the cases differ at q = 0, judged at one point with no special values."""
    symbols = sorted(cases.free_symbols | q.free_symbols, key=str)
    point = {x: Rational(prime(i + 5), prime(i + 4)) for i, x in enumerate(symbols)}
    if cases.has(Integral, Sum):
        return True
    for x in sorted(q.free_symbols, key=str):
        others = {y: value for y, value in point.items() if y != x}
        line = q.xreplace(others)
        if (slope := line.diff(x)).is_number and slope != 0:
            root = -line.xreplace({x: S.Zero}) / slope
            values = [
                substitute(cases, others | {x: root + Rational(side, 10**20)}).evalf(maxn=300)
                for side in (-1, 0, 1)
            ]
            if not all(value.is_number and value.is_finite for value in values):
                return True
            return any(abs(value - values[1]) > 1e-12 * (1 + abs(value)) for value in values)
    return True
