"""Figure 7: a run that leaves the tolerant point, and when runs do."""

import numpy as np
from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.trajectories import run_with_levels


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

    escapes = escape_times["lost_r"] + escape_times["lost_e"]
    bins = escape_times.head(
        len(escapes) if summary["censored"] else np.flatnonzero(escapes).max() + 1
    )
    edges = np.append(bins["time_from"], bins["time_to"].iloc[-1])
    lost_r, total = bins["lost_r"], bins["lost_r"] + bins["lost_e"]
    for top, bottom, fate, key, words in [
        (lost_r, 0, "responsive", "lost_r", "R is lost"),
        (total, lost_r, "extinct", "lost_e", "E is lost"),
    ]:
        look = {"fill": True, "color": style.FATES[fate], "alpha": 0.6, "lw": 0}
        histogram.stairs(top, edges, baseline=bottom, label=f"{words}: {summary[key]}", **look)
    counting_error = np.sqrt(total * (1 - total / summary["runs"]))
    centres = (edges[1:] + edges[:-1]) / 2
    histogram.errorbar(centres, total, counting_error, ls="", color=style.INK, elinewidth=0.5)
    mean = f"{summary['mean_time']:.0f} ± {summary['mean_time_sem']:.0f}"
    if summary["censored"]:
        mean = f"> {mean} ({summary['censored']} runs censored)"
    histogram.axvline(summary["mean_time"], color=style.INK, ls=":", lw=0.9, label=f"mean {mean}")
    histogram.set(xlim=(0, edges[-1]), ylim=(0, None), ylabel="runs in a bin")
    if summary["censored"]:  # bars may then reach under the legend
        histogram.set_ylim(0, 1.45 * max(1, histogram.get_ylim()[1]))
    histogram.legend(loc="upper right")
    style.time_axis(histogram, escape_times, "time $t$ of the loss")
    style.title(histogram, 1, f"{summary['runs']} runs")
    style.legend_below(figure, 4, run.get_legend_handles_labels()[0])
    return figure
