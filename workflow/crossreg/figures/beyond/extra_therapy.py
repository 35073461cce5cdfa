"""Two treatments: restoring tolerance with regulators, and waking one clone with APCs."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.fractions import plot_fractions

_OUTCOMES = {"tolerant": "tolerant again", "responsive": "still responds", "extinct": "dies out"}
_WINDOW: dict[str, Any] = {"color": style.FATES["tolerant"], "alpha": 0.12, "lw": 0}


def draw(
    therapy_transfer: DataFrame,
    therapy_mean_field: DataFrame,
    therapy_follow_up: DataFrame,
    waking: DataFrame,
) -> Figure:
    heights = [0.7 + 1.9 * therapy_transfer["size"].nunique(), 3.1]
    figure = Figure(figsize=(style.PAGE, sum(heights)))
    above, below = figure.subfigures(2, height_ratios=heights, squeeze=False).flat
    _draw_restoring(above, therapy_transfer, therapy_mean_field, therapy_follow_up)
    _draw_waking(below, waking, len(above.axes))
    return figure


def _draw_restoring(
    figure: SubFigure, transfers: DataFrame, expected: DataFrame, follow_up: DataFrame
) -> None:
    settings = transfers.attrs["settings"]
    shape = transfers["size"].nunique(), transfers["keep"].nunique() + 1
    panels = enumerate(figure.subplots(*shape, sharey=True, squeeze=False).flat)
    for size, of_size in transfers.groupby("size", sort=False):
        for keep, rows in of_size[of_size["dose"] > 0].groupby("keep", sort=False):
            index, axes = next(panels)
            fine = expected[(expected["size"] == size) & (expected["keep"] == keep)]
            axes.fill_between(fine["regulators"], -1, 2, fine["fate"] == "tolerant", **_WINDOW)
            plot_fractions(axes, rows["regulators"], rows, _OUTCOMES)
            if (unsettled := (rows["unsettled"] + rows["stiff"]) / rows["runs"]).any():
                axes.plot(rows["regulators"], unsettled, ":", color=style.MUTED, label="unsettled")
            axes.set(xscale="log", xlabel="regulators transferred")
            style.plain_log_ticks(axes)
            if keep == 1:
                axes.set_ylabel(f"fraction of runs, size {size:g}")
            depleted = f"after removing {100 * (1 - keep):.4g}% of E"
            style.title(axes, index, "a transfer alone" if keep == 1 else depleted)
        index, axes = next(panels)
        rows, colour = follow_up[follow_up["size"] == size], style.FATES["tolerant"]
        axes.plot(rows["time"], rows["p_both"], color=colour, lw=0.9)
        axes.fill_between(
            rows["time"], rows["p_both_low"], rows["p_both_high"], color=colour, alpha=0.3, lw=0
        )
        axes.set(
            xlabel=f"time $t$ after {rows['regulators'].iloc[0]} regulators",
            xlim=(0, settings["follow_up"]),
        )
        style.title(axes, index, "still has E and R")
    figure.suptitle(
        f"Restoring tolerance at {style.point_label(settings)}; "
        f"outcomes at $t$ = {settings['horizon']:g}",
        size="medium",
    )
    handles = [h for axes in figure.axes for h in axes.get_legend_handles_labels()[0]]
    style.legend_below(
        figure, 5, [*handles, Patch(label="the mean field becomes tolerant", **_WINDOW)]
    )


def _draw_waking(figure: SubFigure, doses: DataFrame, first_index: int) -> None:
    views = [
        ("first", "responsive", "respond", "a broad repertoire"),
        ("second", "responsive", "respond", "a second distribution"),
        ("first", "extinct", "die out", "the broad repertoire"),
    ]
    panels = figure.subplots(1, len(views), sharey=True)
    for index, (axes, (distribution, fate, verb, heading)) in enumerate(
        zip(panels, views, strict=True)
    ):
        _draw_selectivity(
            axes, doses[doses["distribution"] == distribution], f"p_bystanders_{fate}"
        )
        axes.set(xlabel=f"fraction of bystanders that {verb}", ylim=(-0.05, 1.05))
        style.title(axes, first_index + index, heading)
    panels[0].set_ylabel("probability that the target responds")
    settings = doses.attrs["settings"]
    heights = ", ".join(f"{100 * x:g}" for x in sorted(settings["amplitudes"]))
    figure.suptitle(
        f"Waking a clone at {style.point_label(settings)}; fates at "
        f"$t$ = {settings['duration'] + settings['rest']:g}. The bystanders are an illustration.\n"
        f"The dose adds up to {heights}% to the APCs, from the smallest marker to the largest.",
        size="medium",
    )
    style.legend_below(figure, 5)


def _draw_selectivity(axes: Axes, doses: DataFrame, key: str) -> None:
    control = doses.iloc[0]
    if not control["bystanders"]:
        axes.text(0.5, 0.5, "no bystander\nis tolerant", ha="center", transform=axes.transAxes)
        return
    axes.axvspan(
        control[f"{key}_low"],
        control[f"{key}_high"],
        color=style.MUTED,
        alpha=0.2,
        lw=0,
        label="no dose",
    )
    for index, (multiple, rows) in enumerate(doses[1:].groupby("frequency")):
        words = {0: "steady", 1: "resonant"}.get(multiple, f"{multiple:g} × the resonant frequency")
        x, y = (
            [rows[f"{column}{end}"] for end in ("", "_low", "_high")]
            for column in (key, "p_target_responsive")
        )
        look = style.series(index)
        across = [(x[0] - x[1]).clip(lower=0), (x[2] - x[0]).clip(lower=0)]
        style.error_bars(
            axes, x[0], *y, xerr=across, color=look["color"], lw=0.8, elinewidth=0.3, capsize=0
        )
        axes.scatter(
            x[0], y[0], np.linspace(36, 8, len(rows))[::-1], label=words, zorder=3, lw=0, **look
        )
