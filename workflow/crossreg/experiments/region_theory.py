"""The tasks of the experiment `regions` that need no runs."""

from itertools import groupby

import numpy as np

from crossreg.experiments.parameter_points import scan, spread
from crossreg.experiments.setup import Model, build, resized
from crossreg.methods import esa
from crossreg.table import Columns, columns, concatenate
from crossreg.tcells.phases import PhaseSurvey

_RAY_POINTS = 200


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
        rows.append(columns(phase=phase, psi_r=psi_r, psi_e=psi_e, passage=passages))
    return concatenate(rows)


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
