"""Claims about what noise does to the phases."""

from collections.abc import Mapping

import numpy as np

from crossreg.claims.claim import (
    FEWEST_RUNS,
    Evidence,
    Finding,
    NotApplicable,
    binomial,
    claim,
    require,
)
from crossreg.claims.mean_field import crossing

_ESCAPE_POINT = (1.17, 8.29)
_FORMS = {"phase_esa_first_order": "first-order", "phase_esa_resummed": "resummed"}


def _by_form(holds: Mapping[str, bool], value: float, uncertainty: float, text: str) -> Finding:
    """The paper gives no formula for its ESA, so holding in one form is holding under a reading."""
    forms = [_FORMS[column] for column, result in holds.items() if result]
    reading = f"the ESA is taken in its {forms[0]} form" if len(forms) == 1 else ""
    return Finding(bool(forms), value, uncertainty, text, reading)


def _listed(values: Mapping[str, object]) -> str:
    return " and ".join(f"{value} in the {_FORMS[column]} ESA" for column, value in values.items())


@claim(
    "Figure 7",
    "At [1.17, 8.29], in phase III, noise drives a tolerant clone to a response.",
    "The phase is III, and more than half of the runs lose R, by two standard errors.",
)
def noise_ends_tolerance(evidence: Evidence) -> Finding:
    row = evidence.table("escape_summary", at=_ESCAPE_POINT, runs=FEWEST_RUNS).iloc[0]
    require(row["censored"] < row["runs"] / 10, "the horizon of escape cuts off too many runs")
    share, error = binomial(row["lost_r"], row["runs"])
    text = (
        f"The phase is {row['phase']}. {row['lost_r']} of {row['runs']} runs lost R, after "
        f"{row['mean_time']:.0f} ± {row['mean_time_sem']:.0f} units of t on average."
    )
    return Finding(row["phase"] == "III" and share - 2 * error > 0.5, share, error, text)


@claim(
    "Fluctuations",
    "In other cases in phase III, a tolerant clone dies out altogether.",
    "Some run in a cell of phase III loses E, at the paper's clone size.",
)
def extinction_from_iii(evidence: Evidence) -> Finding:
    cells = evidence.plane("fate_map", 20, runs=16).query("phase == 'III'")
    totals = cells.groupby("size", sort=False)[["extinct", "runs"]].sum()
    sizes = {size: (extinct, runs) for size, extinct, runs in totals.itertuples()}
    require(1 in sizes, "fate_map has no cell of phase III at size 1")
    smaller = [size for size, (extinct, _) in sizes.items() if extinct and size < 1]
    listed = ", ".join(f"{lost} of {runs} at size {size:g}" for size, (lost, runs) in sizes.items())
    text = f"Runs extinct by t = {cells.attrs['settings']['horizon']:g}: {listed}."
    reading = "" if sizes[1][0] else "the clone is smaller than in the paper's figures"
    return Finding(bool(sizes[1][0] or smaller), *binomial(*sizes[1]), text, reading)


@claim(
    "ESA",
    "The correction to the eigenvalues is inversely proportional to the system size.",
    "Its slope against size, on logarithmic axes, is −1 to within 0.01 in both forms.",
)
def correction_scaling(evidence: Evidence) -> Finding:
    table = evidence.table("controls_scaling")
    require(table["size"].iloc[-2] >= 100, "controls has no two sizes of 100 or more")
    steps = np.diff(np.log(table["size"]))
    first, resummed = (np.diff(np.log(table[key])) / steps for key in ("first_order", "resummed"))
    text = (
        f"At the largest sizes it is {first[-1]:.4f} at first order, {resummed[-1]:.4f} resummed."
    )
    holds = max(abs(first[-1] + 1), abs(resummed[-1] + 1)) < 0.01
    reading = "the text's factor ω is a misprint for ω² = 1/Ω"
    return Finding(holds, resummed[-1], abs(resummed[-1] - first[-1]), text, reading)


@claim(
    "Figure 7",
    "The corrected eigenvalues put [1.17, 8.29] in phase I.",
    "The ESA gives phase I there.",
)
def esa_point_in_i(evidence: Evidence) -> Finding:
    row = evidence.table("escape_summary", at=_ESCAPE_POINT).iloc[0]
    holds = {column: row[column] == "I" for column in _FORMS}
    text = f"The phase is {_listed({column: row[column] for column in _FORMS})}."
    return _by_form(holds, sum(holds.values()), 0, text)


@claim(
    "Figure 8",
    "Noise shrinks the bistable phase III in favour of the response.",
    "The ESA has at least 5% fewer cells in III (the grid resolves about 1%), and most of the lost "
    "ones go to I.",
)
def iii_shrinks(evidence: Evidence) -> Finding:
    cells = evidence.plane("phase_map", 200)
    bistable = cells["phase"] == "III"
    counts = {column: np.sum(cells[column] == "III") for column in _FORMS}
    lost = {column: cells[column][bistable & (cells[column] != "III")] for column in _FORMS}
    holds = {
        c: counts[c] <= 0.95 * bistable.sum() and np.mean(lost[c] == "I") > 0.5 for c in _FORMS
    }
    text = f"III has {bistable.sum()} cells in the mean field, {_listed(counts)}."
    return _by_form(holds, min(counts.values()) / bistable.sum(), bistable.sum() ** -0.5 / 2, text)


@claim(
    "Figure 8",
    "Small spots of bistability remain inside phase I.",
    "The ESA puts at least ten cells of the mean field's phase I in III.",
)
def spots_in_i(evidence: Evidence) -> Finding:
    cells = evidence.plane("phase_map", 200).query("phase == 'I'")
    spots = {column: cells[column] == "III" for column in _FORMS}
    counts = {column: found.sum() for column, found in spots.items()}
    sound = sum(np.sum(found & cells["xi_is_covariance"]) for found in spots.values())
    text = f"There are {_listed(counts)}. In {sound} of these cells Ξ is a covariance."
    return _by_form({c: count >= 10 for c, count in counts.items()}, max(counts.values()), 0, text)


@claim(
    "Figure 8",
    "Noise creates a zone of tolerance (II) inside the cyclic phase IV.",
    "The ESA puts at least ten cells of the mean field's phase IV in II, on either map.",
)
def ii_inside_iv(evidence: Evidence) -> Finding:
    maps = [evidence.plane("phase_map", 200), evidence.table("phase_map_wide")]
    cyclic = [cells.query("phase == 'IV'") for cells in maps]
    counts = {column: sum(np.sum(cells[column] == "II") for cells in cyclic) for column in _FORMS}
    text = f"Of {sum(map(len, cyclic))} cells in IV, {_listed(counts)} are in II."
    return _by_form({c: count >= 10 for c, count in counts.items()}, max(counts.values()), 0, text)


@claim(
    "Figure 8",
    "More APCs turn a cycle into tolerance: in simulation the swings shrink to mere fluctuations.",
    "A ray passes from IV to II. At its end most runs keep both species, and the 5% to 95% range "
    "of E is under half of its largest value in IV.",
)
def cycle_to_tolerance(evidence: Evidence) -> Finding:
    runs = evidence.table("bifurcation_runs", runs=FEWEST_RUNS)
    found = crossing(evidence.table("bifurcation_cycles"), "IV", "II")
    if found is None:
        raise NotApplicable("no ray of bifurcation passes from IV to II")
    ray, factor, _ = found
    runs = runs[runs["ray"] == ray["ray"].iloc[0]]
    swing = np.nan_to_num(runs["E_high"] - runs["E_low"])
    cyclic, last = swing[runs["factor"] < factor].max(), runs.iloc[-1]
    share, error = binomial(last["both"], last["runs"])
    text = (
        f"The mean field enters II when a has grown {factor:.2f} times. "
        f"At {last['factor']:g} times, {last['both']:.0f} of {last['runs']:.0f} runs keep both "
        f"species and {last['lost_e']:.0f} lose E."
    )
    if last["both"] > 1:
        spread = last["E_high_sem"] + last["E_low_sem"]
        text += (
            f" E ranges over {swing[-1]:.0f} ± {spread:.0f} cells, and up to {cyclic:.0f} in IV."
        )
    if len(orbits := ray.query("phase == 'IV' and has_cycle")):
        first, final = orbits["E_high"].iloc[[0, -1]]
        text += f" Across IV the peak of the mean-field cycle goes from {first:.0f} to {final:.0f}."
    return Finding(share > 0.5 and swing[-1] < cyclic / 2, share, error, text)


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
