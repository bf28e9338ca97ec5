"""Interval arithmetic as instructions of a tape: bounds of a formula over a box or a segment.

A bound that is NaN is unknown. Rounding is not directed, so the bounds hold up to rounding.
"""

from collections.abc import Mapping
from functools import reduce
from math import inf, nan, pi
from typing import NamedTuple

from numerics.simulation.formulas import Recorder
from numerics.simulation.kernels import interpreter as op

# Each function of one argument that never turns, with the ends of its domain.
_RISING = {
    op.EXP: (-inf, inf), op.SINH: (-inf, inf), op.TANH: (-inf, inf), op.ASINH: (-inf, inf),
    op.ERF: (-inf, inf), op.FLOOR: (-inf, inf), op.ROOT: (0, inf), op.LOG: (0, inf),
    op.ACOSH: (1, inf), op.ASIN: (-1, 1), op.ATANH: (-1, 1),
}  # fmt: skip
_FALLING = {op.ERFC: (-inf, inf), op.ACOS: (-1, 1)}
_SQUARE = -1  # A product of a register with itself, which has tighter bounds.
_LEAST_GAMMA_AT = 1.4616321449683623


class Interval(NamedTuple):
    """The registers of two bounds. What is linear on a segment also has its values at the ends."""

    low: int
    high: int
    ends: tuple[int, int] | None = None


class Enclosure:
    """Records the bounds of a recorder's registers, from those of its inputs."""

    def __init__(self, recorder: Recorder, inputs: Mapping[int, Interval]) -> None:
        self._recorder, self._emit, self._number = recorder, recorder.emit, recorder.constant
        self._known = dict(inputs)
        self.jumps: list[int] = []  # Conditions: what was bounded so far may be discontinuous.

    def __call__(self, register: int) -> Interval:
        for target in self._recorder.dependencies([register]):
            if target not in self._known:
                operation, *operands = self._recorder.instructions[target]
                if operation == op.MULTIPLY and operands[0] == operands[1]:
                    operation, operands = _SQUARE, operands[:1]
                self._known[target] = self._apply(operation, *map(self._lookup, operands))
        return self._lookup(register)

    def between(self, a: int, b: int) -> Interval:
        """The interval of a value that goes linearly from a to b."""
        return Interval(self._min(a, b), self._max(a, b), (a, b))

    def _lookup(self, register: int) -> Interval:
        return self._known.get(register, Interval(register, register, (register, register)))

    def _apply(self, operation: int, a: Interval, *others: Interval) -> Interval:
        emit, b = self._emit, others[0] if others else a
        scaled = operation == op.MULTIPLY and a.low == a.high
        scaled |= operation in (op.MULTIPLY, op.DIVIDE) and b.low == b.high
        if a.ends and b.ends and (scaled or operation in (op.ADD, op.SUBTRACT)):
            return self.between(*(emit(operation, *x) for x in zip(a.ends, b.ends, strict=True)))
        if operation in _RISING or operation in _FALLING:
            return self._monotonic(operation, a)
        if operation == _SQUARE:
            low, high, _ = self._abs(a)
            return Interval(emit(op.MULTIPLY, low, low), emit(op.MULTIPLY, high, high))
        match operation:
            case op.ADD | op.MIN | op.MAX:
                return Interval(emit(operation, a.low, b.low), emit(operation, a.high, b.high))
            case op.SUBTRACT:
                return Interval(emit(operation, a.low, b.high), emit(operation, a.high, b.low))
            case op.MULTIPLY:
                return self._corners(operation, a, b)
            case op.DIVIDE:
                return self._unless(self._holds_zero(b), self._corners(operation, a, b))
            case op.POWER:
                return self._corners(operation, self._clip(a, 0, inf), b)
            case op.ABS:
                return self._abs(a)
            case op.COSH:
                size = self._abs(a)
                return Interval(emit(operation, size.low), emit(operation, size.high))
            case op.SIN | op.COS:
                return self._wave(operation, a)
            case op.LESS:
                return self._less(a, b)
            case op.SELECT:
                return self._select(a, *others)
        return self._with_poles(operation, a, b)

    def _with_poles(self, operation: int, a: Interval, b: Interval) -> Interval:
        """atan2, tan and gamma."""
        emit, number = self._emit, self._number
        if operation == op.ANGLE:
            on_cut = self._min(self._holds_zero(a), emit(op.LESS, b.low, number(0)))
            return self._unless(on_cut, self._corners(operation, a, b), pi)
        low, high = emit(operation, a.low), emit(operation, a.high)
        if operation == op.TAN:
            wide = emit(op.LESS, number(pi), emit(op.SUBTRACT, a.high, a.low))
            return self._unless(self._max(wide, emit(op.LESS, high, low)), Interval(low, high))
        least = emit(operation, self._min(self._max(a.low, number(_LEAST_GAMMA_AT)), a.high))
        bounds = Interval(least, self._max(low, high))
        return self._unless(emit(op.LESS, a.low, number(0)), bounds, nan)

    def _monotonic(self, operation: int, a: Interval) -> Interval:
        a = self._clip(a, *(_RISING | _FALLING)[operation])
        low, high = self._emit(operation, a.low), self._emit(operation, a.high)
        if operation == op.FLOOR:
            self.jumps.append(self._emit(op.LESS, low, high))
        return Interval(low, high) if operation in _RISING else Interval(high, low)

    def _wave(self, operation: int, a: Interval) -> Interval:
        """A sine has the slope 1 at most."""
        emit = self._emit
        radius = emit(op.MULTIPLY, emit(op.SUBTRACT, a.high, a.low), self._number(0.5))
        middle = emit(operation, emit(op.ADD, a.low, radius))
        bounds = Interval(emit(op.SUBTRACT, middle, radius), emit(op.ADD, middle, radius))
        return self._clip(bounds, -1, 1)

    def _less(self, a: Interval, b: Interval) -> Interval:
        """Equality at one end is ignored, so that a segment can begin on a kink."""
        gap = self._apply(op.SUBTRACT, b, a)
        somewhere = self._emit(op.LESS, self._number(0), gap.high)
        mixed = self._min(somewhere, self._emit(op.LESS, gap.low, self._number(0)))
        self.jumps.append(mixed)
        return Interval(self._emit(op.SUBTRACT, somewhere, mixed), somewhere)

    def _select(self, condition: Interval, a: Interval, b: Interval) -> Interval:
        def bound(hull: int, then: int, otherwise: int) -> int:
            either = self._emit(hull, then, otherwise)
            unsure = self._emit(op.SELECT, condition.high, either, otherwise)
            return self._emit(op.SELECT, condition.low, then, unsure)

        return Interval(bound(op.MIN, a.low, b.low), bound(op.MAX, a.high, b.high))

    def _corners(self, operation: int, a: Interval, b: Interval) -> Interval:
        """The bounds of an operation that is monotonic in each operand."""
        values = dict.fromkeys(self._emit(operation, x, y) for x in a[:2] for y in b[:2])
        return Interval(self._min(*values), self._max(*values))

    def _abs(self, a: Interval) -> Interval:
        nearest = self._min(self._max(a.low, self._number(0)), a.high)
        low, *ends = (self._emit(op.ABS, x) for x in (nearest, a.low, a.high))
        return Interval(low, self._max(*ends))

    def _clip(self, a: Interval, least: float, most: float) -> Interval:
        low = a.low if least == -inf else self._max(a.low, self._number(least))
        return Interval(low, a.high if most == inf else self._min(a.high, self._number(most)))

    def _holds_zero(self, a: Interval) -> int:
        nonzero = self._emit(op.IS_POSITIVE, self._abs(a).low)
        return self._emit(op.SUBTRACT, self._number(1), nonzero)

    def _unless(self, jump: int, a: Interval, size: float = inf) -> Interval:
        """The interval a; but from -size to size where the condition of a jump holds."""
        self.jumps.append(jump)
        low = self._emit(op.SELECT, jump, self._number(-size), a.low)
        return Interval(low, self._emit(op.SELECT, jump, self._number(size), a.high))

    def _min(self, *registers: int) -> int:
        return reduce(lambda a, b: a if a == b else self._emit(op.MIN, a, b), registers)

    def _max(self, *registers: int) -> int:
        return reduce(lambda a, b: a if a == b else self._emit(op.MAX, a, b), registers)
