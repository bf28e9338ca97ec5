"""Exact algebra with roots, exponentials and erfc, under conditions on the symbols.

Every rule is an identity, so a formula that reduces to zero is zero wherever it has a value.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import reduce
from itertools import starmap

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpz
from sympy import (
    Abs,
    Basic,
    Expr,
    Function,
    Heaviside,
    Integral,
    Max,
    Min,
    S,
    Sum,
    atan,
    atan2,
    cos,
    cosh,
    cot,
    coth,
    erf,
    erfc,
    exp,
    log,
    sign,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from sympy.logic.boolalg import Boolean

from derive.formula import SIGNS
from numerics.verification.proofs.quotients import Quotient, Unprovable, variables_in
from numerics.verification.proofs.signs import Signs, UnknownSign

# The variable for exp(a) stands for exp(a/12), so that exp(a/2) and exp(a/3) are powers of it too.
_FINENESS, _HIGHEST_POWER = 12, 1000
_REWRITES: dict[type, Callable[[Expr], Expr]] = {
    erf: lambda z: 1 - erfc(z, evaluate=False),
    tan: lambda z: sin(z) / cos(z),
    cot: lambda z: cos(z) / sin(z),
    sinh: lambda z: (exp(z) - exp(-z)) / 2,
    cosh: lambda z: (exp(z) + exp(-z)) / 2,
    tanh: lambda z: sinh(z) / cosh(z),
    coth: lambda z: cosh(z) / sinh(z),
}


class EmptyCase(Exception):
    """No values meet the conditions."""


class Algebra(Signs):
    """SymPy formulas as quotients. All symbols are real; `size` is the most variables to use."""

    def __init__(self, conditions: Iterable[Boolean], size: int) -> None:
        super().__init__(size)
        self.values: dict[Basic, Quotient] = {}
        self.exponents: dict[int, Quotient] = {}
        self._atoms: dict[Basic | str, int] = {}
        self._positive_roots: set[int] = set()
        self._calls: list[tuple[type, tuple[Quotient, ...], int]] = []
        try:
            self._assume(list(conditions))
        except ZeroDivisionError:
            raise EmptyCase from None

    def is_zero(self, formula: Expr) -> bool:
        """True is a proof. False only says that none was found."""
        return bool(self.value(formula).top.is_zero())

    def sign(self, formula: Expr) -> int:
        return self.sign_of(self.value(formula))

    def holds(self, test: Boolean) -> bool:
        if test.is_Relational:
            return self.sign_of(self._difference(*test.args)) in SIGNS[test.rel_op]
        return bool(test.func(*map(self.holds, test.args)) if test.args else test)

    def value(self, x: Expr) -> Quotient:
        if x not in self.values:
            self.values[x] = self._value(x)
        return self.values[x]

    def _assume(self, conditions: list[Boolean]) -> None:
        """Learn signs, then one equation, and start again, as it changes how factors look."""
        while True:
            # What needs a sign that comes later gets a second turn, or else waits for a split.
            for condition in [x for x in conditions if not self._learn_sign(x)]:
                self._learn_sign(condition)
            equations = [x for x in conditions if getattr(x, "rel_op", "") == "=="]
            if not equations:
                return
            # The latest comes from a split, and may be what an earlier one needs to have a value.
            conditions.remove(equations[-1])
            if not (difference := self._difference(*equations[-1].args).top).is_zero():
                factors = [p for p, _ in difference.factor()[1] if not self.known_sign(p)]
                if not factors:
                    raise EmptyCase
                self.relations.append(reduce(fmpq_mpoly.__mul__, factors))
                self.values.clear()

    def _learn_sign(self, condition: Boolean) -> bool:
        """Note the sign of the condition's one unknown factor. Return whether it is used up."""
        with suppress(UnknownSign, Unprovable):
            if getattr(condition, "rel_op", "") in ("<", ">"):
                self._learn_positive(x := self._difference(condition.gts, condition.lts))
                # With roots, factors are not unique: 1 + √2·a is not seen in √2 + 2a.
                if len(x.top) > 1 and (roots := variables_in(x.top) & self._positive_roots):
                    for factor in (*map(self.variable, roots), x):
                        self._learn_positive(self.product(x, factor))
            if not self.holds(condition):
                raise EmptyCase
            return True
        return False

    def _learn_positive(self, x: Quotient) -> None:
        number, factors = self.factor(x)
        signs = [(p, self.known_sign(p)) for p, n in factors if n % 2]
        if len(unknown := [p for p, sign in signs if not sign]) == 1:
            negatives = sum(sign == -1 for _, sign in signs) + (number < 0)
            self.set_sign(unknown[0], (-1) ** negatives)

    def _difference(self, a: Expr, b: Expr) -> Quotient:
        return self.sum([self.value(a), self.negative(self.value(b))])

    def _value(self, x: Expr) -> Quotient:
        if x.is_Rational:
            return self.number(x.p, x.q)
        if x.is_Add:
            return self.sum(map(self.value, x.args))
        if x.is_Mul:
            return self.product(*map(self.value, x.args))
        if x.is_Pow:
            return self._power(x.base, x.exp)
        if x.is_Piecewise:
            return self.value(next((value for value, test in x.args if self.holds(test)), S.NaN))
        if x.is_Symbol or x is S.Pi or isinstance(x, Integral | Sum):
            return self.atom(x)
        if x is S.Exp1:
            return self.exp(self.one)
        if x is S.ImaginaryUnit:
            return self._root(-self.one.top)
        if not isinstance(x, Function | Max | Min):
            raise Unprovable
        return self._function(x)

    def atom(self, x: Expr) -> Quotient:
        """The variable for a symbol, or for a formula whose inside is not looked at."""
        if x not in self._atoms:
            is_positive = bool(x.is_Atom and x.is_positive)
            self._atoms[x] = self.declare(lambda: x, not x.has(S.ImaginaryUnit), is_positive)
        return self.variable(self._atoms[x])

    def declare(self, meaning: Callable[[], Expr], is_real: bool, is_positive: bool) -> int:
        index = self.new_variable(meaning)
        if is_real:
            self.real.add(index)
        if is_real and is_positive:
            self.set_sign(self.ring.gen(index), 1)
        return index

    def _function(self, f: Expr) -> Quotient:
        z = f.args[0]
        if f.func in _REWRITES:
            return self.value(_REWRITES[f.func](z))
        if isinstance(f, sin | cos) and z.is_Mul and (k := z.args[0]) in range(2, 9):
            a, b = z / k, z - z / k
            sine, cosine = sin(a) * cos(b) + cos(a) * sin(b), cos(a) * cos(b) - sin(a) * sin(b)
            return self.value(sine if isinstance(f, sin) else cosine)
        if isinstance(f, Abs):
            return self.value(self.sign(z) * z)
        if isinstance(f, sign | Heaviside):
            return self.value(f.func(self.sign(z), *f.args[1:]))
        if isinstance(f, Max | Min):
            side = 1 if isinstance(f, Max) else -1
            return self.value(reduce(lambda a, b: b if self.sign(b - a) == side else a, f.args))
        if isinstance(f, exp | erfc):
            return (self.exp if isinstance(f, exp) else self.erfc)(self.value(z))
        return self.call(f.func, *map(self.value, f.args))

    def _power(self, base: Expr, exponent: Expr) -> Quotient:
        x = self.value(base)
        if exponent.is_Rational and exponent.q <= 2:
            return self.power(x if exponent.is_Integer else self.sqrt(x), exponent.p)
        if self.sign_of(x) != 1:
            raise Unprovable
        whole = int(exponent.as_coeff_Add()[0] // 1)
        rest = self.exp(self.product(self.value(exponent - whole), self.call(log, x)))
        return self.product(self.power(x, whole), rest)

    def sqrt(self, x: Quotient) -> Quotient:
        """One root for each prime and each irreducible factor, once those are made positive."""
        if x.top.is_zero():
            return x
        if not self.is_real(x):
            if self.sign_of(self.quotient(x.bottom)) != 1:
                raise Unprovable
            radicand = x.top / (size := abs(x.top.leading_coefficient()))
            rest = self.sqrt(self.quotient(self.ring.constant(size), x.bottom))
            return self.product(self._root(radicand), rest)
        number, factors = self.factor(x)
        signs = [self.factor_sign(p, may_vanish=True) for p, _ in factors]
        parts = [(p * side, n) for (p, n), side in zip(factors, signs, strict=True)]
        for whole, side in ((number.p, 1), (number.q, -1)):
            primes = fmpz(abs(whole)).factor_smooth()
            parts += [(self.ring.constant(p), side * int(n)) for p, n in primes]
        odd = [side for (_, n), side in zip(factors, signs, strict=True) if n % 2]
        if (odd.count(-1) + (number < 0)) % 2:
            parts.append((-self.one.top, 1))
        squares = [self.power(self.quotient(p), n // 2) for p, n in parts]
        return self.product(*squares, *(self._root(p) for p, n in parts if n % 2))

    def _root(self, p: fmpq_mpoly) -> Quotient:
        if str(p) not in self._atoms:
            self.admit(radicand := self.quotient(p))
            is_real = self.is_real(radicand) and p != -1
            is_positive = is_real and bool(
                p.is_constant() or self.known_sign(p) or self.known_sign(-p)
            )
            index = self.declare(lambda: sqrt(self.formula(p)), is_real, is_positive)
            self._atoms[str(p)] = index
            self._positive_roots |= {index} if is_positive else set()
            self.relations.append(self.ring.gen(index) ** 2 - p)
        return self.variable(self._atoms[str(p)])

    def exp(self, a: Quotient) -> Quotient:
        """A product of earlier exponentials, if `a` is a combination of their exponents."""
        if a.top.is_zero():
            return self.one
        if (powers := self._combination(a)) is None:
            unit = self.product(a, self.number(1, _FINENESS))
            index = self.declare(lambda: exp(self.formula(unit)), self.is_real(a), True)
            self.exponents[index], powers = unit, {index: _FINENESS}
        return self.product(
            *starmap(self.power, ((self.variable(i), n) for i, n in powers.items()))
        )

    def _combination(self, a: Quotient) -> dict[int, int] | None:
        """Whole numbers by which the known exponents add up to `a`."""
        columns = [*self.exponents.values(), a]
        common = reduce(lambda p, q: p * (q / p.gcd(q)), (x.bottom for x in columns))
        terms = [self.reduce(x.top * (common / x.bottom)).to_dict() for x in columns]
        rows = [[column.get(key, 0) for column in terms] for key in set().union(*terms)]
        echelon, rank = fmpq_mat(rows).rref()
        indices, powers = list(self.exponents), {}
        for *row, n in echelon.tolist()[:rank]:
            if not any(row) or fmpq(n).q != 1 or abs(n) > _HIGHEST_POWER:
                return None
            powers[indices[row.index(fmpq(1))]] = int(n)
        return powers

    def erfc(self, z: Quotient) -> Quotient:
        if self._earlier_call(erfc, self.negative(z)) is not None:
            return self.sum([self.number(2), self.negative(self.call(erfc, self.negative(z)))])
        return self.call(erfc, z)

    def call(self, function: type, *arguments: Quotient) -> Quotient:
        """The same variable for the same function of equal arguments."""

        def meaning() -> Expr:
            return function(*map(self.formula, arguments))

        self.admit(*arguments)
        is_constant = all(p.is_constant() for x in arguments for p in x)
        if is_constant and (number := meaning()).is_Atom:
            return self.value(number)
        if (index := self._earlier_call(function, *arguments)) is None:
            cosine = self.call(cos, *arguments).top if function is sin else None
            is_real = function in (sin, cos, erfc, atan, atan2) and self.is_real(*arguments)
            is_real = is_real or (function is log and self.sign_of(*arguments) > 0)
            index = self.declare(meaning, is_real, function is erfc)
            self._calls.append((function, arguments, index))
            if cosine is not None:
                self.relations.append(self.ring.gen(index) ** 2 + cosine**2 - 1)
        return self.variable(index)

    def admit(self, *arguments: Quotient) -> None:
        """Raise Unprovable if a function of these arguments may not become a variable."""

    def _earlier_call(self, function: type, *arguments: Quotient) -> int | None:
        for known, given, index in self._calls:
            if known is function and all(map(self.are_equal, given, arguments)):
                return index
        return None
