"""The fixed points of a network at one parameter point."""

import numpy as np

from crossreg.methods.fixed_points.search import find_roots
from crossreg.methods.lna import Linearisation
from crossreg.model.network import Network


def fixed_points(network: Network) -> list[Linearisation]:
    """Every isolated fixed point, those with the fewest species present first."""
    return [Linearisation(network, state) for state in find_roots(network).states]


def shape_of(point: Linearisation) -> str:
    """Node, focus or saddle."""
    values = point.eigenvalues
    if np.any(values.real > 0) and np.any(values.real < 0):
        return "saddle"
    return "focus" if np.any(values.imag != 0) else "node"


def stable_points(network: Network) -> list[Linearisation]:
    return [point for point in fixed_points(network) if point.stable]
