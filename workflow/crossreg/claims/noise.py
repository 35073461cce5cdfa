"""Claims about what noise does to simulated clones."""

from contextlib import suppress

import numpy as np
from pandas import DataFrame, Series

from crossreg.claims.claim import (
    FEWEST_RUNS,
    Evidence,
    Finding,
    NotApplicable,
    binomial,
    claim,
    fraction_of,
    percent,
    require,
)
from crossreg.tcells.published import ESCAPE_POINT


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
    text = f"For the loss, the master equation gives a mean of {exact:.1f}, and the runs "
    text += f"{verdict} with it: they are {errors:.1f} standard errors away"
    return text + (f", with {runs['censored']} censored." if runs["censored"] else ".")


def _started_tolerant(evidence: Evidence) -> tuple[DataFrame, str]:
    """The simulated map's counts by clone size and phase, and when they were read."""
    cells = evidence.plane("fate_map", 20, runs=16)
    counts = cells.groupby(["size", "phase"])[["runs", "responsive", "extinct"]].sum()
    needed = {(size, phase) for size in (1, 0.1) for phase in ("II", "III")}
    require(needed <= set(counts.index), "fate_map lacks II or III at the size 1 or 0.1")
    return counts, f"by t = {cells.attrs['settings']['horizon']:g}"


@claim(
    "Introduction",
    "extra_fate_map",
    "The mean field is right for large clones, and fails for small ones.",
    "In phases II to IV the mean field keeps both kinds of cell for ever. So do over 80% of the "
    "runs at ten times the paper's size, and under half of them at a tenth of it, each by two "
    "standard errors over the parameter points.",
)
def small_clones_differ(evidence: Evidence) -> Finding:
    rows = evidence.table("regions_sizes", runs=16)
    require({0.1, 10} <= set(rows["size"]), "regions.sizes lacks 0.1 or 10")
    kept = (rows["both"] / rows["runs"]).groupby(rows["size"])
    require(kept.size().min() >= 8, "regions has too few parameter points")
    # Where all runs agree, the points have no spread, and the number of runs sets the error.
    totals = rows.groupby("size")[["both", "runs"]].sum()
    mean, error = kept.mean(), np.maximum(kept.sem(), binomial(totals["both"], totals["runs"])[1])
    listed = (
        f"At {k:g} times the paper's size, {100 * mean[k]:.0f} ± {100 * error[k]:.0f}% do."
        for k in mean.index[::-1]
    )
    text = (
        f"At {kept.size().min()} parameter points, we count the runs that keep both kinds of cell "
        f"until t = {rows.attrs['settings']['size_horizon']:g}. {' '.join(listed)}"
    )
    holds = mean[10] - 2 * error[10] > 0.8 and mean[0.1] + 2 * error[0.1] < 0.5
    return Finding(holds, mean[0.1], error[0.1], text)


@claim(
    "Figure 7",
    "fig07_escape",
    "At [1.17, 8.29], in phase III, noise drives a tolerant clone to a response.",
    "The phase is III, and more than half of the runs lose R, by two standard errors.",
)
def noise_ends_tolerance(evidence: Evidence) -> Finding:
    table = evidence.table("escape_summary", at=ESCAPE_POINT, runs=FEWEST_RUNS)
    row, horizon = table.iloc[0], table.attrs["settings"]["horizon"]
    require(row["censored"] < row["runs"] / 10, "the horizon of escape cuts off too many runs")
    fraction, error = binomial(row["lost_r"], row["runs"])
    text = (
        f"The phase is {row['phase']}. By t = {horizon:g}, {row['responded']} of {row['runs']} "
        f"runs respond, on average at t = {row['mean_response_time']:.0f} ± "
        f"{row['mean_response_time_sem']:.0f}, and {row['lost_r']} lose their last regulator, at "
        f"{row['mean_time']:.0f} ± {row['mean_time_sem']:.0f}."
    )
    with suppress(NotApplicable):
        text += f" {against_exact_escape(evidence)}"
    return Finding(row["phase"] == "III" and fraction - 2 * error > 0.5, fraction, error, text)


@claim(
    "Conclusions",
    "extra_fate_map",
    "Noise turns tolerant zones of the map into responsive ones.",
    "In each of the tolerant phases II and III, at the paper's clone size or a tenth of it, at "
    "least 5% of the runs respond, and more than die out, each by two standard errors.",
)
def noise_makes_responses(evidence: Evidence) -> Finding:
    counts, when = _started_tolerant(evidence)
    counts = counts.loc[[1, 0.1], ["II", "III"], :]
    (responds, error), (dies, other) = (
        binomial(counts[fate], counts["runs"]) for fate in ("responsive", "extinct")
    )
    is_main = (responds - 2 * error > 0.05) & (responds - dies > 2 * np.hypot(error, other))
    phases = is_main.groupby("phase").any()
    text = " ".join(
        f"In {phase} at the size {size:g}, {percent(row.responsive, row.runs)} respond {when} and "
        f"{percent(row.extinct, row.runs)} die out."
        for (size, phase), row in counts.iterrows()
    )
    reading = "" if phases.all() else f"the zone that is meant is phase {phases.idxmax()} alone"
    return Finding(phases.any(), responds[1, "II"], error[1, "II"], text, reading)


@claim(
    "Fluctuations",
    "extra_fate_map",
    "In other cases in phase III, a tolerant clone dies out altogether.",
    "In the main part of III, at least 1% of the runs lose E, by two standard errors. The paper "
    "gives no clone size for this, so we try that of its figures and then a tenth of it.",
)
def extinction_from_iii(evidence: Evidence) -> Finding:
    counts, when = _started_tolerant(evidence)
    dead, runs = (counts[key][:, "III"] for key in ("extinct", "runs"))
    fraction, error = binomial(dead, runs)
    holds = fraction - 2 * error > 0.01
    text = (
        f"In the window of Figure 3, {dead[1]} of {runs[1]} runs die out {when} at the paper's "
        f"size, and {dead[0.1]} of {runs[0.1]} at a tenth of it."
    )
    with suppress(NotApplicable):
        wide = evidence.table("regions_fates", runs=16).query("phase == 'III' and lost_e > 0")
        require(len(wide), "none")
        text += (
            f" Clones of the full size do die out at ψe ≥ {wide['psi_e'].min():.0f}, in a separate "
            "sliver of III that the edge of our wide window cuts off."
        )
    reading = "" if holds[1] else "the clone is smaller than in the paper's figures"
    return Finding(holds[1] or holds[0.1], fraction[0.1], error[0.1], text, reading)


@claim(
    "Figure 8",
    "extra_swapped_esa",
    "Noise makes clones fully tolerant where the mean field predicts a cycle.",
    "At some point in the mean field's phase IV, most runs keep both species to the end, and "
    "swing less than half as widely as its cycle. Entering the mean field's own II is no effect "
    "of noise.",
)
def cycle_to_tolerance(evidence: Evidence) -> Finding:
    cyclic = evidence.table("regions_fates", runs=16).query("phase == 'IV' and window != 'ray_end'")
    require(len(cyclic) >= 8, "regions has too few parameter points in phase IV")

    def lasts_and_is_calm(when: str) -> tuple[Series, Series]:
        lasts = cyclic[f"both{when}"] > cyclic["runs"] / 2
        return lasts, lasts & (cyclic[f"swing{when}"] < cyclic["swing_mean_field"] / 2)

    (lasting, calm), (_, calm_early) = map(lasts_and_is_calm, ("", "_early"))
    horizon = cyclic["horizon"].iloc[0]
    text = (
        f"Most runs last until t = {horizon:g} at {fraction_of(lasting)} in IV, and they are calm "
        f"at {calm.sum()} of these. The verdict depends on how long tolerance has to last: until "
        f"t = {horizon / 10:g}, the criterion is met at {calm_early.sum()} points."
    )
    if (passing := cyclic[calm_early & ~lasting])["runs"].any():
        dead = percent(passing["lost_e"].sum(), passing["runs"].sum())
        text += f" Where it is met only so briefly, {dead} of the runs die out by t = {horizon:g}."
    return Finding(calm.any(), *binomial(calm.sum(), len(calm)), text)


@claim(
    "Figure 8",
    "extra_bifurcation",
    "With more APCs, the swings of a cycling clone shrink to mere fluctuations.",
    "Along a ray of growing a from IV into II, the runs that keep both species swing less than "
    "half as widely at its end as at its start, by two standard errors.",
)
def swings_shrink(evidence: Evidence) -> Finding:
    table, cycles = (
        evidence.table("bifurcation_runs", runs=FEWEST_RUNS),
        evidence.table("bifurcation_cycles"),
    )
    ends = cycles.groupby("ray")["phase"].agg(["first", "last"])
    rays = ends.index[(ends["first"] == "IV") & (ends["last"] == "II")]
    require(len(rays), "bifurcation has no ray from IV into II")
    ray = table[table["ray"] == rays[0]].iloc[[0, -1]]
    require(ray["both"].min() >= 30, "too few runs of bifurcation keep both species")
    (first, last), settings = ray["E_high"] - ray["E_low"], table.attrs["settings"]
    errors = (ray["E_high_sem"] + ray["E_low_sem"]) / np.array([first, last])
    ratio, error = last / first, last / first * np.hypot(*errors)
    text = (
        f"As a grows {ray['factor'].iloc[-1]:g}-fold, the range of E falls from {first:.0f} to "
        f"{last:.0f} cells, which is {100 * ratio:.0f} ± {100 * error:.0f}%. At the end, "
        f"{ray['both'].iloc[-1]} of {ray['runs'].iloc[-1]} runs last until "
        f"t = {settings['burn_in'] + settings['window']:g}. The mean field's tolerant point is "
        "stable there too, so the calm is not made by noise."
    )
    return Finding(ratio + 2 * error < 0.5, ratio, error, text)
