"""The model that an experiment runs on."""

import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from crossreg.errors import CrossregError, InputError
from crossreg.experiments.task import Cost
from crossreg.locations import BUILT_IN
from crossreg.methods.fixed_points.search import find_roots
from crossreg.methods.lna import Linearisation
from crossreg.model.network import Network
from crossreg.table import Columns
from crossreg.tcells.cross_regulation import clone_of_size, load_quietly

# A network as plain JSON values, which a task can carry.
Model = dict[str, Any]
# The arguments `seed` and `method` of `simulate`.
Sampler = dict[str, Any]


@dataclass(frozen=True)
class Setup:
    """What an experiment takes from outside its own section of the config."""

    name: str
    seed: int
    parameters: dict[str, float]
    # For a model from a file: the file, its network's fingerprint, initial counts and any scale.
    source: dict[str, Any] | None = None
    method: str = "direct"

    @property
    def sampler(self) -> Sampler:
        return {"seed": self.seed, "method": self.method}

    def model(self, point: Any = None) -> Model:
        """The model, at the psi_r and psi_e of `point` if one is given."""
        psi = {"psi_r": point.psi_r, "psi_e": point.psi_e} if point else {}
        source = self.source or {"content": _parsed(BUILT_IN)[1]}
        return {**source, "parameters": {**self.parameters, **psi}}


def source_of(file: str, initial: Mapping[str, int], scale: float | None = None) -> dict[str, Any]:
    source = {"file": file, "content": _parsed(file)[1], "initial": dict(initial)}
    return source | {"scale": scale} if scale else source


def build(model: Model) -> Network:
    return _build(json.dumps(model, sort_keys=True))


@lru_cache(maxsize=256)
def _build(model_json: str) -> Network:
    model = json.loads(model_json)
    network, content = _parsed(model.get("file", BUILT_IN))
    if model.get("content", content) != content:
        changed_model = model.get("file", "the built-in model")
        raise InputError(f"{changed_model} has changed since the workflow started; run it again")
    network = network.with_parameters(**model["parameters"])
    if "scale" in model:
        network = network.with_scale(model["scale"])
    return network.with_initial(**model.get("initial", {}))


@lru_cache
def _parsed(file: str) -> tuple[Network, str]:
    """The network and its digest. A job's fingerprint has that in place of the file readers."""
    network = load_quietly(file)
    described = network.describe() + repr(network.name == BUILT_IN)
    return network, hashlib.sha256(described.encode()).hexdigest()[:16]


def changed(model: Model, **parameters: float) -> Model:
    return {**model, "parameters": {**model["parameters"], **parameters}}


def resized(model: Model, size: float) -> Model:
    return changed(model, **clone_of_size(model["parameters"], size))


def stream(experiment: str, network: Network, *labels: str | float) -> tuple[str | float, ...]:
    """The labels that give an experiment's point random numbers of its own."""
    return (experiment, network.parameters["psi_r"], network.parameters["psi_e"], *labels)


def species_columns(network: Network, states: np.ndarray) -> Columns:
    return {key: np.atleast_1d(states[..., i]) for i, key in enumerate(network.species)}


def simulation_cost(model: Model, duration: float, samples: float = 0) -> Callable[[], Cost]:
    """The cost of `duration` units of simulated time, with `samples` states held in memory."""
    return lambda: Cost(events=duration * _event_rate(build(model)), memory_mb=samples * 1e-4)


@lru_cache(maxsize=256)
def _event_rate(network: Network) -> float:
    """Events per unit time at the busiest fixed point that a run can stay near."""
    states = network.initial_state[None]
    # Some models have no fixed points to find, and their start has to serve.
    with suppress(CrossregError):
        points = Linearisation(network, find_roots(network, starts=256).states)
        resting = points.state[points.stable]
        states = resting if resting.any() else np.vstack([points.state, states])
    return float(np.nan_to_num(network.rates(states)).sum(axis=1).max())
