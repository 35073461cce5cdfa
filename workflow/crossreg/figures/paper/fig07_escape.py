"""Figure 7: a run that leaves the tolerant point, and when runs do."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame, Series

from crossreg.figures import style
from crossreg.figures.trajectories import run_with_levels

_ONSET = style.SERIES[0]


def draw(
    escape_run: DataFrame,
    escape_fixed_points: DataFrame,
    escape_times: DataFrame,
    escape_summary: DataFrame,
) -> Figure:
    figure, (run, histogram) = style.panels(style.PAGE, 3.0, cols=2)
    summary = escape_summary.iloc[0]
    run_with_levels(run, escape_run, escape_fixed_points)
    style.title(
        run,
        0,
        f"run 0 at {style.point_label(escape_run.attrs['settings'])}, phase {summary['phase']}",
    )

    if np.isfinite(level := summary["response_level"]):
        level /= escape_run.attrs["settings"]["omega_e"]
        run.axhline(level, color=_ONSET, lw=0.8, ls="-.", label="a response starts")
    _draw_times(histogram, escape_times, summary)
    style.title(histogram, 1, f"{summary['runs']} runs")
    style.legend_below(figure, 5, run.get_legend_handles_labels()[0])
    return figure


def _draw_times(axes: Axes, times: DataFrame, summary: Series) -> None:
    losses = times["lost_r"] + times["lost_e"]
    filled = np.flatnonzero(losses + times["responded"])
    bins = times.head(len(times) if summary["censored"] else filled.max() + 1)
    edges = np.append(bins["time_from"], bins["time_to"].iloc[-1])
    lost_r, total = bins["lost_r"], bins["lost_r"] + bins["lost_e"]

    def mark(counts: Series, key: str, words: str, colour: str) -> None:
        error = np.sqrt(counts * (1 - counts / summary["runs"]))
        axes.errorbar((edges[1:] + edges[:-1]) / 2, counts, error, ls="", color=colour, lw=0.5)
        label = f"{words} {summary[key]:.0f} ± {np.nan_to_num(summary[f'{key}_sem']):.0f}"
        axes.axvline(summary[key], color=colour, ls=":", lw=0.9, label=label)

    if summary["responded"]:
        label = f"the response starts: {summary['responded']} runs"
        axes.stairs(bins["responded"], edges, color=_ONSET, lw=1.1, label=label, zorder=2)
        mark(bins["responded"], "mean_response_time", "mean time of the start:", _ONSET)
    for top, bottom, fate, key, words in [
        (lost_r, 0, "responsive", "lost_r", "the last regulator dies"),
        (total, lost_r, "extinct", "lost_e", "the last effector dies"),
    ]:
        look: dict[str, Any] = {"fill": True, "color": style.FATES[fate], "alpha": 0.6, "lw": 0}
        axes.stairs(top, edges, baseline=bottom, label=f"{words}: {summary[key]} runs", **look)
    later = f"with {summary['censored']} runs cut short, over"
    mark(total, "mean_time", later if summary["censored"] else "mean time of the loss:", style.INK)
    # Room for the legend.
    top = (1.7 if summary["censored"] else 1.25) * max(1, axes.get_ylim()[1])
    axes.set(xlim=(0, edges[-1]), ylim=(0, top), ylabel="runs in a bin")
    axes.legend(loc="upper right", frameon=True, edgecolor="none", framealpha=1, fontsize="small")
    style.time_axis(axes, times)
