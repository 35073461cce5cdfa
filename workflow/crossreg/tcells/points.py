"""The fixed points that T-cell experiments start from."""

from functools import lru_cache

import numpy as np

from crossreg.errors import InputError, require_known
from crossreg.locations import BUILT_IN
from crossreg.methods.analysis import checked_points, searched_points, shape_of
from crossreg.methods.lna import Linearisation
from crossreg.model.network import Network, require_network
from crossreg.tcells.phases import (
    EXTINCT,
    RESPONSIVE,
    TOLERANT,
    has_phases,
    kinds_of,
    phase_of,
    require_t_cells,
)


def fixed_points(network: Network, integrate: bool | None = None) -> list[Linearisation]:
    """Find the states at which the rate equations rest, whether stable or not.

    Parameters
    ----------
    network : a model whose rates do not depend on time.
    integrate : whether solutions of the rate equations add what the search has missed, which takes
        some fifty times as long. It is the default for any model but the paper's, for which the
        search is tested against a closed form.

    Returns
    -------
    A list of `Linearisation`s. Those with the fewest species present come first.

    Raises
    ------
    InputError
        If the rates depend on time.

    Examples
    --------
    >>> [point.stability for point in crossreg.fixed_points(crossreg.cross_regulation())]
    ['unstable', 'stable', 'stable', 'unstable']
    """
    require_network(network)
    if integrate is None:
        integrate = network.name != BUILT_IN
    return checked_points(network) if integrate else searched_points(network)


@lru_cache(maxsize=8)
def points_of(network: Network) -> tuple[Linearisation, ...]:
    """A variant of the paper's model has the search alone, as on the maps: planning repeats it."""
    return tuple(fixed_points(network, integrate=not has_phases(network)))


def stable_points(network: Network) -> list[Linearisation]:
    return [point for point in points_of(network) if point.stable]


def kind_of(point: Linearisation) -> str:
    """Extinct, responsive or tolerant."""
    return str(kinds_of(point.network, point.state))


def stable_point(network: Network, kind: str | None = None) -> Linearisation:
    """Find a stable state of the rate equations in which some species is present.

    Parameters
    ----------
    network : a model whose rates do not depend on time.
    kind : "tolerant" or "responsive", for a model with the species E and R. Without it, the last
        stable one of `fixed_points` is taken.

    Returns
    -------
    A `Linearisation`, with the counts as its `state`.

    Raises
    ------
    InputError
        If the model has no such point.

    Examples
    --------
    >>> crossreg.stable_point(crossreg.cross_regulation(), "responsive").state.round()
    array([7290.,    0.])
    """
    require_network(network)
    if kind is not None:
        require_known([kind], [EXTINCT, RESPONSIVE, TOLERANT], "kind of fixed point")
        require_t_cells(network, f"a {kind} fixed point")
    candidates = [
        point
        for point in stable_points(network)
        if point.state.any() and (kind is None or kind_of(point) == kind)
    ]
    if not candidates:
        wanted = f"{kind} fixed point" if kind else "fixed point with any cells"
        raise InputError(f"{describe_point(network)} has no stable {wanted}")
    return candidates[-1]


def describe_point(network: Network) -> str:
    """The subject of a sentence about where in parameter space the network is."""
    if not has_phases(network):
        return f"the model '{network.name}'"
    psi_r, psi_e = network.parameters["psi_r"], network.parameters["psi_e"]
    return f"[psi_r, psi_e] = [{psi_r:g}, {psi_e:g}] is in phase {phase_of(network)}, and"


def central_point(network: Network) -> Linearisation:
    """The tolerant point that is no saddle: the stable one, or the one that a cycle surrounds."""
    for point in points_of(network):
        if kind_of(point) == TOLERANT and shape_of(point) != "saddle":
            return point
    raise InputError(f"{describe_point(network)} has no fixed point with both E and R")


def start_tolerant(network: Network, must_be_stable: bool = True) -> Network:
    point = stable_point(network, TOLERANT) if must_be_stable else central_point(network)
    started = network.starting_at(point.state)
    if not (started.initial["E"] and started.initial["R"]):
        state = network.format_state(started.initial_state)
        raise InputError(f"the tolerant state has so few cells that it rounds to {state}")
    return started


def barrier(network: Network) -> float:
    """From the stable tolerant point to a saddle or a lost species, in LNA standard deviations."""
    others = [point for point in points_of(network) if kind_of(point) == TOLERANT]
    stable = [point for point in others if point.stable]
    point = stable[-1] if stable else stable_point(network, TOLERANT)  # which raises
    present = [network.species_index(species) for species in "ER"]
    to_loss = point.state[present] / np.sqrt(np.diag(point.covariance)[present])
    steps = [other.state - point.state for other in others if not other.stable]
    precision = np.linalg.pinv(point.covariance)
    return float(min(*to_loss, *(np.sqrt(step @ precision @ step) for step in steps)))
