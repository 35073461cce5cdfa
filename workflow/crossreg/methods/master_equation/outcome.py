"""How runs end on a domain, and whether that domain was large enough."""

import math
from typing import Any, NamedTuple

import numpy as np

from crossreg.methods.master_equation.exits import Exits
from crossreg.methods.master_equation.result import TOO_LONG, FirstPassage, Unresolvable

# If runs from a place leave more often than this, their time inside says little about their life.
_MOST_LEAK = 0.1


class Outcome(NamedTuple):
    """For the start, and then for each further start. A run that leaves the domain ends there."""

    leaks: np.ndarray  # [start, part of the edge]: the probability of leaving there
    lost: np.ndarray  # [start, exit]: the probability of ending there
    times: np.ndarray  # [start]: the mean time until a run ends
    longest: float  # about the most that this time is from any state
    leak_of_longest: float

    @property
    def has_overflowed(self) -> bool:
        return not (np.isfinite(self.times).all() and np.isfinite(self.lost).all())

    @property
    def cuts_a_well(self) -> bool:
        """Whether the edge ends the stays in a long-lived place, which may really last for ages."""
        return self.longest > 10 * self.times[0] and self.leak_of_longest > _MOST_LEAK

    @property
    def errors(self) -> np.ndarray:
        """[part of the edge]: what it adds to the error; 1 in all where that is not known."""
        # A run that leaves may have had longer to live than a new one.
        longest = max(float(self.longest), float(self.times.max()))
        errors = self.leaks[0] * (1 + min(longest / float(self.times[0]), 1e300))
        if self.cuts_a_well and errors.any():
            errors /= min(errors.sum(), 1)
        cut_short = self.leaks[1:][self.leaks[1:].sum(axis=1) > _MOST_LEAK]
        return np.vstack([errors, cut_short / cut_short.sum(axis=1, keepdims=True)]).max(axis=0)

    def suffices(self, tolerance: float) -> bool:
        return bool(self.errors.sum() <= min(tolerance, 0.99) and self.lost[0].any())

    def result(self, exits: Exits, path_length: float, **fields: Any) -> FirstPassage:
        """A run that leaves the domain starts again, so that the probabilities add up to 1."""
        ended = self.lost[0].sum()
        if not math.isfinite(mean_time := float(self.times[0]) / float(ended)):
            raise Unresolvable(TOO_LONG)
        # The rounding of the rates adds up along a path to the exit.
        rounding = max(np.finfo(float).eps * path_length, abs(ended + self.leaks[0].sum() - 1))
        return FirstPassage(
            mean_time=mean_time,
            exit_probability=dict(
                zip(exits.conditions, (self.lost[0] / ended).tolist(), strict=True)
            ),
            truncation_error=float(self.errors.sum()),
            rounding_error=float(rounding),
            **fields,
        )
