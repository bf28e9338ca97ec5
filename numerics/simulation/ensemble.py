"""Paths that move together."""

from collections.abc import Callable
from functools import partial
from time import perf_counter

import numpy as np
from numpy import ndarray
from numpy.random import SeedSequence

from derive.errors import InputError
from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.kernels import LANES, curved, half_space, polyhedron
from numerics.simulation.kernels.free import NOT_FINITE, OUTWARD_PUSH, Noise, Span, Trail
from numerics.simulation.kernels.impacts import Search
from numerics.simulation.kernels.memory import registers_from, rows
from numerics.simulation.kernels.streams import seed_streams
from numerics.simulation.model import Model
from numerics.simulation.schemes import scheme_named

BURST = 0.02  # Python regains control, and so sees Ctrl-C, after about this many seconds.
FAR = 1e30


class Runaway(InputError):
    """A drift that is not finite because a path has gone too far."""


class Ensemble:
    """Paths from a start, or from a column of `start` each.

    With a `bridge`, each two steps follow the noise that one step has without it. Within the first
    `trail` steps, each path leaves one footprint.
    """

    def __init__(
        self,
        model: Model,
        start: ndarray,
        paths: int,
        seed: SeedSequence,
        bridge: SeedSequence | None = None,
        trail: int = 0,
    ) -> None:
        d, tiles = model.d, -(-paths // LANES)
        self.model, self.paths = model, paths
        self.refused = 0  # Steps that found no way back inside, and were undone.
        is_curved = isinstance(model.walls, curved.Curved)
        self._state = rows(tiles, d + (2 * model.m if is_curved else model.m))
        start = start.reshape(d, -1)
        columns = np.arange(tiles * LANES).reshape(tiles, LANES) % start.shape[1]
        self._state[:, :d] = start[:, columns].swapaxes(0, 1) if start.shape[1] > 1 else start
        streams = seed_streams(seed, tiles)
        bridges = seed_streams(bridge, tiles) if bridge else streams[:0]
        xi = rows(1 + len(bridges), d + d % 2)
        noise = Noise(model.sigma, streams, bridges, xi[0], xi[1:])
        footprints = self._state[: tiles if trail else 0, :d].copy()
        self._trail = Trail(footprints, LANES / trail if trail else 0.0)
        self._take_steps = self._bind_kernel(noise)
        self._taken, self._burst = 0, 1  # Steps so far, and in one call of the kernel.

    def advance(self, steps: int, h: float, pause: Callable[[], None] = lambda: None) -> None:
        """Take steps of length h, and call `pause` every few milliseconds."""
        while steps:
            pause()
            now, began = min(self._burst, steps), perf_counter()
            refused = self._take_steps((self._taken, self._taken + now), h)
            if refused == NOT_FINITE:
                raise self._not_finite()
            if refused == OUTWARD_PUSH:
                raise self._outward_push()
            self.refused, self._taken, steps = (
                self.refused + refused,
                self._taken + now,
                steps - now,
            )
            if now == self._burst and perf_counter() - began < BURST / 4:
                self._burst *= 4

    def values(self) -> ndarray:
        """A row for each coordinate, and then one for the local time at each wall."""
        return self._by_path(self._state[:, : self.model.d + self.model.m])

    def positions(self) -> ndarray:
        """A row for each coordinate."""
        return self._by_path(self._state[:, : self.model.d])

    def local_times(self) -> ndarray:
        """A row for each wall."""
        return self._by_path(self._state[:, self.model.d : self.model.d + self.model.m])

    def contacts(self) -> ndarray:
        """∫ dL / nᵀDn for each wall. Its mean grows at the rate ∮ P dS."""
        if isinstance(self.model.walls, curved.Curved):
            return self._by_path(self._state[:, self.model.d + self.model.m :])
        return self.local_times() / self.model.alpha[:, None]

    def footprints(self) -> ndarray:
        """A row for each coordinate."""
        return self._by_path(self._trail.footprints)

    def _by_path(self, tiles: ndarray) -> ndarray:
        table = tiles.swapaxes(0, 1).copy().reshape(tiles.shape[1], len(tiles) * LANES)
        return np.ascontiguousarray(table[:, : self.paths])

    def _bind_kernel(self, noise: Noise) -> Callable[[Span, float], int]:
        """The model's kernel, with all its arguments but the steps."""
        model, walls, d, m = self.model, self.model.walls, self.model.d, self.model.m
        rule = scheme_named(model.scheme).rule
        if isinstance(walls, half_space.HalfSpace):
            return partial(half_space.advance, self._state, noise, walls, rows(4), rule)
        self._motion, self._registers = walls.b, registers_from(walls.b.initial)
        if isinstance(walls, polyhedron.Polyhedron):
            winners = np.tile(np.arange(m, dtype=np.uint32), 2)
            for node in reversed(range(1, m)):
                winners[node] = winners[2 * node]
            flat = polyhedron.Workspace(
                self._registers, self._trail, rows(m + 1), np.empty(d), np.zeros(m), winners
            )
            return partial(polyhedron.advance, self._state, noise, walls, flat, rule)
        self._impacts = registers_from(model.wall_registers)
        ray = self._impacts[2 * d : 3 * d]
        search = Search(self._impacts, rows(d), ray, rows(m), rows(4), rows(dtype=np.int32))
        work = curved.Workspace(
            self._registers, self._trail, search, rows(d + 2), *rows(2, dtype=np.uint32)
        )
        return partial(curved.advance, self._state, noise, walls, work, rule)

    def _not_finite(self) -> InputError:
        model, x = self.model, self._registers[: self.model.d]
        finite = abs(evaluate_tape(self._motion, x)) < 1e150
        path = np.argmin(finite.all(axis=0))
        place = model.describe(x[:, path])
        if finite[: model.d, path].all():
            return InputError(
                f"{model.name}: diffusion is not positive definite at {place}, on a path. "
                "It may vanish only on a wall."
            )
        extra = ", with the divergence of the tensor added," if model.places.size else ""
        return (Runaway if abs(x[:, path]).max() > FAR else InputError)(
            f"{model.name}: drift = {model.drift_text}{extra} is not finite at {place}, on a path. "
            "It must be finite all over the domain; if the path ran away, try a smaller dt."
        )

    def _outward_push(self) -> InputError:
        place = self.model.describe(self._impacts[: self.model.d, 0])
        return InputError(
            f"{self.model.name}: the push does not point inward at {place}, on a wall. "
            "It needs a part along the inward normal all over its wall."
        )
