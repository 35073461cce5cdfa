"""Many clones of one model, which differ in their division rates and their size."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from crossreg.methods.fixed_points.search import find_roots
from crossreg.methods.gillespie.ensemble import simulate
from crossreg.methods.ode.flow import flow
from crossreg.model.expression import name
from crossreg.model.network import Network, Reaction
from crossreg.tcells.cross_regulation import clone_of_size
from crossreg.tcells.phases import EXTINCT, RESPONSIVE, TOLERANT, PhaseSurvey
from crossreg.tcells.response import response_level

THYMUS = {"sigma_e": "E", "sigma_r": "R"}
# Clones lie on no grid, so each has a search of its own. The tests show that so few starts do.
_STARTS = 16
_LEVEL = "crossreg_response_level"


def with_thymus(network: Network) -> Network:
    """With new cells at the rates sigma_e and sigma_r, which are 0 unless the model has them."""
    added = {key: species for key, species in THYMUS.items() if key not in network.parameters}
    sources = [Reaction(f"{x} from the thymus", {}, {x: 1}, name(key)) for key, x in added.items()]
    parameters = {**network.parameters, **dict.fromkeys(added, 0.0)}
    return replace(network, reactions=(*network.reactions, *sources), parameters=parameters)


@dataclass(frozen=True)
class Clones:
    """Each array has a row for each clone."""

    parameters: dict[str, np.ndarray]
    states: np.ndarray  # [clone, species]
    level: np.ndarray  # the fewest effectors of a response; NaN if there can be none
    phase: np.ndarray

    @classmethod
    def of(cls, network: Network, psi_r: np.ndarray, psi_e: np.ndarray, size: np.ndarray) -> Self:
        """Each starts on its tolerant point, stable or not, or else where the model does."""
        psi = {"psi_r": psi_r, "psi_e": psi_e}
        roots = find_roots(network, {key: x[:, None] for key, x in psi.items()}, _STARTS)
        survey, states = PhaseSurvey(network, roots), np.tile(network.initial_state, (len(size), 1))
        states[roots.cell[survey.centres]] = roots.states[survey.centres]
        # Rounding must not remove a species that the point has.
        states = np.rint(states * size[:, None]).clip(min=states > 0)
        parameters = psi | clone_of_size(network.parameters, size)
        return cls(parameters, states, response_level(network, parameters), survey.phases())

    def __getitem__(self, rows: Any) -> Self:
        parameters = {key: values[rows] for key, values in self.parameters.items()}
        return type(self)(parameters, self.states[rows], self.level[rows], self.phase[rows])

    def under(self, conditions: int, keep: Any = 1.0, **parameters: Any) -> Self:
        """Each clone that many times in a row, with a value of the other arguments for each."""

        def tiled(values: Any) -> np.ndarray:
            return np.tile(np.broadcast_to(values, conditions), len(self.level))

        copies = self[np.arange(len(self.level)).repeat(conditions)]
        changed = copies.parameters | {key: tiled(values) for key, values in parameters.items()}
        states = np.rint(copies.states * tiled(keep)[:, None])
        return replace(copies, parameters=changed, states=states)

    def after(self, network: Network, t_end: float, first: int, **options: Any) -> Self:
        """Simulated exactly, as the runs from number `first` on."""
        return replace(self, states=self._simulate(network, t_end, first, **options).final)

    def in_mean_field(self, network: Network, t_end: float) -> Self:
        return replace(self, states=flow(network, self.states, t_end, self.parameters))

    def fates(self, network: Network) -> np.ndarray:
        """By the effectors alone, since a thymus keeps some regulators alive in any clone."""
        effectors = self.states[:, network.species_index("E")]
        tests = [effectors >= self.level, effectors < 0.5, effectors >= 0.5]
        return np.select(tests, [RESPONSIVE, EXTINCT, TOLERANT], "unknown")

    def response_times(
        self, network: Network, chosen: np.ndarray, t_end: float, first: int, **options: Any
    ) -> np.ndarray:
        """When the chosen runs of `after` first reach their level. The others stop at once."""
        network = replace(network, parameters={**network.parameters, _LEVEL: 0.0})
        stopping = replace(
            self, parameters=self.parameters | {_LEVEL: np.where(chosen, self.level, 0)}
        )
        result = stopping._simulate(network, t_end, first, stop_when=f"E >= {_LEVEL}", **options)
        return np.where(chosen & result.stopped, result.end_time, np.nan)

    def _simulate(self, network: Network, t_end: float, first: int, **options: Any) -> Any:
        rows: dict[str, Any] = {
            "parameters": self.parameters,
            "initial": dict(zip(network.species, self.states.T, strict=True)),
        }
        runs = range(first, first + len(self.level))
        return simulate(network, t_end=t_end, runs=runs, **rows, **options)
