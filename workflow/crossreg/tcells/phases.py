"""The paper's phases, for the cross-regulation model or a variant with its species E and R."""

from functools import cached_property

import numpy as np

from crossreg.errors import InputError, require_known
from crossreg.methods.fixed_points.search import Roots, find_roots
from crossreg.methods.linear_algebra import solve_or_nan
from crossreg.methods.stability import UNKNOWN
from crossreg.methods.survey import MEAN_FIELD, THEORIES, Survey
from crossreg.model.network import Network, Overrides, require_network
from crossreg.tcells.swapped_esa import SWAPPED, swapped

EXTINCT, RESPONSIVE, TOLERANT = "extinct", "responsive", "tolerant"
PHASE_KEYS = {theory: "phase" if theory == MEAN_FIELD else f"phase_{theory}" for theory in THEORIES}


def has_phases(network: Network) -> bool:
    return {"E", "R"} <= set(network.species) and {"psi_r", "psi_e"} <= set(network.parameters)


def require_t_cells(network: Network, subject: str) -> None:
    if not {"E", "R"} <= set(require_network(network).species):
        raise InputError(
            f"only a model with the species E and R has {subject}, and '{network.name}' has "
            f"{', '.join(network.species)}"
        )


def kinds_of(network: Network, states: np.ndarray, overrides: Overrides = None) -> np.ndarray:
    """Extinct without E; tolerant if R cells sustain themselves; else responsive.

    In the paper's model R sustains itself wherever R > 0. With an influx R is never 0, and a few
    imported cells do not make a clone tolerant. There R sustains itself if it grows more slowly
    than the square root of the influx, which is how it grows on the border.
    """
    e, r = network.species_index("E"), network.species_index("R")
    is_r = np.arange(states.shape[-1]) == r
    influx = network.rates(states * ~is_r, overrides) @ network.stoichiometry[r].clip(min=0)
    imported = np.zeros_like(influx)
    if influx.any():
        response = solve_or_nan(network.jacobian(states, overrides), is_r[:, None] * -1.0)
        imported = influx * response[..., r, 0]
    alive = np.where(states[..., r] > 2 * imported, TOLERANT, RESPONSIVE)
    return np.where(states[..., e] > 0, alive, EXTINCT)


class PhaseSurvey(Survey):
    @cached_property
    def kinds(self) -> np.ndarray:
        return kinds_of(self.network, self.roots.states, self.roots.overrides)

    @cached_property
    def centres(self) -> np.ndarray:
        """For each cell that has one, the index of its tolerant point that is no saddle."""
        candidates = np.flatnonzero(
            (self.kinds == TOLERANT) & (self.points.unstable_directions % 2 == 0)
        )
        return candidates[np.unique(self.roots.cell[candidates], return_index=True)[1]]

    def corrected_eigenvalues(self, theory: str) -> np.ndarray:
        if theory == SWAPPED:
            return swapped(self.modes, self.network.species)
        return super().corrected_eigenvalues(theory)

    def phases(self, theory: str = MEAN_FIELD) -> np.ndarray:
        """Each cell's phase."""
        stable, alive = self.stable(theory), self.kinds != EXTINCT
        # On a border nothing may be strictly stable, and yet there is no cycle. Right beside one,
        # the stable point may be too close to its unstable parent to be told from it.
        values = self.points.eigenvalues
        barely = np.abs(values[:, 0].real) <= 1e-9 * np.abs(values).max(axis=1)
        has_stable = self.count(stable & alive) > 0
        stable = stable | ((self.points.marginal | barely) & ~has_stable[self.roots.cell])
        responsive, tolerant = (
            self.count(stable & (self.kinds == kind)) > 0 for kind in (RESPONSIVE, TOLERANT)
        )
        named = np.array(["IV", "I", "II", "III"])[responsive + 2 * tolerant]
        is_open = (named == "IV") & (self.count(alive & (self.stability(theory) == UNKNOWN)) > 0)
        return np.where(self.count(alive) > 0, np.where(is_open, UNKNOWN, named), "0")


def phase_of(network: Network, theory: str = MEAN_FIELD) -> str:
    """Say which states of a clone are stable, by the name of the paper's phase.

    Parameters
    ----------
    network : a model with the species E and R.
    theory : "mean_field", or with the noise correction "esa_first_order" or "esa_resummed".

    Returns
    -------
    "0" if no cells can last, "I" if only the response is stable, "II" if only tolerance is, "III"
    if both are, "IV" if neither is, or "unknown".

    Raises
    ------
    InputError
        If the model lacks E or R, or the theory is unknown.

    Examples
    --------
    >>> crossreg.phase_of(crossreg.cross_regulation(psi_r=2, psi_e=7))
    'II'
    """
    require_known([theory], [*THEORIES, SWAPPED], "theory")
    require_t_cells(network, "a phase")
    survey = PhaseSurvey(network, find_roots(network))
    return str(survey.phases(theory)[0])


def phases_by_theory(network: Network, states: np.ndarray | None = None) -> dict[str, str]:
    """Under the names of PHASE_KEYS, from the fixed points `states`, or from one search."""
    states = find_roots(network).states if states is None else states
    survey = PhaseSurvey(network, Roots(np.zeros(len(states), np.int64), states, {}, 1))
    return {key: str(survey.phases(theory)[0]) for theory, key in PHASE_KEYS.items()}
