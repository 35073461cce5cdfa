"""Claims about the mean field."""

import numpy as np
from pandas import DataFrame, concat

from crossreg.claims.claim import Evidence, Finding, binomial, claim, fraction_of, require
from crossreg.tcells.published import FLUCTUATION_SET

_CYCLE_POINT = (2.2, 11)


@claim(
    "Figure 3",
    "fig03_phase_map",
    "The mean field has five phases, and phase 0 is where ψe a qe < me.",
    "Each phase appears on the map, and no grid point contradicts the inequality.",
)
def five_phases(evidence: Evidence) -> Finding:
    cells = evidence.plane("phase_map", 40)
    p = cells.attrs["settings"]["parameters"]
    wrong = np.sum((cells["phase"] == "0") != (cells["psi_e"] * p["a"] * p["q_e"] <= p["m_e"]))
    phases = cells["phase"].value_counts().sort_index()
    listed = ", ".join(f"{phase}: {count}" for phase, count in phases.items())
    text = f"The grid points in each phase are {listed}. The inequality fails at {wrong} of them."
    return Finding(len(phases) == 5 and wrong == 0, len(phases), 0, text)


@claim(
    "Mean field",
    "fig03_phase_map",
    "The eigenvalues at (e*, 0) have the given closed forms, and the first is always negative.",
    "The forms match the computed Jacobian to 1e-9 per unit t, over a scan of the plane.",
)
def eigenvalue_formulas(evidence: Evidence) -> Finding:
    row = evidence.table("controls_formulas").iloc[0]
    require(row["points"], "the scan holds no responsive state")
    gap = row["largest_difference"]
    text = f"The largest difference over {row['points']} points is {gap:.0e}."
    return Finding(gap < 1e-9 and row["first_is_negative"], gap, np.finfo(float).eps, text)


def _rays_from(evidence: Evidence, phase: str) -> DataFrame:
    rays = evidence.table("regions_rays").query(f"phase == '{phase}'")
    require(len(rays) >= 5, f"regions has too few parameter points in {phase}")
    return rays


@claim(
    "Figure 3",
    "extra_bifurcation",
    "More APCs take a tolerant clone from phase III into I, where it responds.",
    "From most of III, the mean field goes to the response once a ray of growing a has entered I.",
)
def more_apcs(evidence: Evidence) -> Finding:
    rays = _rays_from(evidence, "III")
    outcomes, later = rays["past_border"], rays["factor_to_response"].dropna()
    at_once = outcomes == "responsive"
    text = (
        f"The ray enters I from {fraction_of(outcomes != '')}. Just past the border, the clone "
        f"responds at {at_once.sum()} of them. At {np.sum(outcomes == 'cycle')} it moves onto a "
        f"stable cycle and keeps its regulators, and at {np.sum(outcomes == 'unsettled')} it is "
        "still settling."
    )
    if len(later):
        text += (
            f" Still more APCs can bring the response: at {np.sum(later <= 2)} points it has come "
            "by the time that they are twice as many as at the border."
        )
    return Finding(at_once.mean() > 0.5, *binomial(at_once.sum(), len(at_once)), text)


@claim(
    "Figure 3",
    "fig03_phase_map",
    "More APCs take a tolerant clone from phase II into the cyclic phase IV.",
    "Every ray of growing a from II reaches IV. If only those of some slopes ψe/ψr do, the claim "
    "holds for those.",
)
def more_apcs_make_cycles(evidence: Evidence) -> Finding:
    reaches = _rays_from(evidence, "II")["passage"].str.contains("IV")
    near = evidence.plane("phase_map", 40)
    cyclic = concat([near, evidence.table("phase_map_wide")]).query("phase == 'IV'")
    slopes, in_ii = (
        cells["psi_e"] / cells["psi_r"] for cells in (cyclic, near.query("phase == 'II'"))
    )
    if not (reaches.any() and len(slopes)):
        return Finding(False, np.nan, np.nan, "No ray from II reaches IV.")
    low, high = slopes.min(), min(slopes.max(), in_ii.max())
    text = f"A ray leads from II into IV if its slope ψe/ψr is from {low:.2f} to {high:.2f}."
    reading = "" if reaches.all() else "it is said of a chosen ray, not of the whole phase"
    return Finding(True, low, low / near.attrs["settings"]["cells"][0], text, reading)


@claim(
    "Figure 4",
    "fig04_limit_cycle",
    "A limit cycle develops in phase IV; at [2.2, 11] it surrounds the unstable fixed point.",
    "The solution settles on a cycle there, and in at least 90% of phase IV. (Next to a "
    "border it settles too slowly to tell.)",
)
def limit_cycle(evidence: Evidence) -> Finding:
    orbit = evidence.table("cycle_orbit", at=_CYCLE_POINT)
    focus = evidence.table("cycle_fixed_points").query("shape == 'focus' and not stable")
    found = evidence.plane("cycle_map", 40).query("phase == 'IV'")["has_cycle"]
    if not (len(orbit) and len(focus)):
        return Finding(False, np.nan, np.nan, "No cycle was found around an unstable focus.")
    surrounds = all(orbit[key].min() < focus[key].iloc[0] < orbit[key].max() for key in "ER")
    period = orbit["time"].iloc[-1]
    text = (
        f"The period is {period:.4f} in t, with E from {orbit['E'].min():.0f} to "
        f"{orbit['E'].max():.0f}. {found.sum()} of the {len(found)} points of IV have a cycle."
    )
    return Finding(surrounds and found.mean() >= 0.9, period, 1e-6 * period, text)


@claim(
    "Figure 6",
    "fig03_phase_map",
    "The point [2.2, 11.0] lies in phase IV.",
    "No fixed point is stable there, or else at some point that would be printed the same.",
)
def cycle_point_in_iv(evidence: Evidence) -> Finding:
    points = evidence.table("cycle_fixed_points", at=_CYCLE_POINT)
    phase, growth = points.query("kind == 'responsive'").iloc[0][["phase", "eigenvalue_re"]]
    nearby = evidence.table("controls_rounding")["phase"] == "IV"
    text = (
        f"Taken exactly it is in phase {phase}: the leading eigenvalue at (e*, 0) is {growth:.3e} "
        f"per unit t. Of the points within ±0.05 of it, {nearby.mean():.0%} are in IV."
    )
    reading = "" if phase == "IV" else "the printed values are rounded"
    return Finding(phase == "IV" or nearby.any(), growth, 1e-12, text, reading)


@claim(
    "Figure 6",
    "fig06_cycle_run",
    "In runs at [2.2, 11], the amplitude and the period of the cycle fluctuate.",
    "From cycle to cycle, both the peak of E and the period have a standard deviation above 1% of "
    "their mean, by two standard errors, and ten times what the mean field gets when measured so.",
)
def cycles_fluctuate(evidence: Evidence) -> Finding:
    table = evidence.table("regions_cycles")
    require(
        tuple(table.attrs["settings"]["cycle"]) == _CYCLE_POINT, "regions.cycle is not [2.2, 11]"
    )
    exact, cycles = (
        table[rows][["peak", "period"]] for rows in (table["run"] < 0, table["run"] >= 0)
    )
    runs = table["run"][cycles.index]
    require(runs.nunique() >= 30 and len(exact) >= 2, "regions has too few whole cycles")

    def variation(sample: DataFrame) -> np.ndarray:
        return (sample.std() / sample.mean()).to_numpy()

    # A run's cycles are not independent, so the jackknife leaves out whole runs.
    left_out = np.array([variation(cycles[runs != run]) for run in runs.unique()])
    value, error = variation(cycles), np.sqrt(len(left_out) - 1) * left_out.std(axis=0)
    text = (
        f"Over {len(cycles)} cycles of {runs.nunique()} runs, the peak varies by "
        f"{100 * value[0]:.0f} ± {100 * error[0]:.0f}% and the period by {100 * value[1]:.1f} ± "
        f"{100 * error[1]:.1f}%; in the mean field, by at most "
        f"{100 * variation(exact).max():.2f}%."
    )
    holds = np.all((value - 2 * error > 0.01) & (value > 10 * variation(exact)))
    return Finding(bool(holds), value[1], error[1], text)


@claim(
    "Mean field",
    "fig03_phase_map",
    "With qe ≠ qr, the map has a phase IV, in which no fixed point is stable.",
    "A scan with the paper's values has cells in IV. The paper does not say that it needs qe ≠ qr.",
)
def iv_needs_unequal_q(evidence: Evidence) -> Finding:
    scans = evidence.table("controls_scans")
    settings, (given, _, equal_m) = scans.attrs["settings"], scans["cells_in_iv"]
    reaches = settings["scan_psi_r"][1] >= 4 and settings["scan_psi_e"][1] >= 20
    require(reaches, "the scan does not cover the window of Figure 3")
    text = (
        f"Of {scans['cells'].max()} cells, {given} are in IV. It does not need qe ≠ qr, by proof: "
        "in x = qe E and y = qr R, the mean field has qr only in ψr qr, so changing qr just "
        f"rescales ψr. With mr = me, {equal_m} cells are in IV."
    )
    return Finding(given > 0, given, 0, text)


@claim(
    "Figure 5",
    "fig05_sample_runs",
    "The three points are in phases 0, I and II, and a run keeps no species, E alone, and both.",
    "The computed phases and the last sample of run 0 agree at all three.",
)
def sample_runs(evidence: Evidence) -> Finding:
    runs = evidence.table("sample_runs", FLUCTUATION_SET)
    points, right, parts = evidence.table("sample_runs_fixed_points", FLUCTUATION_SET), 0, []
    expected = {(185.6, 78): ("0", ""), (4, 110): ("I", "E"), (185.6, 198): ("II", "ER")}
    for (psi_r, psi_e), outcome in expected.items():
        here = f"psi_r == {psi_r} and psi_e == {psi_e}"
        run = runs.query(here)
        require(len(run), f"sample_runs has no run at [{psi_r:g}, {psi_e:g}]")
        phase, last = points.query(here)["phase"].iloc[0], run.iloc[-1]
        right += (phase, "".join(key for key in "ER" if last[key])) == outcome
        parts.append(f"phase {phase} has E = {last['E']:.0f}, R = {last['R']:.0f}")
    return Finding(
        right == 3, right, 0, f"At t = {runs['time'].max():g}, the run in {'; in '.join(parts)}."
    )
