"""Widening the window until it cuts off nothing that counts, or shows that none would do."""

from dataclasses import dataclass

import numpy as np

from numerics.fem.answer import SAFETY, Answer
from numerics.fem.errors import NoSteadyState, NotConverged
from numerics.fem.estimate import Estimate, excess
from numerics.fem.reduction import Reduction
from numerics.fem.window import Window

MOST_WIDENINGS = 14
CONVINCING = 8  # Widenings by 4 after which the mass still reaches the sides. A pile counts twice.


@dataclass
class Truncation:
    """A window that grows."""

    reduction: Reduction
    window: Window
    is_steady: bool
    widenings: int = 0
    evidence: int = 0  # That there is no steady state.
    reach: str = ""  # The middle of the side that held the most mass.

    def widen(self, coarse: Estimate, answer: Answer) -> bool:
        """Move out each side whose tail is too large, and is no noise. Say whether any moved."""
        fine = answer.estimate
        allowed = 1 / (8 * SAFETY * max(excess(fine.scales, answer.tolerances), 1))
        is_real = (fine.tails > allowed) & (abs(fine.tails - coarse.tails) < 0.3 * fine.tails)
        tails = np.where(is_real, fine.tails, 0).max(axis=0)
        if not tails.any():
            return False
        side, share = int(tails.argmax()), fine.shares[-1].sum()
        z = self.window.sides[side] * np.eye(self.reduction.dimension)[side // 2]
        self.reach, self.widenings = self.reduction.place(z), self.widenings + 1
        if self.is_steady:
            self.evidence = self.evidence + (2 if share > 0.8 else 1) if share > 0.02 else 0
        if self.evidence >= CONVINCING:
            raise self._no_steady_state()
        if self.widenings > MOST_WIDENINGS:
            raise NotConverged(
                f"{self.reduction.system.name}: the density's tail still counts at {self.reach}. "
                "It falls off so slowly that an average may be infinite."
            )
        # As far as an exponential tail would need, and faster if that was not enough.
        factors = (1 + self.widenings / 5) * np.log(allowed) / np.log(tails.clip(allowed, 0.5))
        self.window = self.window.widen(np.where(tails > 0, factors.clip(1.5, 4), 1))
        return True

    def check_cost(self, share_of_limit: float) -> None:
        """Spend no large mesh on a density that has been following the window."""
        if self.window.has_escape and self.evidence * share_of_limit > 0.4:
            raise self._no_steady_state()

    def _no_steady_state(self) -> NoSteadyState:
        return NoSteadyState(
            f"{self.reduction.system.name}: no steady state was found. The density spreads as far "
            f"as it is allowed to, which was out to {self.reach}."
        )
