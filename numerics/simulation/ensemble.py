"""Paths that move together."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.random import SeedSequence

from derive.errors import InputError
from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.kernels import LANES, curved, half_space, polyhedron
from numerics.simulation.kernels.free import NOT_FINITE, Noise
from numerics.simulation.kernels.memory import rows
from numerics.simulation.kernels.streams import seeded
from numerics.simulation.model import SCHEMES, Model

BURST = 0.02  # Python regains control, and so sees Ctrl-C, after about this many seconds.
FAR = 1e30


class Runaway(InputError):
    """A drift that is not finite because a path has gone too far."""


class Ensemble:
    """Paths from a start, or from a column of `start` each.

    With a `bridge`, each two steps follow the noise that one step has without it.
    """

    def __init__(
        self,
        model: Model,
        start: ndarray,
        paths: int,
        seed: SeedSequence,
        bridge: SeedSequence | None = None,
    ) -> None:
        d, tiles = model.d, -(-paths // LANES)
        self.model, self.paths = model, paths
        self.refused = 0  # Steps that found no way back inside, and were undone.
        self._state = rows(tiles, d + model.m)
        start = start.reshape(d, -1)
        columns = np.arange(tiles * LANES).reshape(tiles, LANES) % start.shape[1]
        self._state[:, :d] = start[:, columns].swapaxes(0, 1) if start.shape[1] > 1 else start
        streams = seeded(seed, tiles)
        bridges = seeded(bridge, tiles) if bridge else streams[:0]
        xi = rows(1 + len(bridges), d + d % 2)
        self._noise = Noise(model.sigma, streams, bridges, xi[0], xi[1:])
        self._kernel, self._room = _kernel_and_room(model)
        self._taken, self._burst = 0, 1  # Steps so far, and in one call of the kernel.

    def advance(self, steps: int, h: float, pause: Callable[[], None] = lambda: None) -> None:
        """Take steps of length h, and call `pause` every few milliseconds."""
        walls, scheme = self.model.walls, SCHEMES[self.model.scheme]
        while steps:
            pause()
            now, began = min(self._burst, steps), perf_counter()
            span = self._taken, self._taken + now
            refused = self._kernel(self._state, self._noise, walls, self._room, scheme, span, h)
            if refused == NOT_FINITE:
                raise self._bad_drift()
            self.refused, self._taken, steps = self.refused + refused, span[1], steps - now
            if now == self._burst and perf_counter() - began < BURST / 4:
                self._burst *= 4

    def values(self) -> ndarray:
        """A row for each coordinate, and then one for the local time at each wall."""
        return self._rows(slice(None))

    def positions(self) -> ndarray:
        return self._rows(slice(self.model.d))

    def local_times(self) -> ndarray:
        return self._rows(slice(self.model.d, None))

    def _rows(self, which: slice) -> ndarray:
        tiles = self._state[:, which].swapaxes(0, 1).copy()
        return np.ascontiguousarray(tiles.reshape(len(tiles), -1)[:, : self.paths])

    def _bad_drift(self) -> InputError:
        model, x = self.model, self._room.registers[: self.model.d]
        point = x[:, np.argmin((abs(evaluate_tape(model.b, x)) < 1e150).all(axis=0))]
        return (Runaway if abs(point).max() > FAR else InputError)(
            f"{model.name}: drift = {model.drift_text} is not finite at {located(model, point)}, "
            "on a path. It must be finite all over the domain; if the path ran away, "
            "try a smaller dt."
        )


def located(model: Model, point: ndarray) -> str:
    return ", ".join(f"{name} = {x:.6g}" for name, x in zip(model.coordinates, point, strict=True))


def _kernel_and_room(model: Model) -> tuple[Any, Any]:
    d, m = model.d, model.m
    if isinstance(model.walls, half_space.HalfSpace):
        return half_space.advance, rows(4)
    registers = model.b.registers()
    if isinstance(model.walls, polyhedron.Polyhedron):
        winners = np.tile(np.arange(m, dtype=np.uint32), 2)
        for node in reversed(range(1, m)):
            winners[node] = winners[2 * node]
        room = polyhedron.Room(registers, rows(m + 1), np.empty(d), np.zeros(m), winners)
        return polyhedron.advance, room
    rest = [rows(d), rows(d), rows(m), rows(3), *rows(3, dtype=np.uint32), np.empty(d)]
    return curved.advance, curved.Room(registers, model.shape.registers(), *rest)
