"""Parameter points spread evenly over a map, or over one of its phases."""

from collections.abc import Sequence

import numpy as np

from crossreg.model.network import Network
from crossreg.tcells.phases import PhaseSurvey


def centres(ends: Sequence[float], cells: int) -> np.ndarray:
    return ends[0] + (ends[1] - ends[0]) * (np.arange(cells) + 0.5) / cells


def scan(network: Network, corner: Sequence[float], cells: int) -> tuple[np.ndarray, np.ndarray]:
    """The cells [cell, (ψ_r, ψ_e)] from the origin to `corner`, and their phases."""
    x, y = np.meshgrid(*(centres([0, end], cells) for end in corner))
    return np.column_stack([x.ravel(), y.ravel()]), PhaseSurvey.over(
        network, psi_r=x, psi_e=y
    ).phases()


def spread(cells: np.ndarray, count: int) -> np.ndarray:
    """At most `count` of them at equal steps, so that each stands for the same area."""
    chosen = np.unique((np.arange(count) + 0.5) * len(cells) // count).astype(int)
    return cells[chosen[: len(cells)]].round(4)


def at(network: Network, psi: Sequence[float] | np.ndarray) -> Network:
    return network.with_parameters(psi_r=float(psi[0]), psi_e=float(psi[1]))
