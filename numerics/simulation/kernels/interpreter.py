"""Formulas at many points: each instruction of a tape acts on a whole row of registers."""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inner, kernel
from numerics.simulation.kernels.memory import rows

ADD, MULTIPLY, DIVIDE, ROOT, LESS, AT_MOST, ONLY_IF, POWER, ANGLE, ABS, FLOOR = range(11)
EXP, LOG, SIN, COS, TAN, ASIN, ACOS, SINH, COSH, TANH, ASINH, ACOSH, ATANH = range(11, 24)
ERF, ERFC, GAMMA = range(24, 27)


class Tape(NamedTuple):
    """The first registers hold the coordinates, and no other is written twice."""

    instructions: ndarray  # Rows of operation, target and two operands.
    initial: ndarray  # What each register holds at first; the constants keep it.
    outputs: ndarray  # The register of each formula.

    def registers(self) -> ndarray:
        registers = rows(len(self.initial))
        registers[:] = self.initial[:, None]
        return registers


@inner
def padded(lanes: int) -> int:
    """Whole vectors of cheap arithmetic cost less than a remainder does."""
    return (lanes + 31) // 32 * 32


@inner
def execute(instructions: ndarray, registers: ndarray, lanes: int) -> None:
    for i in range(len(instructions)):
        operation, out = instructions[i, 0], registers[instructions[i, 1]]
        a, b = registers[instructions[i, 2]], registers[instructions[i, 3]]
        if operation == ADD:
            for k in range(padded(lanes)):
                out[k] = a[k] + b[k]
        elif operation == MULTIPLY:
            for k in range(padded(lanes)):
                out[k] = a[k] * b[k]
        elif operation == DIVIDE:
            for k in range(padded(lanes)):
                out[k] = a[k] / b[k]
        elif operation == ROOT:
            for k in range(padded(lanes)):
                out[k] = math.sqrt(a[k])
        else:
            for k in range(lanes):
                out[k] = _function(operation, a[k], b[k])


@inner
def _function(operation: int, a: float, b: float) -> float:
    if operation in (LESS, AT_MOST):
        holds = a < b or (operation == AT_MOST and a == b)
        return math.nan if math.isnan(a) or math.isnan(b) else 1.0 if holds else 0.0
    # fmt: off
    return (
        (b if a == 1 else a) if operation == ONLY_IF
        else a**b if operation == POWER
        else math.atan2(a, b) if operation == ANGLE
        else abs(a) if operation == ABS
        else np.floor(a) if operation == FLOOR
        else math.exp(a) if operation == EXP
        else math.log(a) if operation == LOG
        else math.sin(a) if operation == SIN
        else math.cos(a) if operation == COS
        else math.tan(a) if operation == TAN
        else math.asin(a) if operation == ASIN
        else math.acos(a) if operation == ACOS
        else math.sinh(a) if operation == SINH
        else math.cosh(a) if operation == COSH
        else math.tanh(a) if operation == TANH
        else math.asinh(a) if operation == ASINH
        else math.acosh(a) if operation == ACOSH
        else math.atanh(a) if operation == ATANH
        else math.erf(a) if operation == ERF
        else math.erfc(a) if operation == ERFC
        else math.gamma(a)
    )
    # fmt: on


@kernel
def tabulate(tape: Tape, registers: ndarray, points: ndarray, out: ndarray) -> None:
    """Each formula (a row of `out`) at each point (a column of `points`)."""
    for first in range(0, points.shape[1], LANES):
        lanes = min(LANES, points.shape[1] - first)
        for i in range(len(points)):
            source, target = points[i, first:], registers[i]
            for k in range(lanes):
                target[k] = source[k]
        execute(tape.instructions, registers, lanes)
        for i in range(len(out)):
            source, target = registers[tape.outputs[i]], out[i, first:]
            for k in range(lanes):
                target[k] = source[k]
