"""What becomes of a clone."""

from collections.abc import Sequence

import numpy as np

from crossreg.methods.lna import Linearisation
from crossreg.methods.ode.flow import basins
from crossreg.model.network import Network
from crossreg.tcells.phases import EXTINCT, RESPONSIVE, TOLERANT
from crossreg.tcells.points import kind_of, stable_points

# In the basin of no stable fixed point, for example on a limit cycle.
UNSETTLED = "unsettled"
# The rate equations could not be followed from there.
STIFF = "stiff"
FATES = (TOLERANT, RESPONSIVE, EXTINCT, UNSETTLED, STIFF)


def fates_by_basin(
    network: Network, states: np.ndarray, attractors: Sequence[Linearisation] | None = None
) -> np.ndarray:
    """Extinct if E = 0, else the kind of the fixed point that the mean field leads to."""
    if attractors is None:
        attractors = stable_points(network)
    alive = states[:, network.species_index("E")] > 0
    kinds = np.array([*map(kind_of, attractors), STIFF, UNSETTLED], dtype=object)
    fates = np.where(alive, UNSETTLED, EXTINCT).astype(object)
    fates[np.isnan(states).any(axis=1)] = STIFF
    if attractors:
        fates[alive] = kinds[basins(attractors, states[alive])]
    return fates


def count_fates(fates: np.ndarray) -> dict[str, int]:
    return {fate: int((fates == fate).sum()) for fate in FATES}
