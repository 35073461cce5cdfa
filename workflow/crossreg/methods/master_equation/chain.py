"""The states that runs can reach within a box of counts, and the rates between them."""

from typing import Any, NamedTuple

import numpy as np

from crossreg.methods.master_equation.exits import Exits
from crossreg.methods.master_equation.result import cannot_fire
from crossreg.model.network import Network

_STATES_AT_A_TIME = 4096


class Chain(NamedTuple):
    states: np.ndarray  # [state, species], from the start outwards
    moves: Any  # a sparse matrix of the rates from state to state
    leaks: Any  # a sparse matrix [state, wall]: below each species' box, then above each one's
    exits: np.ndarray  # [state, exit]: the rate at which a run ends there

    def has_trap(self) -> bool:
        """Whether there is a state from which a run can neither end nor leave the box."""
        from scipy.sparse.csgraph import dijkstra

        doors = np.flatnonzero(self.exits.any(axis=1) | (self.leaks.sum(axis=1) > 0))
        steps = dijkstra(self.moves.T, indices=doors, unweighted=True, min_only=True)
        return bool(np.isinf(steps).any())


def explore(network: Network, exits: Exits, box: np.ndarray, most: float) -> Chain | None:
    """`box` has the lowest and the highest counts. None if there are more states than `most`."""
    from scipy.sparse import csr_array

    changes = network.stoichiometry.T.astype(np.int64)
    as_key = f"V{changes[0].nbytes}"
    keys = [network.initial_state.astype(np.int64).tobytes()]
    numbers = {keys[0]: 0}
    # A jump that ends a run has a negative number for its target.
    walls, done, jumps = 2 * len(network.species), 0, []
    while batch := keys[done : done + _STATES_AT_A_TIME]:
        states = np.frombuffer(b"".join(batch), np.int64).reshape(len(batch), -1)
        rates = network.rates(states)
        source, reaction = np.nonzero(rates)
        rate, after = rates[source, reaction], states[source] + changes[reaction]
        for i in np.flatnonzero(~((rate > 0) & (rate < np.inf) & (after >= 0).all(axis=1)))[:1]:
            raise cannot_fire(network, reaction[i], rate[i], states[source[i]])
        ends = np.hstack([exits.met(after), after < box[0], after > box[1]])
        target, stays = -1 - ends.argmax(axis=1), np.flatnonzero(~ends.any(axis=1))
        for i, key in zip(stays.tolist(), after[stays].view(as_key)[:, 0].tolist(), strict=True):
            target[i] = number = numbers.setdefault(key, len(keys))
            if number == len(keys):
                keys.append(key)
        if len(keys) > most:
            return None
        jumps.append((rate, done + source, target))
        done += len(batch)

    rate, source, target = map(np.concatenate, zip(*jumps, strict=True))
    column = np.where(target < 0, done - 1 - target, target)
    matrix = csr_array((rate, (source, column)), shape=(done, done + len(exits) + walls))
    states = np.frombuffer(b"".join(keys), np.int64).reshape(done, -1)
    return Chain(states, matrix[:, :done], matrix[:, -walls:], matrix[:, done:-walls].toarray())
