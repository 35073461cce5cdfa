"""A reversible reaction, whose law is a net rate, as a forward and a reverse one."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from crossreg.model.expression import ZERO, Evaluator
from crossreg.model.network import Network, Reaction
from crossreg.model.signs import Parts, as_written, scattered_states, turn_negative

_PROBES = 512


def split_reversible(network: Network, reversible: Collection[str]) -> Network:
    """Of these, a law that is never negative stays, and one that cannot be split is marked net."""
    # A constant that is 0 today may be set tomorrow.
    constants = {key: value or 0.5 for key, value in network.parameters.items()}
    probes = constants | scattered_states(network.species, _PROBES, network.has_whole_start)
    reactions: list[Reaction] = []
    split, net = [], []
    for reaction in network.reactions:
        if reaction.name not in reversible or not turn_negative([reaction.rate], probes)[0]:
            reactions.append(reaction)
            continue
        (parts,) = as_written([reaction.rate], probes)
        if parts and _is_reverse_rate(reaction, parts, probes):
            back = Reaction(
                f"{reaction.name} (reverse)", reaction.products, reaction.reactants, parts[1]
            )
            reactions += [replace(reaction, rate=parts[0]), back]
            split.append(reaction.name)
        else:
            reactions.append(replace(reaction, is_net=True))
            net.append(reaction.name)
    notices = list(network.notices)
    if split:
        notices.append(
            f"the reversible law of {_listed(split)} was split into a forward and a reverse "
            "reaction; that keeps the mean field, but is an assumption about the noise"
        )
    if net:
        notices.append(
            f"the reversible law of {_listed(net)} cannot be split into a forward and a reverse "
            "rate, so only the mean field can be analysed"
        )
    return replace(network, reactions=tuple(reactions), notices=tuple(notices))


def _is_reverse_rate(reaction: Reaction, parts: Parts, probes: dict[str, Any]) -> bool:
    """It must stop once a product that it would use up is gone."""
    used_up = [key for key, n in reaction.products.items() if n > reaction.reactants.get(key, 0)]
    rate = Evaluator([parts[1]])
    return parts[1] is not ZERO and not any(
        np.any(rate(probes | {key: 0.0}) > 0) for key in used_up
    )


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - 4} more" if len(names) > 4 else ""
    return ", ".join(f"'{key}'" for key in names[:4]) + more
