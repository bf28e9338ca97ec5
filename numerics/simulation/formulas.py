"""SymPy formulas as tapes. No code is generated, so a new formula needs no compilation."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy import ndarray
from sympy import Basic, Expr, Symbol

from numerics.simulation.errors import CannotSimulate
from numerics.simulation.kernels import interpreter as op
from numerics.simulation.kernels.interpreter import Tape, tabulate
from numerics.simulation.kernels.memory import registers_from

_OPERATIONS = {
    sp.exp: op.EXP, sp.log: op.LOG, sp.Abs: op.ABS, sp.floor: op.FLOOR, sp.atan2: op.ANGLE,
    sp.sin: op.SIN, sp.cos: op.COS, sp.tan: op.TAN, sp.asin: op.ASIN, sp.acos: op.ACOS,
    sp.sinh: op.SINH, sp.cosh: op.COSH, sp.tanh: op.TANH,
    sp.asinh: op.ASINH, sp.acosh: op.ACOSH, sp.atanh: op.ATANH,
    sp.erf: op.ERF, sp.erfc: op.ERFC, sp.gamma: op.GAMMA, sp.StrictLessThan: op.LESS,
}  # fmt: skip
_FOLDS = {sp.Min: op.MIN, sp.Max: op.MAX, sp.And: op.MIN, sp.Or: op.MAX}

_REWRITES: dict[type, Callable[..., Basic]] = {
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
    sp.GreaterThan: lambda x, y: sp.Not(sp.Lt(x, y, evaluate=False), evaluate=False),
    sp.LessThan: lambda x, y: sp.Ge(y, x, evaluate=False),
}


def record_tape(formulas: Iterable[Expr], x: Sequence[Symbol]) -> Tape:
    """The tape of formulas whose only symbols are the inputs x."""
    recorder = Recorder(x)
    return recorder.tape([recorder.record(formula) for formula in formulas])


def evaluate_tape(tape: Tape, points: ndarray) -> ndarray:
    """A row for each formula, from a row for each input. What is not real is NaN."""
    values = np.empty((len(tape.outputs), points.shape[1]))
    if len(values):
        tabulate(tape, registers_from(tape.initial), np.ascontiguousarray(points, float), values)
    return values


class Recorder:
    """Writes instructions, and gives each distinct subexpression one register."""

    def __init__(self, inputs: Sequence[Symbol]) -> None:
        self.constants: dict[int, float] = {}
        self.instructions: dict[int, tuple[int, ...]] = {}  # Operation and operands, by target.
        self._registers: dict[object, int] = {x: i for i, x in enumerate(inputs)}
        self._size = len(inputs)

    def record(self, formula: Basic) -> int:
        """The register that holds a formula."""
        if formula not in self._registers:
            self._registers[formula] = self._translate(formula)
        return self._registers[formula]

    def constant(self, value: float) -> int:
        """The register that holds a number."""
        register = self._allocate(float(value).hex())
        self.constants[register] = float(value)
        return register

    def emit(self, operation: int, *operands: int) -> int:
        """The register that holds the result of an operation."""
        if operation == op.MULTIPLY and self.constants.get(operands[0]) == 1:
            return operands[1]
        register = self._allocate((operation, *operands))
        self.instructions[register] = (operation, *operands)
        return register

    def dependencies(self, outputs: Iterable[int]) -> list[int]:
        """The computed registers that the outputs need, themselves included, in order."""
        needed, pending = set[int](), list(outputs)
        while pending:
            if (register := pending.pop()) in self.instructions and register not in needed:
                needed.add(register)
                pending += self.instructions[register][1:]
        return sorted(needed)

    def program(self, outputs: Iterable[int], known: Iterable[int] = ()) -> ndarray:
        """The instructions that give the outputs, once those that give `known` have run."""
        targets = sorted(set(self.dependencies(outputs)) - set(self.dependencies(known)))
        program = np.zeros((len(targets), 5), np.uint32)
        for row, target in zip(program, targets, strict=True):
            operation, *operands = self.instructions[target]
            row[: 2 + len(operands)] = operation, target, *operands
        return program

    def tape(self, outputs: Sequence[int]) -> Tape:
        """The tape that gives these registers."""
        initial = np.zeros(self._size)
        initial[list(self.constants)] = list(self.constants.values())
        return Tape(self.program(outputs), initial, np.array(outputs, np.uint32))

    def _allocate(self, key: object) -> int:
        if key not in self._registers:
            self._registers[key], self._size = self._size, self._size + 1
        return self._registers[key]

    def _fold(self, operation: int, registers: Iterable[int]) -> int:
        return reduce(lambda a, b: self.emit(operation, a, b), registers)

    def _translate(self, f: Any) -> int:
        if f in (sp.true, sp.false):
            return self.constant(bool(f))
        if isinstance(f, Expr) and f.is_number:
            value = complex(f.evalf(20))
            return self.constant(np.nan if value.imag else value.real)
        if f.func in _OPERATIONS:
            return self.emit(_OPERATIONS[f.func], *map(self.record, f.args))
        if f.func in _FOLDS:
            return self._fold(_FOLDS[f.func], map(self.record, f.args))
        if f.func in _REWRITES:
            return self.record(_REWRITES[f.func](*f.args))
        if f.is_Add:
            return self._sum(f.args)
        if f.is_Mul or f.is_Pow:
            return self._product(sp.Mul.make_args(f))
        return self._cases(f)

    def _sum(self, terms: Sequence[Expr]) -> int:
        first, *others = sorted(terms, key=lambda term: term.as_coeff_Mul()[0] == -1)
        total = self.record(first)
        for term in others:
            coefficient, rest = term.as_coeff_Mul()
            operation, operand = (op.SUBTRACT, rest) if coefficient == -1 else (op.ADD, term)
            total = self.emit(operation, total, self.record(operand))
        return total

    def _product(self, factors: Sequence[Expr]) -> int:
        above, below = list[int](), list[int]()
        for factor in factors:
            if not factor.is_Pow or factor.is_number:
                above.append(self.record(factor))
            elif factor.exp.is_Rational and factor.exp.q <= 2:
                base = self.record(factor.base)
                root = self.emit(op.ROOT, base) if factor.exp.q == 2 else base
                (above if factor.exp > 0 else below).append(self._power(root, abs(factor.exp.p)))
            else:
                above.append(self.emit(op.POWER, *map(self.record, factor.args)))
        return self._fold(op.DIVIDE, [self._fold(op.MULTIPLY, above or [self.constant(1)]), *below])

    def _power(self, base: int, exponent: int) -> int:
        if exponent == 1:
            return base
        half = self._power(base, exponent // 2)
        square = self.emit(op.MULTIPLY, half, half)
        return self.emit(op.MULTIPLY, square, base) if exponent % 2 else square

    def _cases(self, f: Any) -> int:
        if f.func in (sp.sign, sp.Heaviside):
            low, middle = (-1, sp.S.Zero) if f.func is sp.sign else (0, f.args[1])
            x, zero = self.record(f.args[0]), self.constant(0)
            negative, positive = self.emit(op.LESS, x, zero), self.emit(op.LESS, zero, x)
            rest = self.emit(op.SELECT, negative, self.constant(low), self.record(middle))
            return self.emit(op.SELECT, positive, self.constant(1), rest)
        if f.func is sp.Piecewise:
            value = self.constant(np.nan)
            for piece, condition in reversed(f.args):
                chosen = self.record(piece)
                if condition is not sp.true:
                    chosen = self.emit(op.SELECT, self.record(condition), chosen, value)
                value = chosen
            return value
        if f.func is sp.ITE:
            return self.emit(op.SELECT, *map(self.record, f.args))
        if f.func is sp.Not:
            return self.emit(op.SUBTRACT, self.constant(1), self.record(f.args[0]))
        raise CannotSimulate(
            f"The simulator cannot evaluate {f}. Write it with powers, exp, log, trigonometric "
            "and hyperbolic functions, erf, erfc, gamma, abs, sign, Heaviside, min and max."
        )
