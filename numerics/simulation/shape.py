"""The programs by which the kernel meets walls of any shape, and proves a segment clear of them."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import sympy as sp
from numpy import ndarray
from sympy import Dummy, Expr, Matrix, Symbol

from numerics.simulation.formulas import Recorder, evaluate_tape
from numerics.simulation.intervals import Enclosure, Interval
from numerics.simulation.kernels import interpreter as op
from numerics.simulation.kernels.impacts import ALPHA, BEND, CLEAR, GRADIENT, LEVEL, SCREEN, Shape

_KINKS = (sp.Abs, sp.Min, sp.Max, sp.sign, sp.Heaviside, sp.Piecewise, sp.floor, sp.atan2, sp.acot)
_EVERYWHERE = 1e150  # A box of this size stands for all of space.


def record_shape(
    levels: Sequence[Expr],
    gradients: Sequence[Matrix],
    pushes: Sequence[Matrix],
    D: Matrix,
    x: Sequence[Symbol],
) -> tuple[Shape, ndarray]:
    """The programs of the walls, and what their registers hold at first."""
    ray = [Dummy() for _ in x]
    recorder, d = Recorder([*x, *(Dummy() for _ in x), *ray]), len(x)
    outputs, convex = np.zeros((len(levels), GRADIENT + 2 * d), np.uint32), True
    for row, phi, gradient, push in zip(outputs, levels, gradients, pushes, strict=True):
        row[LEVEL] = level = recorder.record(phi)
        row[ALPHA] = recorder.record(gradient.dot(D * gradient))
        row[GRADIENT:] = [recorder.record(entry) for entry in (*gradient, *push)]
        row[SCREEN], row[CLEAR], row[BEND] = level, recorder.constant(1), recorder.constant(0)
        if not is_linear(phi) and (hessian := _constant_hessian(phi, x)) is not None:
            along = Matrix([r for r, x_i in zip(ray, x, strict=True) if phi.has(x_i)])
            row[BEND] = recorder.record(along.dot(hessian * along / 2))
        if not is_convex(-phi, x):
            row[SCREEN], row[CLEAR] = _record_proofs(recorder, phi, gradient, x)
            convex = False
    surface = [*outputs[:, LEVEL], *outputs[:, GRADIENT : GRADIENT + d].flat]
    shape = Shape(
        screen=recorder.program(outputs[:, SCREEN]),
        bend=recorder.program(outputs[:, BEND]),
        surface=recorder.program(surface),
        clear=recorder.program(outputs[:, CLEAR], known=surface),
        push=recorder.program([*outputs[:, ALPHA], *outputs[:, GRADIENT + d :].flat], surface),
        outputs=outputs,
        convex=convex,
    )
    return shape, recorder.tape([]).initial


def is_convex(f: Expr, x: Sequence[Symbol]) -> bool:
    """Whether the way in which f is built shows it to be convex."""
    if is_linear(f):
        return True
    if (hessian := _constant_hessian(f, x)) is not None:
        return bool(hessian.is_zero_matrix or hessian.is_positive_semidefinite)
    factor, rest = f.as_independent(*x, as_Add=False)
    if rest.is_Add:
        return all(is_convex(factor * term, x) for term in rest.args)
    if isinstance(rest, sp.Max if factor > 0 else sp.Min):
        return all(is_convex(factor * part, x) for part in rest.args)
    if factor < 0:
        return False
    if rest.is_Pow and rest.exp == sp.S.Half:  # The length of a vector that is linear in x.
        terms = (term.as_independent(*x, as_Add=False) for term in sp.Add.make_args(rest.base))
        return all(
            c > 0 and (term == 1 or (term.is_Pow and term.exp == 2 and is_linear(term.base)))
            for c, term in terms
        )
    is_even_power = rest.is_Pow and rest.exp.is_even and rest.exp > 0
    is_bowl = is_even_power or isinstance(rest, sp.Abs | sp.exp | sp.cosh)
    return bool(is_bowl and is_linear(rest.args[0]))


def is_linear(f: Expr) -> bool:
    """Whether f is written as a constant plus multiples of the coordinates."""
    if f.is_number or f.is_Symbol:
        return True
    factors = [part for part in f.args if not part.is_number]
    return (f.is_Add or (f.is_Mul and len(factors) == 1)) and all(map(is_linear, factors))


def _constant_hessian(f: Expr, x: Sequence[Symbol]) -> Matrix | None:
    """The second derivatives by the coordinates that f has, if none depends on position."""
    if not f.is_polynomial(*x):
        return None
    present = [x_i for x_i in x if f.has(x_i)]
    hessian = sp.hessian(f, present) if present else sp.zeros(1)
    return None if hessian.has(*x) else hessian


def _record_proofs(
    recorder: Recorder, phi: Expr, gradient: Matrix, x: Sequence[Symbol]
) -> tuple[int, int]:
    """The registers of a wall's SCREEN and CLEAR."""
    emit, level, d = recorder.emit, recorder.record(phi), len(x)
    ray = [emit(op.SUBTRACT, i, d + i) for i in range(d)]
    along = _sum(
        recorder,
        [emit(op.MULTIPLY, recorder.record(g), r) for g, r in zip(gradient, ray, strict=True) if g],
    )
    sag = _record_sag(recorder, phi, x, ray)
    if sag is not None and _constant_hessian(phi, x) is not None:
        # φ is a parabola along the segment, and `along` is its slope at the end.
        lowest_is_at_an_end = emit(
            op.MAX,
            emit(op.LESS, along, recorder.constant(0)),
            emit(op.LESS, emit(op.ADD, sag, sag), along),
        )
        four = recorder.constant(4 - 1e-12)  # Rounding must not hide a double root.
        four_ac = emit(op.MULTIPLY, emit(op.MULTIPLY, four, sag), level)
        no_root = emit(op.LESS, emit(op.MULTIPLY, along, along), four_ac)
        straight = emit(op.SUBTRACT, recorder.constant(1), emit(op.IS_POSITIVE, sag))
        clear = emit(op.MAX, emit(op.MAX, lowest_is_at_an_end, no_root), straight)
    else:
        least, clear = _record_interval_proof(recorder, level, along, ray)
    if sag is None:
        return emit(op.MIN, level, emit(op.SUBTRACT, least, recorder.constant(1e-300))), clear
    depth = sag if is_convex(phi, x) else emit(op.MAX, sag, recorder.constant(0))
    return emit(op.SUBTRACT, level, depth), clear


def _record_sag(recorder: Recorder, phi: Expr, x: Sequence[Symbol], ray: list[int]) -> int | None:
    """A bound Q on half of φ'' along the segment, if the curvature is bounded everywhere.

    At the share s of the segment, φ lies at most Qs(1 − s) below its chord. So the segment is
    clear if it begins inside and ends with φ ≥ Q.
    """
    if phi.has(*_KINKS, sp.gamma):
        return None
    present = [i for i, x_i in enumerate(x) if phi.has(x_i)]
    pairs = [(i, j) for i in present for j in present if i <= j]
    bounds, d = Recorder(x), len(x)
    space = Interval(bounds.constant(-_EVERYWHERE), bounds.constant(_EVERYWHERE))
    enclose = Enclosure(bounds, dict.fromkeys(range(d), space))
    second = [phi.diff(x[i], x[j]) / (2 if i == j else 1) for i, j in pairs]
    outputs = [end for f in second for end in enclose(bounds.record(f))[:2]]
    ranges = evaluate_tape(bounds.tape(outputs), np.zeros((d, 1))).reshape(-1, 2)
    if not (abs(ranges) < _EVERYWHERE**0.5).all():
        return None
    terms = []
    for (i, j), (low, high) in zip(pairs, ranges, strict=True):
        product = recorder.emit(op.MULTIPLY, ray[i], ray[j])
        factors = {high} if i == j else {low, high}
        ends = [recorder.emit(op.MULTIPLY, recorder.constant(c), product) for c in sorted(factors)]
        if any(factors):
            terms.append(recorder.emit(op.MAX, *ends) if len(ends) == 2 else ends[0])
    return _sum(recorder, terms)


def _record_interval_proof(
    recorder: Recorder, level: int, along: int, ray: list[int]
) -> tuple[int, int]:
    """A lower bound of φ on the segment; and whether that, or the bounds of φ', keep φ above 0."""
    emit, d = recorder.emit, len(ray)
    segment = {i: Enclosure(recorder, {}).between(d + i, i) for i in range(d)}
    enclose = Enclosure(recorder, segment | {r: Interval(r, r, (r, r)) for r in ray})
    positive = emit(op.IS_POSITIVE, enclose(level).low)
    jumps = _sum(recorder, enclose.jumps)
    continuous = emit(op.IS_POSITIVE, emit(op.SUBTRACT, recorder.constant(1), jumps))
    slope = enclose(along)
    rises = emit(op.IS_POSITIVE, slope.low)
    most_gained = emit(op.MAX, slope.high, recorder.constant(0))
    stays_above = emit(op.IS_POSITIVE, emit(op.SUBTRACT, level, most_gained))
    by_slope = emit(op.MIN, continuous, emit(op.MAX, rises, stays_above))
    return enclose(level).low, emit(op.MAX, positive, by_slope)


def _sum(recorder: Recorder, terms: Sequence[int]) -> int:
    return reduce(lambda a, b: recorder.emit(op.ADD, a, b), terms or [recorder.constant(0)])
