"""The lifetime of tolerance and the way it ends, against clone size."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.shares import fate_look, plot_shares

_ENDINGS = {"lost_r": "response: R is lost", "lost_e": "extinction: E is lost"}


def draw(lifetimes_exact: DataFrame, lifetimes_simulated: DataFrame) -> Figure:
    points = lifetimes_simulated.groupby(["psi_r", "psi_e"], sort=False)
    options = {"sharex": True, "sharey": "row", "height_ratios": [3, 2]}
    figure, axes = style.panels(style.PAGE, 4.4, 2, len(points), **options)
    for index, (_, simulated) in enumerate(points):
        (time, ending), place = axes[index :: len(points)], simulated.iloc[0]
        exact = lifetimes_exact.query(
            "psi_r == @place.psi_r and psi_e == @place.psi_e and refusal == ''"
        )
        look = {"lw": 1.2, "marker": "+", "ms": 7, "zorder": 3}
        time.plot(
            exact["cells"], exact["mean_time"], color=style.INK, label="master equation", **look
        )
        _draw_simulated_times(time, simulated)
        plot_shares(ending, simulated["cells"], simulated, _ENDINGS, ls="", mfc="white")
        for key in _ENDINGS:
            ending.plot(exact["cells"], exact[f"p_{key}"], color=fate_look(key)["color"], **look)
        time.set(xscale="log", yscale="log")
        ending.set_xlabel("clone size, $E^* + R^*$")
        style.title(time, index, f"{place['phase']}: [{place['psi_r']:g}, {place['psi_e']:g}]")
    axes[0].set_ylabel("mean lifetime in $t$")
    axes[len(points)].set_ylabel("share of endings")
    style.legend_below(figure, 3)
    return figure


def _draw_simulated_times(axes: Axes, runs: DataFrame) -> None:
    ended, colour = np.isfinite(runs["mean_time"]), style.SERIES[1]
    for rows, face, label in [
        (runs["censored"] == 0, colour, "runs"),
        (ended & (runs["censored"] > 0), "white", "runs, some censored"),
    ]:
        if rows.any():
            bars = (
                runs[key][rows] for key in ("cells", "mean_time", "mean_time_low", "mean_time_high")
            )
            style.error_bars(
                axes, *bars, color=colour, mfc=face, marker="o", ms=4, ls="", label=label
            )
    if not ended.all():
        bounds = runs["cells"][~ended], runs["mean_time_low"][~ended]
        axes.plot(
            *bounds,
            color=colour,
            marker=r"$\uparrow$",
            ms=8,
            mew=0.3,
            ls="",
            label="no run ended: lower bound",
        )
