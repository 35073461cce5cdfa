"""The fixed points of a network over a grid of parameters, and their stability in each theory."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from crossreg.methods import esa
from crossreg.methods.fixed_points.search import Roots, find_roots
from crossreg.methods.lna import Linearisation, decays
from crossreg.model.network import Network

MEAN_FIELD, FIRST_ORDER, RESUMMED = THEORIES = ("mean_field", "esa_first_order", "esa_resummed")


@dataclass(frozen=True, eq=False)
class Survey:
    network: Network
    roots: Roots
    _corrected: dict[str, np.ndarray] = field(default_factory=dict, init=False)

    @classmethod
    def over(cls, network: Network, /, **grid: np.ndarray) -> Self:
        """The parameters in `grid` broadcast to [row, cell]."""
        return cls(network, find_roots(network, grid, starts=256))

    @cached_property
    def points(self) -> Linearisation:
        return Linearisation(self.network, self.roots.states, self.roots.overrides)

    def stable(self, theory: str = MEAN_FIELD) -> np.ndarray:
        """For each fixed point."""
        if theory == MEAN_FIELD:
            return self.points.stable
        if theory not in self._corrected:
            correct = {FIRST_ORDER: esa.first_order, RESUMMED: esa.resummed}[theory]
            stable, (noisy, points) = self.points.stable.copy(), self._noisy
            stable[noisy] = decays(correct(points))
            self._corrected[theory] = stable
        return self._corrected[theory]

    @cached_property
    def _noisy(self) -> tuple[np.ndarray, Linearisation]:
        """Where nothing fires there is no noise to correct for."""
        states, overrides = self.roots.states, self.roots.overrides
        noisy = np.asarray(self.network.rates(states, overrides).any(axis=1))
        chosen = {key: values[noisy] for key, values in overrides.items()}
        return noisy, Linearisation(self.network, states[noisy], chosen)

    def count(self, selected: np.ndarray) -> np.ndarray:
        """How many of the selected fixed points each cell has."""
        return np.bincount(self.roots.cell[selected], minlength=self.roots.cells)
