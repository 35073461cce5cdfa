"""The fixed points of a network over a grid of parameters, and their stability in each theory."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from crossreg.errors import require_known
from crossreg.methods import esa
from crossreg.methods.fixed_points.search import Roots, find_roots
from crossreg.methods.lna import Linearisation
from crossreg.methods.stability import STABLE, sign_of_growth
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

    def stability(self, theory: str = MEAN_FIELD) -> np.ndarray:
        """For each fixed point. A marginal one has no covariance to be corrected with."""
        if theory == MEAN_FIELD:
            return np.asarray(self.points.stability)
        if theory not in self._corrected:
            stability = self.stability().copy()
            stability[self._noisy[0]] = sign_of_growth(self.corrected_eigenvalues(theory))
            self._corrected[theory] = stability
        return self._corrected[theory]

    def corrected_eigenvalues(self, theory: str) -> np.ndarray:
        """Of the points that have noise."""
        require_known([theory], THEORIES, "form of the ESA")
        return self.modes.first_order() if theory == FIRST_ORDER else esa.resummed(self._noisy[1])

    @cached_property
    def modes(self) -> esa.Modes:
        return esa.Modes(self._noisy[1])

    def stable(self, theory: str = MEAN_FIELD) -> np.ndarray:
        return self.points.stable if theory == MEAN_FIELD else self.stability(theory) == STABLE

    @cached_property
    def _noisy(self) -> tuple[np.ndarray, Linearisation]:
        """Where nothing fires there is no noise to correct for."""
        rates = self.network.rates(self.roots.states, self.roots.overrides)
        noisy = np.asarray(rates.any(axis=1) & ~self.points.marginal)
        return noisy, self.points.among(noisy)

    def count(self, selected: np.ndarray) -> np.ndarray:
        """How many of the selected fixed points each cell has."""
        return np.bincount(self.roots.cell[selected], minlength=self.roots.cells)
