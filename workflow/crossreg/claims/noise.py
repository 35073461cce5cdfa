"""Claims about what noise does to the phases."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from pandas import Series
from scipy.ndimage import binary_dilation, binary_erosion

from crossreg.claims.claim import (
    FEWEST_RUNS,
    Evidence,
    Finding,
    NotApplicable,
    binomial,
    claim,
    fraction_of,
    require,
)

ESCAPE_POINT = (1.17, 8.29)
_FORMS = {"phase_esa_first_order": "first-order", "phase_esa_resummed": "resummed"}


def _by_form(holds: Mapping[str, bool], value: float, uncertainty: float, text: str) -> Finding:
    """The paper gives no formula for its ESA, so holding in one form is holding under a reading."""
    forms = [_FORMS[column] for column, result in holds.items() if result]
    reading = f"the ESA is taken in its {forms[0]} form" if len(forms) == 1 else ""
    return Finding(bool(forms), value, uncertainty, text, reading)


def exact_at(evidence: Evidence, point: tuple[float, float]) -> Series:
    """The solution of the master equation at the paper's clone size."""
    rows = evidence.table("lifetimes_exact").query("size == 1 and refusal == ''")
    rows = rows[(rows["psi_r"] == point[0]) & (rows["psi_e"] == point[1])]
    require(len(rows), "lifetimes has no exact solution there")
    return rows.iloc[0]


def against_exact_escape(evidence: Evidence) -> str:
    runs = evidence.table("escape_summary", at=ESCAPE_POINT, runs=FEWEST_RUNS).iloc[0]
    exact = exact_at(evidence, ESCAPE_POINT)["mean_time"]
    errors = abs(runs["mean_time"] - exact) / runs["mean_time_sem"]
    verdict = "agree" if errors < 3 else "do not agree"
    text = f"The master equation gives a mean of {exact:.1f}, and the runs {verdict} with it: "
    text += f"they are {errors:.1f} standard errors away"
    return text + (f", with {runs['censored']} censored." if runs["censored"] else ".")


def _listed(values: Mapping[str, object]) -> str:
    return " and ".join(f"{value} in the {_FORMS[column]} ESA" for column, value in values.items())


@claim(
    "Figure 7",
    "fig07_escape",
    "At [1.17, 8.29], in phase III, noise drives a tolerant clone to a response.",
    "The phase is III, and more than half of the runs lose R, by two standard errors.",
)
def noise_ends_tolerance(evidence: Evidence) -> Finding:
    row = evidence.table("escape_summary", at=ESCAPE_POINT, runs=FEWEST_RUNS).iloc[0]
    require(row["censored"] < row["runs"] / 10, "the horizon of escape cuts off too many runs")
    fraction, error = binomial(row["lost_r"], row["runs"])
    text = (
        f"The phase is {row['phase']}. {row['lost_r']} of {row['runs']} runs lost R, after "
        f"{row['mean_time']:.0f} ± {row['mean_time_sem']:.0f} units of t on average."
    )
    with suppress(NotApplicable):
        text += f" {against_exact_escape(evidence)}"
    return Finding(row["phase"] == "III" and fraction - 2 * error > 0.5, fraction, error, text)


@claim(
    "Fluctuations",
    "extra_fate_map",
    "In other cases in phase III, a tolerant clone dies out altogether.",
    "At the paper's clone size, some run from a point in III loses E, in the wide window or in "
    "that of Figure 3.",
)
def extinction_from_iii(evidence: Evidence) -> Finding:
    wide = evidence.table("regions_fates", runs=16).query("phase == 'III' and window == 'wide'")
    near = evidence.plane("fate_map", 20, runs=16).query("phase == 'III' and size == 1")
    require(
        len(wide) >= 8 and len(near), "too few parameter points in phase III have runs at size 1"
    )
    dying, lost = wide[wide["lost_e"] > 0], wide["lost_e"].sum()
    where = f", all at ψe ≥ {dying['psi_e'].min():.0f}" if len(dying) else ""
    text = (
        f"In the wide window, runs lose E at {fraction_of(wide['lost_e'] > 0)}{where}: {lost} of "
        f"{wide['runs'].sum()} by t = {wide['horizon'].iloc[0]:g}. In the window of Figure 3, "
        f"{near['extinct'].sum()} of {near['runs'].sum()} do."
    )
    return Finding(bool(lost or near["extinct"].any()), *binomial(len(dying), len(wide)), text)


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


@claim(
    "Figure 7",
    "fig08_corrected_map",
    "The corrected eigenvalues put [1.17, 8.29] in phase I.",
    "The ESA gives phase I there.",
)
def esa_point_in_i(evidence: Evidence) -> Finding:
    row = evidence.table("escape_summary", at=ESCAPE_POINT).iloc[0]
    holds = {column: row[column] == "I" for column in _FORMS}
    text = f"The phase is {_listed({column: row[column] for column in _FORMS})}."
    return _by_form(holds, sum(holds.values()), 0, text)


@claim(
    "Figure 8",
    "fig08_corrected_map",
    "Noise shrinks the bistable phase III in favour of the response.",
    "The cells of III that the ESA puts in I outnumber those that III gains from II and IV, by "
    "three times the grid's error, and are most of those that it loses. Each cell on the edge of "
    "that area adds a variance of at most 1/4. The spots in I are a claim of their own.",
)
def iii_shrinks(evidence: Evidence) -> Finding:
    cells = evidence.plane("phase_map", 200)
    bistable, holds, fractions = cells["phase"] == "III", {}, {}
    for column in _FORMS:
        to_i = bistable & (cells[column] == "I")
        gained = cells["phase"].isin(["II", "IV"]) & (cells[column] == "III")
        area = (to_i | gained).to_numpy().reshape(cells.attrs["settings"]["cells"][::-1])
        edge = binary_dilation(area) & ~binary_erosion(area)
        net, error = to_i.sum() - gained.sum(), np.sqrt(edge.sum()) / 2
        holds[column] = net > 3 * error and 2 * to_i.sum() > np.sum(
            bistable & (cells[column] != "III")
        )
        fractions[column] = net / bistable.sum(), error / bistable.sum()
    listed = _listed(
        {
            c: f"{100 * fraction:.1f} ± {100 * error:.1f}%"
            for c, (fraction, error) in fractions.items()
        }
    )
    text = f"Of the {bistable.sum()} cells of III, the net fraction that goes to I is {listed}."
    return _by_form(holds, *min(fractions.values()), text)


@claim(
    "Figure 8",
    "fig08_corrected_map",
    "Small spots of bistability remain inside phase I.",
    "The ESA puts at least ten cells of the mean field's phase I in III.",
)
def spots_in_i(evidence: Evidence) -> Finding:
    cells = evidence.plane("phase_map", 200).query("phase == 'I'")
    spots = {column: cells[column] == "III" for column in _FORMS}
    counts = {column: found.sum() for column, found in spots.items()}
    valid = sum(np.sum(found & cells["xi_is_covariance"]) for found in spots.values())
    text = f"There are {_listed(counts)}. In {valid} of these cells Ξ is a covariance."
    return _by_form({c: count >= 10 for c, count in counts.items()}, max(counts.values()), 0, text)


@claim(
    "Figure 8",
    "extra_swapped_esa",
    "Noise creates a zone of tolerance (II) inside the cyclic phase IV.",
    "The ESA puts at least ten cells of the mean field's phase IV in II, on either map.",
)
def ii_inside_iv(evidence: Evidence) -> Finding:
    maps = [evidence.plane("phase_map", 200), evidence.table("phase_map_wide")]
    cyclic = [cells.query("phase == 'IV'") for cells in maps]
    counts = {column: sum(np.sum(cells[column] == "II") for cells in cyclic) for column in _FORMS}
    text = f"Of {sum(map(len, cyclic))} cells in IV, {_listed(counts)} are in II."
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
    return _by_form({c: count >= 10 for c, count in counts.items()}, max(counts.values()), 0, text)


@claim(
    "Figure 8",
    "extra_swapped_esa",
    "With more APCs, noise turns a cycle into tolerance: the swings shrink to mere fluctuations.",
    "At some point in the mean field's phase IV, most runs keep both species to the end, and "
    "swing less than half as widely as its cycle. Entering the mean field's own II is no effect "
    "of noise.",
)
def cycle_to_tolerance(evidence: Evidence) -> Finding:
    fates = evidence.table("regions_fates", runs=16)
    cyclic = fates.query("phase == 'IV' and window != 'ray_end'")
    require(len(cyclic) >= 8, "regions has too few parameter points in phase IV")
    lasting, ratio = (
        cyclic["both"] > cyclic["runs"] / 2,
        cyclic["swing"] / cyclic["swing_mean_field"],
    )
    calmed, end = lasting & (ratio < 0.5), fates.query("window == 'ray_end'").iloc[0]
    text = f"Most runs last until t = {end['horizon']:g} at {fraction_of(lasting)} in IV"
    if lasting.any():
        text += (
            f", where they swing at least {ratio[lasting].min():.2f} times as widely as the cycle"
        )
    text += (
        f". At [{end['psi_r']:g}, {end['psi_e']:g}], in the mean field's {end['phase']}, "
        f"{end['both_early']} of {end['runs']} runs last a tenth of that time, and {end['both']} "
        "all of it."
    )
    return Finding(calmed.any(), *binomial(calmed.sum(), len(calmed)), text)


CLAIMS = (
    noise_ends_tolerance,
    extinction_from_iii,
    correction_scaling,
    esa_point_in_i,
    iii_shrinks,
    spots_in_i,
    ii_inside_iv,
    cycle_to_tolerance,
)
