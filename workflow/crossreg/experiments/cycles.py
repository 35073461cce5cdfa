"""Looking for a stable cycle of the mean field at many parameter points."""

import numpy as np

from crossreg.experiments.task import Cost
from crossreg.methods.ode.oscillation import find_cycles
from crossreg.model.network import Network
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import PhaseSurvey

_START_FACTORS = (1e-12, 1.05)


def cost_of_cycles(cells: int, at_a_time: int, settle: float) -> Cost:
    return Cost(0, 2e-6 * settle * cells, memory_mb=0.1 * at_a_time, result_mb=1e-4 * cells)


def cycles_of(survey: PhaseSurvey, settle: float, only_in: str | None = None) -> Columns:
    """For each cell, or those `only_in` one phase, a stable cycle around its tolerant point.

    A start with few E cells finds a large cycle, also around a stable point. Where that start leads
    elsewhere, a start beside an unstable point finds the cycle that grows out of it.
    """
    network, roots, chosen, phase = survey.network, survey.roots, survey.centres, survey.phases()
    if only_in:
        chosen = chosen[phase[roots.cell[chosen]] == only_in]
    found, outcome = np.full((3, roots.cells), np.nan), np.full(roots.cells, "no start", object)
    for factor in _START_FACTORS:
        starts = roots.states[chosen]
        starts[:, network.species_index("E")] *= factor
        overrides = {key: values[chosen] for key, values in roots.overrides.items()}
        *measured, ending = find_cycles(network, starts, "E", settle, overrides)
        cells = roots.cell[chosen]
        found[:, cells] = measured
        # That the second start comes to rest does not say where the first one was going.
        is_open = np.isin(outcome[cells], ["unsettled", "stiff"]) & (ending == "rest")
        outcome[cells] = np.where(is_open, outcome[cells], ending)
        chosen = chosen[np.isnan(found[0, roots.cell[chosen]]) & ~survey.stable()[chosen]]
    period, low, high = found
    cycle = {"has_cycle": np.isfinite(period), "period": period, "E_low": low, "E_high": high}
    return columns(phase=phase, **cycle, outcome=outcome)


def cycles_over(
    network: Network, x: np.ndarray, y: np.ndarray, settle: float, only_in: str | None = None
) -> Columns:
    """On the grid of those ψ_r and ψ_e, a row at a time."""
    surveys = (PhaseSurvey.over(network, psi_r=x[None], psi_e=psi_e) for psi_e in y)
    return concatenate(
        columns(psi_r=x, psi_e=psi_e, **cycles_of(survey, settle, only_in))
        for psi_e, survey in zip(y, surveys, strict=True)
    )
