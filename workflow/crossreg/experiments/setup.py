"""The model that an experiment runs on."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from crossreg.experiments.task import Cost
from crossreg.methods.fixed_points.search import find_roots
from crossreg.model.cross_regulation import cross_regulation
from crossreg.model.network import Network
from crossreg.table import Columns

# A network as plain JSON values, which a task can carry.
Model = dict[str, Any]


@dataclass(frozen=True)
class Setup:
    """What an experiment takes from outside its own section of the config."""

    name: str
    seed: int
    parameters: dict[str, float]

    def model(self, point: Any = None) -> Model:
        """The model, at the psi_r and psi_e of `point` if one is given."""
        place = {"psi_r": point.psi_r, "psi_e": point.psi_e} if point else {}
        return {"parameters": {**self.parameters, **place}}


def build(model: Model) -> Network:
    return _build(json.dumps(model, sort_keys=True))


@lru_cache(maxsize=256)
def _build(model_json: str) -> Network:
    return cross_regulation(**json.loads(model_json)["parameters"])


def changed(model: Model, **parameters: float) -> Model:
    return {**model, "parameters": {**model["parameters"], **parameters}}


def resized(model: Model, size: float) -> Model:
    """The clone `size` times as large: the same mean field, with every count multiplied."""
    p = model["parameters"]
    return changed(model, a=p["a"] * size, q_e=p["q_e"] / size, q_r=p["q_r"] / size)


def stream(experiment: str, network: Network, *labels: str | float) -> tuple[str | float, ...]:
    """The labels that give an experiment's point random numbers of its own."""
    return (experiment, network.parameters["psi_r"], network.parameters["psi_e"], *labels)


def species_columns(network: Network, states: np.ndarray, prefix: str = "") -> Columns:
    return {prefix + key: np.atleast_1d(states[..., i]) for i, key in enumerate(network.species)}


def simulation_cost(model: Model, duration: float, samples: float = 0) -> Callable[[], Cost]:
    """The cost of `duration` units of simulated time, with `samples` states held in memory."""
    return lambda: Cost(events=duration * _event_rate(build(model)), memory_mb=samples * 1e-4)


@lru_cache(maxsize=256)
def _event_rate(network: Network) -> float:
    """Events per unit time at the busiest fixed point that a run can stay near."""
    states = np.vstack([find_roots(network, starts=256).states, network.initial_state])
    attracting = np.all(np.linalg.eigvals(np.nan_to_num(network.jacobian(states))).real < 0, axis=1)
    return float(network.rates(states[attracting] if attracting.any() else states).sum(1).max())
