"""What a state reduction takes, and refusing one that takes too much."""

from typing import NamedTuple

import numpy as np

from crossreg.memory import shortage
from crossreg.methods.master_equation.lattice import Domain, Lattice
from crossreg.methods.master_equation.reduction import Reduction
from crossreg.methods.master_equation.result import OutOfMemory, TooLarge

MOST_STATES = 100_000_000
# Measured on one core with AVX2, and rounded up.
_SECONDS_PER_OPERATION = 3.5e-11
# A larger domain is refused by its tiles, since counting its states would take seconds.
_QUICKLY_COUNTED = 2e7


class Needs(NamedTuple):
    states: float
    operations: float
    megabytes: float

    @classmethod
    def roughly(cls, lattice: Lattice, states: float) -> "Needs":
        thickness = float(np.abs(lattice.jumps).max(axis=0).clip(min=1).prod())
        if len(lattice.free) == 1:
            return cls(states, 1e4 * thickness * states, 8e-6 * states)
        operations = 45 * (thickness * states) ** 1.5 + 1.5e4 * thickness * states
        return cls(states, operations, 6e-5 * thickness * states)

    @property
    def seconds(self) -> float:
        return self.operations * _SECONDS_PER_OPERATION

    def refusal(self, max_states: int) -> TooLarge:
        seconds = self.seconds
        time = f"{seconds:.0f} s" if seconds < 3600 else f"{seconds / 3600:.2g} core-hours"
        return TooLarge(
            f"needs about {self.states:.2g} states, {self.megabytes / 1000:.2g} GB and {time}, "
            f"and max_states is {max_states}",
            self.states,
        )


def reduction_within(domain: Domain, max_states: int) -> Reduction:
    # Tiles also hold sites that cannot be reached.
    if domain.sites > max(max_states, min(8 * max_states + 1e4, _QUICKLY_COUNTED)):
        raise Needs.roughly(domain.lattice, domain.sites).refusal(max_states)
    reduction = Reduction(domain)
    needs = Needs(reduction.states, reduction.operations, reduction.megabytes())
    require_affordable(needs, max_states)
    return reduction


def require_affordable(needs: Needs, max_states: int) -> None:
    # Long jumps are allowed the work that the most states would take with short ones.
    most_work = 100 * max(max_states, MOST_STATES) ** 1.5
    if needs.states > max_states or needs.operations > most_work:
        raise needs.refusal(max_states)
    require_memory(needs.megabytes, f"a solution on {needs.states:.3g} states")


def require_memory(megabytes: float, subject: str) -> None:
    if lack := shortage(megabytes):
        raise OutOfMemory(f"the memory would run out: {subject} needs {lack}")
