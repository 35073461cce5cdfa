"""Claims about kicks, which each remove a fraction of all cells."""

from contextlib import suppress

import numpy as np
from pandas import DataFrame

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

_KEEP = "a kick leaves 80% of the cells"


def _kicks(evidence: Evidence, name: str = "perturbation", keep: float = 0.8) -> list[DataFrame]:
    table = evidence.table(name, runs=FEWEST_RUNS)
    require(table.attrs["settings"]["keep"] == keep, f"{name}.keep is not {keep}")
    require(table["kicks"].any(), f"{name} has no kicks")
    return [sweep for _, sweep in table.query("kicks > 0").groupby("duration", sort=False)]


def _readings(evidence: Evidence) -> tuple[DataFrame, DataFrame]:
    """The cells of III when a kick keeps 80%, and when it keeps 20%."""
    cells = evidence.table("kick_map", runs=16).query("phase == 'III'")
    gentle, strong = (cells[cells["keep"] == keep] for keep in (0.8, 0.2))
    require(min(len(gentle), len(strong)) >= 30, "kick_map has too few cells of III for a reading")
    return gentle, strong


@claim(
    "Figure 9",
    "extra_kick_map",
    "A few kicks do not switch a tolerant clone, but past a clear threshold they do.",
    "Somewhere in III, at most 1/8 of the runs leave tolerance after one kick, and at least 7/8 "
    "respond at twice the mean field's threshold. Read literally, a kick keeps 20% of the cells.",
)
def kick_threshold(evidence: Evidence) -> Finding:
    gentle, strong = (cells["has_curve"] for cells in _readings(evidence))
    text = f"Keeping 20%, there is such a curve at {fraction_of(strong)} in III; "
    duration = evidence.table("kick_map").attrs["settings"]["duration"]
    text += f"keeping 80%, at {fraction_of(gentle)}. These kicks fall within Ts = {duration:g}."
    with suppress(NotApplicable):
        sweep = _kicks(evidence, "strong_kicks", 0.2)[-1]
        psi, first, last = sweep.attrs["settings"], sweep.iloc[:4], sweep.iloc[-1]
        text += (
            f" Keeping 20% at [{psi['psi_r']:g}, {psi['psi_e']:g}], Pc is "
            f"{', '.join(f'{p:.2f}' for p in first['p_switch'])} for "
            f"{', '.join(map(str, first['kicks']))} kicks in Ts = {last['duration']:g}."
        )
    reading = "" if strong.any() else _KEEP
    return Finding(
        strong.any() or gentle.any(), *binomial(strong.sum(), len(strong)), text, reading
    )


@claim(
    "Figure 9",
    "extra_strong_kicks",
    "As kicks become ever more frequent, the probability of a response goes to 1.",
    "With at least 50 kicks in the life of an effector, 7/8 of the runs in III respond, under "
    "either reading of a kick.",
)
def frequent_kicks_always_switch(evidence: Evidence) -> Finding:
    table = evidence.table("regions_kicks", runs=16)
    kicks, duration = (table.attrs["settings"][key] for key in ("kicks", "kick_duration"))
    require(kicks >= 50 * duration, "the kicks of regions are not frequent enough")
    require({0.8, 0.2} <= set(table["keep"]), "regions has no runs that keep 80% and 20%")
    counts = table.groupby("keep")[["runs", "responsive", "extinct"]].sum().loc[[0.8, 0.2]]
    fraction, error = binomial(counts["responsive"], counts["runs"])
    text = f"After {kicks} kicks within t = {duration:g}, " + "; ".join(
        f"keeping {keep:.0%}, {row.responsive} of {row.runs} runs respond and "
        f"{percent(row.extinct, row.runs)} are dead"
        for keep, row in counts.iterrows()
    )
    reading = "" if fraction[0.2] >= 7 / 8 else _KEEP
    best = fraction.idxmax()
    return Finding(fraction[best] >= 7 / 8, fraction[best], error[best], f"{text}.", reading)


@claim(
    "Figure 9",
    "fig09_switching",
    "The mean field needs a strong push to switch: weak kicks do it only with the help of noise.",
    "At most of the points of III at which the mean field recovers from one weak kick, which "
    "keeps 80% of the cells, it also recovers from every number of them up to 40.",
)
def threshold_needs_noise(evidence: Evidence) -> Finding:
    gentle, _ = _readings(evidence)
    settings = gentle.attrs["settings"]
    require(settings["threshold_limit"] >= 40, "kick_map.threshold_limit is below 40")
    needed = gentle["mean_field_threshold"][gentle["mean_field_threshold"] != 1]
    require(len(needed) >= 10, "the mean field recovers from one kick at too few points")
    switches = needed <= 40
    text = f"Weak kicks within Ts = {settings['duration']:g} switch the mean field at "
    text += f"{fraction_of(switches)}. They act on it as an extra death rate."
    with suppress(NotApplicable):
        # Where the curves pass 10%, 50% and 90%, as fractions of the mean field's threshold.
        low, middle, high = np.mean(
            [
                np.interp(
                    [0.1, 0.5, 0.9], s["p_switch"].cummax(), s["kicks"] / s["mean_field_threshold"]
                )
                for s in _kicks(evidence)
            ],
            axis=0,
        )
        require(np.isfinite(middle), "no threshold")
        text += (
            " Noise blurs and lowers that threshold: in Figure 9, Pc passes 0.1, 0.5 and 0.9 at "
            f"about {low:.0%}, {middle:.0%} and {high:.0%} of the mean field's kicks."
        )
    return Finding(switches.mean() < 0.5, *binomial(switches.sum(), len(switches)), text)


@claim(
    "Figure 9",
    "fig09_switching",
    "Frequent weak kicks can switch a small clone where the mean field recovers from them.",
    "A weak kick keeps 80% of the cells. At four fifths of the kicks that the mean field needs, "
    "the fraction of runs that respond is over 0.1 above the fraction that leave tolerance after "
    "one kick, by two standard errors over the parameter points of III. If that takes all but one "
    "of the mean field's kicks, the claim holds only so close to its threshold.",
)
def switching_below_threshold(evidence: Evidence) -> Finding:
    cells = _readings(evidence)[0].query("mean_field_threshold >= 5")
    require(len(cells) >= 10, "too few points of III need five kicks or more")
    keys = ("left_at_one", "responsive_well_below", "responsive_just_below")
    control, fewer, one_less = fractions = [cells[key] / cells["runs"] for key in keys]
    one, most, nearly_all = (f"{100 * p.mean():.1f} ± {100 * p.sem():.1f}%" for p in fractions)
    text = (
        f"By Ts = {cells.attrs['settings']['duration']:g}, {one} of the runs leave tolerance after "
        f"one kick. {most} respond to four fifths of the mean field's kicks, and {nearly_all} to "
        f"all but one, over {len(cells)} parameter points."
    )
    gain = fewer - control
    clearly, narrowly = (g.mean() - 2 * g.sem() > 0.1 for g in (gain, one_less - control))
    reading = "" if clearly else "the kicks are almost frequent enough to switch the mean field too"
    return Finding(clearly or narrowly, gain.mean(), gain.sem(), text, reading)
