"""Formulas at many points: each instruction of a tape acts on a whole row of registers."""

import math
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inline, kernel
from numerics.simulation.kernels.elementary import LARGEST_ANGLE, exponential, sine

# A condition is 1 where it holds and 0 where not. NaN passes through all but IS_POSITIVE.
ADD, SUBTRACT, MULTIPLY, DIVIDE, ROOT, ABS, MIN, MAX, LESS, IS_POSITIVE, SELECT = range(11)
EXP, SIN, COS, POWER, ANGLE, FLOOR, LOG, TAN, ASIN, ACOS, SINH, COSH, TANH = range(11, 24)
ASINH, ACOSH, ATANH, ERF, ERFC, GAMMA = range(24, 30)


class Tape(NamedTuple):
    """A straight-line program. The first registers hold its inputs, and none is written twice."""

    instructions: ndarray  # Rows of operation, target and three operands.
    initial: ndarray  # What each register holds at first; the constants keep it.
    outputs: ndarray  # The register of each formula.


@inline
def round_up_to_vectors(lanes: int) -> int:
    """Round up to whole vectors, which cost less than a remainder does."""
    return (lanes + 31) // 32 * 32


@kernel
def execute(instructions: ndarray, registers: ndarray, lanes: int) -> None:
    """Run the instructions on the first lanes of the registers."""
    n = round_up_to_vectors(lanes)
    for i in range(len(instructions)):
        operation, out = instructions[i, 0], registers[instructions[i, 1]]
        a, b = registers[instructions[i, 2]], registers[instructions[i, 3]]
        if operation == ADD:
            for k in range(n):
                out[k] = a[k] + b[k]
        elif operation == MULTIPLY:
            for k in range(n):
                out[k] = a[k] * b[k]
        elif operation == SUBTRACT:
            for k in range(n):
                out[k] = a[k] - b[k]
        elif operation == DIVIDE:
            for k in range(n):
                out[k] = a[k] / b[k]
        elif operation == ROOT:
            for k in range(n):
                out[k] = math.sqrt(a[k])
        elif operation <= SELECT:
            _compare(operation, out, a, b, registers[instructions[i, 4]], n)
        elif operation == EXP:
            for k in range(n):
                out[k] = exponential(a[k])
        elif operation <= COS:
            for k in range(n):
                out[k] = sine(a[k], operation - SIN)
            for k in range(lanes):
                if abs(a[k]) > LARGEST_ANGLE:
                    out[k] = math.sin(a[k]) if operation == SIN else math.cos(a[k])
        else:
            for k in range(lanes):
                out[k] = _library_function(operation, a[k], b[k])


@inline
def _compare(operation: int, out: ndarray, a: ndarray, b: ndarray, c: ndarray, n: int) -> None:
    if operation == ABS:
        for k in range(n):
            out[k] = abs(a[k])
    elif operation == MIN:
        for k in range(n):
            p, q = a[k], b[k]
            out[k] = p if (p < q) | (p != p) else q
    elif operation == MAX:
        for k in range(n):
            p, q = a[k], b[k]
            out[k] = p if (p > q) | (p != p) else q
    elif operation == LESS:
        for k in range(n):
            p, q = a[k], b[k]
            out[k] = 1.0 if p < q else 0.0 if p >= q else math.nan
    elif operation == IS_POSITIVE:
        for k in range(n):
            out[k] = 1.0 if a[k] > 0 else 0.0
    else:
        for k in range(n):
            condition, then, otherwise = a[k], b[k], c[k]
            out[k] = then if condition == 1 else otherwise if condition == 0 else math.nan


@inline
def _library_function(operation: int, a: float, b: float) -> float:
    # fmt: off
    return (
        a**b if operation == POWER
        else math.atan2(a, b) if operation == ANGLE
        else np.floor(a) if operation == FLOOR
        else math.log(a) if operation == LOG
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
    """Evaluate each formula (a row of `out`) at each point (a column of `points`)."""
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
