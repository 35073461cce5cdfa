"""Claims about the mean field."""

import numpy as np
from pandas import DataFrame

from crossreg.claims.claim import Evidence, Finding, claim, require
from crossreg.tcells.published import FLUCTUATION_SET

_CYCLE_POINT = (2.2, 11)


@claim(
    "Figure 3",
    "The mean field has five phases, and phase 0 is where ψe a qe < me.",
    "Each phase has cells on the map, and no cell contradicts the inequality.",
)
def five_phases(evidence: Evidence) -> Finding:
    cells = evidence.plane("phase_map", 40)
    p = cells.attrs["settings"]["parameters"]
    wrong = np.sum((cells["phase"] == "0") != (cells["psi_e"] * p["a"] * p["q_e"] <= p["m_e"]))
    phases = cells["phase"].value_counts().sort_index()
    listed = ", ".join(f"{phase}: {count}" for phase, count in phases.items())
    text = f"Cells by phase are {listed}. The inequality fails in {wrong}."
    return Finding(len(phases) == 5 and wrong == 0, len(phases), 0, text)


@claim(
    "Mean field",
    "The eigenvalues at (e*, 0) have the given closed forms, and the first is always negative.",
    "The forms match the computed Jacobian to 1e-9 per unit t, over a scan of the plane.",
)
def eigenvalue_formulas(evidence: Evidence) -> Finding:
    row = evidence.table("controls_formulas").iloc[0]
    require(row["points"], "the scan holds no responsive state")
    gap = row["largest_difference"]
    text = f"The largest difference over {row['points']} points is {gap:.0e}."
    return Finding(gap < 1e-9 and row["first_is_negative"], gap, np.finfo(float).eps, text)


def crossing(rays: DataFrame, before: str, after: str) -> tuple[DataFrame, float, float] | None:
    """The first ray that passes from one phase to the other, the factor there and its error."""
    for _, ray in rays.groupby("ray"):
        for i in np.flatnonzero((ray["phase"] == before) & (ray["phase"].shift(-1) == after)):
            low, high = ray["factor"].iloc[i : i + 2]
            return ray, (low + high) / 2, (high - low) / 2
    return None


@claim(
    "Figure 3",
    "More APCs take a tolerant clone from phase III into I, and from phase II into IV.",
    "One ray of growing a crosses from III to I, and another from II to IV.",
)
def more_apcs(evidence: Evidence) -> Finding:
    rays = evidence.table("rays")
    require({"II", "III"} <= set(rays.query("factor == 1")["phase"]), "no rays start in II and III")
    first, second = crossing(rays, "III", "I"), crossing(rays, "II", "IV")
    if not (first and second):
        return Finding(False, np.nan, np.nan, "The rays do not make both crossings.")
    text = (
        f"III turns to I when a has grown {first[1]:.3f} ± {first[2]:.3f} times, "
        f"and II to IV at {second[1]:.3f} ± {second[2]:.3f} times."
    )
    if entering := crossing(evidence.table("bifurcation_cycles"), "III", "I"):
        end = entering[0].iloc[-1]
        runs = evidence.table("bifurcation_runs").query("ray == @end.ray").iloc[-1]
        text += (
            f" Deep in I, at {end['factor']:g} times, {'a' if end['has_cycle'] else 'no'} stable "
            f"cycle remains, and {runs['lost_r']:.0f} of {runs['runs']:.0f} runs lose R."
        )
    return Finding(True, first[1], first[2], text)


@claim(
    "Figure 4",
    "A limit cycle develops in phase IV; at [2.2, 11] it surrounds the unstable fixed point.",
    "The solution settles on a cycle there, and in at least 90% of the cells of IV. (Next to a "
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
        f"{orbit['E'].max():.0f}. {found.sum()} of the {len(found)} cells of IV have a cycle."
    )
    return Finding(surrounds and found.mean() >= 0.9, period, 1e-6 * period, text)


@claim(
    "Figure 6",
    "The point [2.2, 11] lies in phase IV.",
    "No fixed point is stable there.",
)
def cycle_point_in_iv(evidence: Evidence) -> Finding:
    points = evidence.table("cycle_fixed_points", at=_CYCLE_POINT)
    phase, growth = points.query("kind == 'responsive'").iloc[0][["phase", "eigenvalue_re"]]
    text = f"It is in phase {phase}: the leading eigenvalue at (e*, 0) is {growth:.3e} per unit t."
    return Finding(phase == "IV", growth, 1e-12, text)


@claim(
    "Mean field",
    "Phase IV appears because qe differs from qr.",
    "A scan with qr = qe has no cell in IV, and the same scan with the paper's values has some.",
)
def iv_needs_unequal_q(evidence: Evidence) -> Finding:
    scans = evidence.table("controls_scans")
    given, equal_q, equal_m = scans["cells_in_iv"]
    require(given, "the scan does not reach phase IV")
    text = (
        f"Of {scans['cells'].max()} cells, {given} are in IV with the paper's values, {equal_q} "
        f"with qr = qe (ψr rescaled to match), and {equal_m} with mr = me."
    )
    return Finding(equal_q == 0, equal_q, 0, text)


@claim(
    "Figure 5",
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
        parts.append(f"phase {phase} ends at E = {last['E']:.0f}, R = {last['R']:.0f}")
    return Finding(right == 3, right, 0, f"The run in {'; in '.join(parts)}.")


CLAIMS = (
    five_phases,
    eigenvalue_formulas,
    more_apcs,
    limit_cycle,
    cycle_point_in_iv,
    iv_needs_unequal_q,
    sample_runs,
)
