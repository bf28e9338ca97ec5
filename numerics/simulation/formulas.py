"""SymPy formulas as tapes. No code is generated, so a new formula needs no compilation."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy import ndarray
from sympy import Basic, Expr, Symbol

from derive.errors import InputError
from numerics.simulation.kernels import interpreter as op
from numerics.simulation.kernels.interpreter import Tape, tabulate

_OPERATIONS = {
    sp.exp: op.EXP, sp.log: op.LOG, sp.Abs: op.ABS, sp.floor: op.FLOOR, sp.atan2: op.ANGLE,
    sp.sin: op.SIN, sp.cos: op.COS, sp.tan: op.TAN, sp.asin: op.ASIN, sp.acos: op.ACOS,
    sp.sinh: op.SINH, sp.cosh: op.COSH, sp.tanh: op.TANH,
    sp.asinh: op.ASINH, sp.acosh: op.ACOSH, sp.atanh: op.ATANH,
    sp.erf: op.ERF, sp.erfc: op.ERFC, sp.gamma: op.GAMMA,
    sp.StrictLessThan: op.LESS, sp.LessThan: op.AT_MOST,
}  # fmt: skip

_REWRITES: dict[Any, Callable[..., Any]] = {
    sp.atan: lambda x: sp.atan2(x, 1, evaluate=False),
    sp.acot: lambda x: sp.atan(1 / x),
    sp.asec: lambda x: sp.acos(1 / x),
    sp.acsc: lambda x: sp.asin(1 / x),
    sp.acoth: lambda x: sp.atanh(1 / x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.factorial: lambda x: sp.gamma(x + 1),
    sp.ceiling: lambda x: -sp.floor(-x, evaluate=False),
    sp.Mod: lambda x, y: x - y * sp.floor(x / y),
    sp.re: lambda x: x,
    sp.im: lambda x: sp.S.Zero,
    sp.StrictGreaterThan: lambda x, y: sp.Lt(y, x, evaluate=False),
    sp.GreaterThan: lambda x, y: sp.Le(y, x, evaluate=False),
}


def record_tape(formulas: Iterable[Expr], x: Sequence[Symbol]) -> Tape:
    """The tape of formulas whose only symbols are the coordinates x."""
    recorder = _Recorder(x)
    outputs = [recorder.register(formula) for formula in formulas]
    instructions = np.array(list(recorder.instructions.values()), np.int64).reshape(-1, 4)
    return Tape(instructions, np.array(recorder.initial), np.array(outputs, np.int64))


def evaluate_tape(tape: Tape, points: ndarray) -> ndarray:
    """A row for each formula, from a row for each coordinate. What is not real is NaN."""
    values = np.empty((len(tape.outputs), points.shape[1]))
    if len(values):
        tabulate(tape, tape.registers(), np.ascontiguousarray(points, float), values)
    return values


class _Recorder:
    """Gives each distinct subexpression a register. A condition is 1 where it holds, else 0."""

    def __init__(self, x: Sequence[Symbol]) -> None:
        self.known: dict[Basic, int] = {x_i: i for i, x_i in enumerate(x)}
        self.initial = [0.0] * len(x)
        self.instructions: dict[tuple[int, int, int], tuple[int, int, int, int]] = {}

    def register(self, formula: Any) -> int:
        formula = sp.Integer(formula) if isinstance(formula, int) else formula
        if formula not in self.known:
            self.known[formula] = self._translate(formula)
        return self.known[formula]

    def _emit(self, operation: int, a: int, b: int | None = None) -> int:
        key = operation, a, a if b is None else b
        if key not in self.instructions:
            self.instructions[key] = (operation, len(self.initial), *key[1:])
            self.initial.append(0.0)
        return self.instructions[key][1]

    def _fold(self, operation: int, parts: Iterable[Basic]) -> int:
        return reduce(lambda a, b: self._emit(operation, a, b), map(self.register, parts))

    def _not(self, condition: int) -> int:
        return self._emit(op.LESS, condition, self.register(1))

    def _choose(self, condition: int, then: int, otherwise: int) -> int:
        chosen = self._emit(op.ONLY_IF, condition, then)
        return self._emit(op.ADD, chosen, self._emit(op.ONLY_IF, self._not(condition), otherwise))

    def _translate(self, f: Any) -> int:
        if f in (sp.true, sp.false):
            return self.register(int(bool(f)))
        if isinstance(f, Expr) and f.is_number:
            value = complex(f.evalf(20))
            self.initial.append(np.nan if value.imag else value.real)
            return len(self.initial) - 1
        if f.func in _OPERATIONS:
            return self._emit(_OPERATIONS[f.func], *map(self.register, f.args))
        if f.func in _REWRITES:
            return self.register(_REWRITES[f.func](*f.args))
        if f.is_Add:
            return self._fold(op.ADD, f.args)
        if f.is_Mul or f.is_Pow:
            return self._product(sp.Mul.make_args(f))
        return self._cases(f)

    def _product(self, factors: Sequence[Expr]) -> int:
        above, below = list[int](), list[int]()
        for factor in factors:
            if not factor.is_Pow or factor.is_number:
                above.append(self.register(factor))
            elif factor.exp.is_Rational and factor.exp.q <= 2:
                base = self.register(factor.base)
                root = self._emit(op.ROOT, base) if factor.exp.q == 2 else base
                (above if factor.exp > 0 else below).append(self._power(root, abs(factor.exp.p)))
            else:
                above.append(self._emit(op.POWER, *map(self.register, factor.args)))
        product = reduce(lambda a, b: self._emit(op.MULTIPLY, a, b), above or [self.register(1)])
        return reduce(lambda a, b: self._emit(op.DIVIDE, a, b), below, product)

    def _power(self, base: int, exponent: int) -> int:
        if exponent == 1:
            return base
        half = self._power(base, exponent // 2)
        square = self._emit(op.MULTIPLY, half, half)
        return self._emit(op.MULTIPLY, square, base) if exponent % 2 else square

    def _cases(self, f: Any) -> int:
        if f.func in (sp.sign, sp.Heaviside):
            low, middle = (-1, 0) if f.func is sp.sign else (0, f.args[1])
            x, zero = self.register(f.args[0]), self.register(0)
            rest = self._choose(self._emit(op.LESS, x, zero), *map(self.register, (low, middle)))
            return self._choose(self._emit(op.LESS, zero, x), self.register(1), rest)
        if f.func in (sp.Min, sp.Max):
            best, *others = map(self.register, f.args)
            for other in others:
                pair = (other, best) if f.func is sp.Min else (best, other)
                best = self._choose(self._emit(op.LESS, *pair), other, best)
            return best
        if f.func is sp.Piecewise:
            value = self.register(sp.nan)
            for piece, condition in reversed(f.args):
                value = self._choose(self.register(condition), self.register(piece), value)
            return value
        if f.func is sp.And:
            return self._fold(op.MULTIPLY, f.args)
        if f.func is sp.Or:
            return self._emit(op.LESS, self.register(0), self._fold(op.ADD, f.args))
        if f.func is sp.Not:
            return self._not(self.register(f.args[0]))
        raise InputError(
            f"The simulator cannot evaluate {f}. Write it with powers, exp, log, trigonometric "
            "and hyperbolic functions, erf, erfc, gamma, abs, sign, min and max."
        )
