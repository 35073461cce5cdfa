"""The time until a clone loses a cell type, and which it loses, against clone size."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.fractions import fate_look, plot_fractions

_ENDINGS = {"lost_r": "response: R is lost", "lost_e": "extinction: E is lost"}
_EXACT: dict[str, Any] = {"lw": 1.2, "marker": "+", "ms": 6, "zorder": 3}
_RUNS = style.SERIES[1]
_TIMES = ["mean_time", "mean_time_low", "mean_time_high"]


def draw(
    lifetimes_exact: DataFrame, lifetimes_simulated: DataFrame, lifetimes_extrapolated: DataFrame
) -> Figure:
    points = lifetimes_simulated.groupby(["psi_r", "psi_e"], sort=False)
    options = {"sharex": True, "height_ratios": [3, 1.3, 1.7]}
    figure, axes = style.panels(style.PAGE, 5.4, 3, len(points), **options)
    for check in axes[len(points) + 1 : 2 * len(points)]:
        check.sharey(axes[len(points)])
    for index, (_, simulated) in enumerate(points):
        (time, check, ending), psi = axes[index :: len(points)], simulated.iloc[0]
        exact, line = (
            table[(table["psi_r"] == psi["psi_r"]) & (table["psi_e"] == psi["psi_e"])]
            for table in (lifetimes_exact[lifetimes_exact["refusal"] == ""], lifetimes_extrapolated)
        )
        simulated = simulated[simulated["runs"] > 0]
        logs = np.log10(exact["mean_time"])
        time.plot(exact["cells"], logs, color=style.INK, label="master equation", **_EXACT)
        _draw_extrapolation(time, line)
        _draw_runs(time, simulated, np.log10(simulated[_TIMES].clip(lower=1e-3)))
        both = simulated.merge(exact, on="size", suffixes=("", "_exact"))
        check.axhline(1, color=style.INK, lw=0.7)
        _draw_runs(check, both, both[_TIMES].div(both["mean_time_exact"], axis=0))
        plot_fractions(ending, simulated["cells"], simulated, _ENDINGS, ls="", mfc="white")
        for key in _ENDINGS:
            ending.plot(exact["cells"], exact[f"p_{key}"], color=fate_look(key)["color"], **_EXACT)
        time.set_xscale("log")
        time.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        ending.set_xlabel("clone size, $E^* + R^*$")
        style.title(time, index, f"{psi['phase']}: [{psi['psi_r']:g}, {psi['psi_e']:g}]")
    labels = ["log$_{10}$ mean time to lose R or E", "runs / exact", "fraction of endings"]
    for panel, label in zip(axes[:: len(points)], labels, strict=True):
        panel.set_ylabel(label)
    style.legend_below(figure, 3)
    return figure


def _draw_extrapolation(axes: Axes, line: DataFrame) -> None:
    if len(line):
        label = r"extrapolated, with $\ln T$ linear in size"
        axes.plot(line["cells"], line["log10_time"], color=style.MUTED, ls="--", label=label)
        ends = line["log10_time"], line["log10_time_before"]
        label = "the same with the slope before"
        axes.fill_between(line["cells"], *ends, color=style.MUTED, alpha=0.2, lw=0, label=label)


def _draw_runs(axes: Axes, runs: DataFrame, values: DataFrame) -> None:
    ended = np.isfinite(runs["mean_time"])
    look: dict[str, Any] = {"color": _RUNS, "ls": ""}
    for rows, face, label in [
        (runs["censored"] == 0, _RUNS, "runs"),
        (ended & (runs["censored"] > 0), "white", "runs, some censored"),
    ]:
        if rows.any():
            bars = (values[key][rows] for key in _TIMES)
            cells = runs["cells"][rows]
            style.error_bars(axes, cells, *bars, mfc=face, marker="o", ms=4, label=label, **look)
    if not ended.all():
        bounds = runs["cells"][~ended], values["mean_time_low"][~ended]
        label = "no run ended: lower bound"
        axes.plot(*bounds, marker=r"$\uparrow$", ms=8, mew=0.3, label=label, **look)
