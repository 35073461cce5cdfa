"""The tasks of the experiment `regions` that need no runs."""

from itertools import groupby

import numpy as np

from crossreg.experiments.parameter_points import scan, spread
from crossreg.experiments.setup import Model, build, resized
from crossreg.methods import esa
from crossreg.methods.ode.flow import flow
from crossreg.methods.ode.oscillation import find_cycles
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import RESPONSIVE, PhaseSurvey

# Time that the mean field gets to reach its cycle.
SETTLE = 4000.0
_RAY_POINTS = 200
# Past the border into I, a grows by this factor at a time, and stays so long each time.
_RISE, _STAY = 1.1, 200.0


def follow_rays(model: Model, corner: list[float], cells: int, count: int, reach: float) -> Columns:
    """The phases that growing a leads through, from points in II and III up to ψ_e = `reach`."""
    network, rows = build(model), []
    grid, phases = scan(network, corner, cells)
    for phase in ("II", "III"):
        psi_r, psi_e = spread(grid[phases == phase], count).T
        factors = np.geomspace(1, np.maximum(1, reach / psi_e), _RAY_POINTS, axis=1)
        survey = PhaseSurvey.over(
            network, psi_r=psi_r[:, None] * factors, psi_e=psi_e[:, None] * factors
        )
        rays = survey.phases().reshape(-1, _RAY_POINTS)
        passages = np.array([" ".join(key for key, _ in groupby(ray)) for ray in rays], str)
        table = columns(phase=phase, psi_r=psi_r, psi_e=psi_e, passage=passages)
        rows.append(table | _past_the_border(survey, rays, reach))
    return concatenate(rows)


def _past_the_border(survey: PhaseSurvey, rays: np.ndarray, reach: float) -> Columns:
    """What the mean field of a tolerant clone does once its ray has gone from III into I."""
    network, roots = survey.network, survey.roots
    crossings = (rays[:, :-1] == "III") & (rays[:, 1:] == "I")
    (chosen,) = np.nonzero(crossings.any(axis=1))
    before = chosen * _RAY_POINTS + crossings[chosen].argmax(axis=1)
    states = roots.states[survey.centres[np.searchsorted(roots.cell[survey.centres], before)]]
    after = np.searchsorted(roots.cell, before + 1)
    psi = {key: values[after] for key, values in roots.overrides.items()}
    outcome, needed = np.full(len(rays), "", object), np.full(len(rays), np.nan)
    endings = find_cycles(network, states, "E", SETTLE, psi).outcome
    outcome[chosen] = np.where(endings == "rest", RESPONSIVE, endings)

    states, factor = flow(network, states, SETTLE, psi), 1.0
    while len(chosen):
        responds = states[:, network.species_index("R")] < 1
        needed[chosen[responds]], factor = factor, factor * _RISE
        left = ~responds & (_RISE * psi["psi_e"] <= reach)
        chosen, psi = chosen[left], {key: _RISE * values[left] for key, values in psi.items()}
        states = flow(network, states[left], _STAY, psi)
    return columns(past_border=outcome.astype(str), factor_to_response=needed)


def scale_corrections(model: Model, corner: list[float], cells: int, count: int) -> Columns:
    """How the resummed correction falls from the given clone size to ten times that."""
    grid, phases = scan(build(model), corner, cells)
    chosen, corrections = spread(grid[np.isin(phases, ["II", "III"])], count), []
    for size in (1, 10):
        survey = PhaseSurvey.over(
            build(resized(model, size)), psi_r=chosen[:, :1], psi_e=chosen[:, 1:]
        )
        points = survey.points.among(survey.centres)
        correction = np.full(len(chosen), np.nan)
        gaps = np.abs(esa.resummed(points) - points.eigenvalues[:, :1])
        correction[survey.roots.cell[survey.centres]] = gaps.min(axis=1)
        corrections.append(correction)
    slope = np.log10(corrections[1] / corrections[0])
    return columns(psi_r=chosen[:, 0], psi_e=chosen[:, 1], slope=slope)
