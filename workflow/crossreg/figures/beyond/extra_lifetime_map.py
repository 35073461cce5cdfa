"""The exact time until a cell type is lost, and which it is, under the borders of the theories."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from pandas import DataFrame

from crossreg.figures import maps, style

_THEORIES = {"mean_field": ("mean field", style.INK), **maps.ESA}
_SIDES: dict[str, dict[str, Any]] = {
    "low": {"marker": "o", "ls": ""},
    "high": {"marker": "s", "ls": "", "mfc": "white"},
}
_BAR: dict[str, Any] = {"location": "top", "aspect": 20, "shrink": 0.9}


def draw(
    lifetime_map: DataFrame,
    lifetime_map_esa: DataFrame,
    lifetime_map_borders: DataFrame,
    lifetime_map_scores: DataFrame,
    phase_map_borders: DataFrame,
) -> Figure:
    figure = Figure(figsize=(style.PAGE, 6.8))
    upper, lower = figure.subfigures(2, height_ratios=[2, 1], squeeze=False).flat
    panels = {**upper.subplot_mosaic("ab"), "c": lower.subplots()}
    cells, size = lifetime_map, lifetime_map.attrs["settings"]["size"]
    times = cells["mean_time"].dropna() if cells["mean_time"].any() else [1, 10]
    # A few cells beside a border, where a species starts with one cell, would take half the scale.
    norm = LogNorm(np.quantile(times, 0.05), max(times))
    blues = LinearSegmentedColormap.from_list("time", colormaps["YlGnBu"](np.linspace(0.15, 0.95)))
    ends = LinearSegmentedColormap.from_list("end", ["#BBBBBB", "white", style.FATES["responsive"]])
    handles: list[Any] = []
    shown: list[tuple[str, Any, Normalize, str, str]] = [
        ("mean_time", blues, norm, "time until R or E is lost", "mean time $t$"),
        (
            "p_lost_r",
            ends,
            Normalize(0, 1),
            "how it ends",
            "probability of a response, not extinction",
        ),
    ]
    for index, (key, colours, scale, title, label) in enumerate(shown):
        axes, shades = panels["ab"[index]], colours.with_extremes(bad=maps.NO_START)
        image = maps.show(axes, cells, maps.grid(cells, cells[key]), cmap=shades, norm=scale)
        upper.colorbar(image, ax=axes, label=label, extend="neither" if index else "min", **_BAR)
        handles += maps.draw_borders(axes, phase_map_borders)
        handles += maps.draw_esa_borders(axes, lifetime_map_esa)
        refused = cells[(cells["refusal"] != "") & (cells["E"] > 0)]
        handles += maps.mark_cells(axes, refused, "x", "too large or too long-lived")
        maps.frame(axes, cells)
        style.title(axes, index, f"{title}, size $k$ = {size:g}")
    handles.append(Patch(fc=maps.NO_START, label="no tolerant point to start on"))
    _draw_along_borders(panels["c"], lifetime_map_borders, lifetime_map_scores)
    style.legend_below(upper, 4, handles)
    return figure


def _draw_along_borders(axes: Axes, borders: DataFrame, scores: DataFrame) -> None:
    keys: list[Any] = []
    # Where borders coincide, a smaller marker lies on a larger one.
    for size, score in zip((6, 4.5, 3), scores.itertuples(), strict=True):
        name, colour = _THEORIES[score.theory]
        for side, points in borders[borders["theory"] == score.theory].groupby("side"):
            axes.plot(points["psi_e"], points["mean_time"], color=colour, ms=size, **_SIDES[side])
        span = (
            f"spans a factor of {score.longest / score.shortest:,.0f}" if score.points else "none"
        )
        keys.append(Patch(color=colour, label=f"{name}: {span}"))
    for side, look in _SIDES.items():
        keys.append(Line2D([], [], color=style.MUTED, label=f"at {side} {style.PSI_R}", **look))
    axes.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5))
    axes.set(xlabel=style.PSI_E, ylabel="mean time until R or E is lost")
    if scores["points"].any():
        axes.set_yscale("log")
    style.title(axes, 2, "along each theory's border of stable tolerance")
