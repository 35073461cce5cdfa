"""Claims about Figure 8, the map that the effective stability approximation (ESA) corrects.

The paper has one map and gives no formula for it. It adds to each eigenvalue a term that falls as
one over the size, which is the first-order form. So that form decides all four of the verdicts.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from pandas import DataFrame, Series
from scipy.ndimage import binary_dilation, binary_erosion

from crossreg.claims.claim import (
    Evidence,
    Finding,
    NotApplicable,
    binomial,
    claim,
    fraction_of,
    require,
)
from crossreg.tcells.published import ESCAPE_POINT

_FIRST_ORDER, _RESUMMED = _FORMS = ("phase_esa_first_order", "phase_esa_resummed")
# As fractions of a phase's area: a change that shows on a map, and a patch that does.
_VISIBLE_CHANGE, _VISIBLE_PATCH = 0.05, 0.01


class Area(NamedTuple):
    """As a fraction of that of a phase of the mean field."""

    holds: bool
    fraction: float
    error: float

    def __str__(self) -> str:
        return f"{100 * self.fraction:.1f} ± {100 * self.error:.1f}%" if self.error else "none"


def loss_of_iii(cells: DataFrame, column: str) -> Area:
    before, after = cells["phase"] == "III", cells[column] == "III"
    fraction, error = (before.sum() - after.sum()) / before.sum(), _error(cells, before ^ after)
    lost_to_i = np.sum(before & (cells[column] == "I")) > np.sum(before & ~after) / 2
    return Area(fraction >= _VISIBLE_CHANGE and lost_to_i, fraction, error / before.sum())


def patches_in_i(cells: DataFrame, column: str) -> Area:
    return _patch(cells, (cells["phase"] == "I") & (cells[column] == "III"), "III")


def zone_in_iv(cells: DataFrame, column: str) -> Area:
    return _patch(cells, (cells["phase"] == "IV") & (cells[column] == "II"), "IV")


def _patch(cells: DataFrame, chosen: Series, phase: str) -> Area:
    whole = np.sum(cells["phase"] == phase)
    fraction = chosen.sum() / whole
    return Area(fraction >= _VISIBLE_PATCH, fraction, _error(cells, chosen) / whole)


def _error(cells: DataFrame, chosen: Series) -> float:
    """Of a count of cells. Each one on the edge of their area adds a variance of at most 1/4."""
    area = chosen.to_numpy().reshape(cells.attrs["settings"]["cells"][::-1])
    return float(np.sqrt(np.sum(binary_dilation(area) & ~binary_erosion(area))) / 2)


def _in_each_form(cells: DataFrame, area: Callable[[DataFrame, str], Area]) -> dict[str, Area]:
    return {column: area(cells, column) for column in _FORMS}


def _listed(values: Mapping[str, object]) -> str:
    return f"{values[_FIRST_ORDER]} in the first-order ESA and {values[_RESUMMED]} in the resummed"


def _finding(areas: Mapping[str, Area], text: str) -> Finding:
    first, resummed = areas[_FIRST_ORDER], bool(areas[_RESUMMED].holds)
    reading = "" if resummed else "the ESA is taken in its first-order form"
    return Finding(*first, text, reading, resummed)


@claim(
    "Figure 7",
    "fig08_corrected_map",
    "The corrected eigenvalues put [1.17, 8.29] in phase I.",
    "The ESA gives phase I there.",
)
def esa_point_in_i(evidence: Evidence) -> Finding:
    row = evidence.table("escape_summary", at=ESCAPE_POINT).iloc[0]
    results = {column: Area(row[column] == "I", row[column] == "I", 0) for column in _FORMS}
    return _finding(results, f"The phase is {_listed(row.to_dict())}.")


@claim(
    "Figure 8",
    "fig08_corrected_map",
    "Noise shrinks the bistable phase III in favour of the response.",
    "With all that it gains and loses, III is at least 5% smaller in the ESA than in the mean "
    "field, and most of what it loses goes to I.",
)
def iii_shrinks(evidence: Evidence) -> Finding:
    areas = _in_each_form(evidence.plane("phase_map", 200), loss_of_iii)
    return _finding(areas, f"In the window of Figure 3, the area of III falls by {_listed(areas)}.")


@claim(
    "Figure 8",
    "fig08_corrected_map",
    "Small spots of bistability remain inside phase I.",
    "The part of the mean field's phase I that the ESA puts in III has at least 1% of the area of "
    "the mean field's III.",
)
def spots_in_i(evidence: Evidence) -> Finding:
    cells = evidence.plane("phase_map", 200)
    areas = _in_each_form(cells, patches_in_i)
    spots = cells[(cells["phase"] == "I") & (cells[list(_FORMS)] == "III").any(axis=1)]
    text = f"Against the area of III, they cover {_listed(areas)}."
    if len(spots) and not spots["xi_is_covariance"].any():
        text += " All lie where the tolerant point is unstable, so that the ESA is only formal."
    return _finding(areas, text)


@claim(
    "Figure 8",
    "extra_swapped_esa",
    "Noise creates a zone of tolerance (II) inside the cyclic phase IV.",
    "The ESA puts at least 1% of the area of the mean field's phase IV in II, in the window of "
    "Figure 3 or in the wide one.",
)
def ii_inside_iv(evidence: Evidence) -> Finding:
    maps = [evidence.plane("phase_map", 200), evidence.table("phase_map_wide")]
    maps = [cells for cells in maps if (cells["phase"] == "IV").any()]
    areas = {column: max(zone_in_iv(cells, column) for cells in maps) for column in _FORMS}
    text = f"The part of IV that becomes II is {_listed(areas)}."
    with suppress(NotApplicable):
        zone = evidence.table("island_map").query("phase == 'IV' and phase_esa_swapped == 'II'")
        runs = evidence.table("island_runs").query("role == 'island'")
        require(len(zone) and len(runs), "no island")
        low, high = zone[["psi_r", "psi_e"]].min(), zone[["psi_r", "psi_e"]].max()
        text += (
            f" Swapping V and V⁻¹ in the formula gives such a zone, at ψr from {low.psi_r:.1f} to "
            f"{high.psi_r:.1f} and ψe from {low.psi_e:.1f} to {high.psi_e:.1f}; that is our "
            "hypothesis about the figure, and not a valid approximation. "
            f"Of {runs['runs'].sum()} runs in it, {runs['both'].sum()} keep both species until "
            f"t = {runs.attrs['settings']['horizon']:g}, and {runs['lost_e'].sum()} lose E."
        )
    return _finding(areas, text)


@claim(
    "ESA",
    "fig08_corrected_map",
    "The correction to the eigenvalues is inversely proportional to the system size.",
    "At first order that is so by construction, which tests nothing. Resummed, its slope on "
    "logarithmic axes, from the paper's size to ten times that, is −1 to within 0.1 in most of "
    "II and III.",
)
def correction_scaling(evidence: Evidence) -> Finding:
    slopes = evidence.table("regions_scaling")["slope"].dropna()
    require(len(slopes) >= 10, "regions has too few parameter points in II and III")
    near = (slopes + 1).abs() < 0.1
    text = f"It is so at {fraction_of(near)}. "
    text += f"The slopes range from {slopes.min():.2f} to {slopes.max():.2f}."
    reading = "the text's factor ω is a misprint for ω² = 1/Ω"
    return Finding(near.mean() > 0.5, *binomial(near.sum(), len(near)), text, reading)
