"""The exact time until a clone loses its last regulator or effector, as a row of a table."""

from typing import Any

import numpy as np

from crossreg.experiments.setup import Model, build
from crossreg.experiments.task import Cost
from crossreg.experiments.values import Count, Fraction, Section
from crossreg.methods.master_equation.cost import Needs
from crossreg.methods.master_equation.exits import Exits
from crossreg.methods.master_equation.lattice import Lattice
from crossreg.methods.master_equation.passage import first_passage, independent_species
from crossreg.methods.master_equation.result import OutOfMemory, Unresolvable
from crossreg.methods.master_equation.search import first_box
from crossreg.model.network import Network
from crossreg.table import Columns, columns

_KEYS = ("mean_time", "p_lost_r", "p_lost_e", "decay_rate", "truncation_error", "rounding_error")
_TRIAL_SECONDS, _TRIAL_MB = 1.5, 300


class Solver(Section):
    tolerance: Fraction
    """Largest truncation error of the master equation."""
    max_states: Count
    """Largest state space of the master equation. A larger one keeps a row with the reason."""
    max_factored_states: Count = 400_000
    """The same for a decay rate, and for a model with more than two independent species."""

    def limits(self) -> dict[str, Any]:
        return self.model_dump(include=set(Solver.model_fields))


def unsolved(reason: str) -> Columns:
    return columns(**dict.fromkeys(_KEYS, np.nan), states=0, refusal=reason)


def solve(
    network: Network, tolerance: float, max_states: int, max_factored_states: int, decay: bool
) -> Columns:
    most = max_states if independent_species(network) <= 2 else min(max_states, max_factored_states)
    try:
        result = first_passage(network, ("R", "E"), tolerance, most)
        rate = result.decay_rate if decay and result.state_count <= max_factored_states else np.nan
    except OutOfMemory:
        raise
    except Unresolvable as refusal:
        return unsolved(str(refusal))
    values = [result.mean_time, *result.exit_probability.values(), rate]
    values += [result.truncation_error, result.rounding_error]
    return columns(**dict(zip(_KEYS, values, strict=True)), states=result.state_count, refusal="")


def sites(network: Network) -> float:
    """About as many as a solution has states; 1 with more than two independent species."""
    return first_box(_lattice(network), 10**18).sites if independent_species(network) <= 2 else 1.0


def _lattice(network: Network) -> Lattice:
    """Runs start on a fixed point, so the model's own start must not widen the estimate."""
    exits = Exits.of(network, ["E", "R"])
    return Lattice.of(network.with_initial(E=1, R=1), exits, independent_species(network), [])


def cost_of(model: Model, settings: Solver, solutions: int = 1) -> Cost:
    network = build(model)
    factored = min(settings.max_states, settings.max_factored_states)
    if independent_species(network) > 2:
        seconds, memory = 6e-8 * factored**1.5, 0.0
    else:
        lattice = _lattice(network)
        # The domain is a part of a larger box, and about as large as the first.
        states = min(first_box(lattice).sites, settings.max_states)
        seconds = _TRIAL_SECONDS + Needs.roughly(lattice, states).seconds
        memory = Needs.roughly(lattice, min(4 * states, settings.max_states)).megabytes
    return Cost(0, solutions * seconds, max(memory, _TRIAL_MB, 1.6e-3 * factored))
