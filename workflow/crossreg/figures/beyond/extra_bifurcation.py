"""Bifurcation diagrams along rays of growing a, with simulation on top."""

from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.fractions import plot_fractions

_FEWEST_RUNS = 5


def draw(
    bifurcation_branches: DataFrame, bifurcation_cycles: DataFrame, bifurcation_runs: DataFrame
) -> Figure:
    settings = bifurcation_runs.attrs["settings"]
    paths = settings["paths"]
    tables = bifurcation_branches, bifurcation_cycles, bifurcation_runs
    options = {"sharex": "col", "sharey": "row", "height_ratios": [2.2, 1, 1]}
    figure, axes = style.panels(style.PAGE, 5.9, 3, len(paths), **options)
    for ray, path in enumerate(paths):
        size, period, fate = axes[ray :: len(paths)]
        branches, cycles, runs = (table[table["ray"] == ray] for table in tables)
        phases = _shade_phases([size, period, fate], cycles)
        style.title(size, ray, f"{' → '.join(phases)} from [{path['psi_r']:g}, {path['psi_e']:g}]")
        _draw_mean_field(size, branches, cycles)
        period.plot(cycles["factor"], cycles["period"], color=style.SERIES[2], lw=1.3)
        _draw_runs(size, period, runs[runs["both"] >= _FEWEST_RUNS])
        outcomes = {"both": "both persist", "lost_r": "R is lost", "lost_e": "E is lost"}
        plot_fractions(fate, runs["factor"], runs, outcomes)
        fate.set_xlabel("$a$, relative to the start")
    axes[0].set(yscale="log", ylabel=style.DENSITY["E"])
    axes[0].set_ylim(bottom=max(axes[0].get_ylim()[0], 1 / settings["omega_e"]))
    axes[len(paths)].set(ylabel="period in $t$", ylim=(0, None))
    end = settings["burn_in"] + settings["window"]
    axes[2 * len(paths)].set_ylabel(f"fraction at $t$ = {end:g}")
    style.legend_below(figure, 4)
    return figure


def _shade_phases(panels: list[Axes], cycles: DataFrame) -> list[str]:
    factor, phases = cycles["factor"].to_numpy(), []
    half = (factor[1] - factor[0]) / 2
    for phase, group in groupby(zip(cycles["phase"], factor, strict=True), lambda pair: pair[0]):
        if phase not in style.PHASES:  # its stability is unknown
            continue
        span = [value for _, value in group]
        phases.append(phase)
        for axes in panels:
            axes.axvspan(
                span[0] - half, span[-1] + half, color=style.PHASES[phase], alpha=0.35, lw=0
            )
    return phases


def _draw_mean_field(axes: Axes, branches: DataFrame, cycles: DataFrame) -> None:
    alive = branches[branches["E"] > 0]
    for (_, unstable), branch in alive.groupby(["kind", "unstable_directions"], sort=False):
        # A gap wherever the branch does not exist.
        level = np.full(len(cycles), np.nan)
        level[np.searchsorted(cycles["factor"], branch["factor"])] = style.density(branch, "E")
        line, word = (":", "unstable") if unstable else ("-", "stable")
        axes.plot(cycles["factor"], level, color=style.INK, ls=line, label=f"{word} fixed point")
    for key in ("E_low", "E_high"):
        extreme = cycles[key] / cycles.attrs["settings"]["omega_e"]
        axes.plot(cycles["factor"], extreme, color=style.SERIES[2], lw=1.3, label="limit cycle")


def _draw_runs(size: Axes, period: Axes, runs: DataFrame) -> None:
    unit, x = runs.attrs["settings"]["omega_e"], runs["factor"]
    look = {"color": style.SERIES[0], "ls": "", "capsize": 0}
    size.vlines(
        x,
        runs["E_low"] / unit,
        runs["E_high"] / unit,
        color=look["color"],
        alpha=0.3,
        lw=3,
        label="5% to 95% of a run",
    )
    for axes, key, scale in ((size, "E_mean", unit), (period, "period", 1)):
        value, error = runs[key] / scale, runs[f"{key}_sem"].fillna(0) / scale
        style.error_bars(
            axes,
            x,
            value,
            value - error,
            value + error,
            marker="D",
            ms=2.5,
            label="runs with E and R, mean",
            **look,
        )
