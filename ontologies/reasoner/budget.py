"""The reasoner's time budget, and the exceptions with which it gives up instead of guessing."""

import math
from dataclasses import dataclass, field, replace
from time import monotonic

DEFAULT_SECONDS = 60.0


class Undecided(Exception):
    """A question was left open. The message says why."""


class Unsupported(Exception):
    """A construct that the reasoner does not know. The message names it."""


@dataclass(frozen=True, slots=True)
class TimeBudget:
    """Time for reasoning, counted from the moment that the budget is made."""

    seconds: float = DEFAULT_SECONDS
    started: float = field(default_factory=monotonic)
    share_ends: float = math.inf

    @property
    def left(self) -> float:
        """Of the whole budget, even if this is only a share of it."""
        return max(0.0, self.started + self.seconds - monotonic())

    def share(self, fraction: float) -> "TimeBudget":
        """A part of what is left, for one step that must not starve the others."""
        return replace(self, share_ends=monotonic() + self.left * fraction)

    def check(self) -> None:
        if monotonic() >= min(self.started + self.seconds, self.share_ends):
            raise Undecided(f"the time budget of {self.seconds:.3g} s ran out")
