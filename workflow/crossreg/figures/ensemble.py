"""Runs against time: the picture of `crossreg simulate --plot`, and of `Ensemble.plot`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes as Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.trajectories import draw_mean_field, species_panels

_MEAN = "mean ± standard deviation"


def draw(
    runs: DataFrame, mean: DataFrame, spread: DataFrame, mean_field: DataFrame | None = None
) -> Figure:
    figure, panels = species_panels([key for key in mean.columns if key != "time"])
    total = runs.attrs["settings"]["runs"]
    for key, (axes, colour) in panels.items():
        paths = runs[key].to_numpy().reshape(-1, len(mean))
        _draw_runs(axes, mean["time"], paths, total, color=style.MUTED)
        if total > 1:
            _draw_band(axes, mean["time"], mean[key], spread[key], colour)
        if mean_field is not None:
            draw_mean_field(axes, mean_field, key)
    style.legend_below(
        figure, 3 if len(panels) > 1 else 2, figure.axes[0].get_legend_handles_labels()[0]
    )
    return figure


def plot_together(
    axes: Axes | None,
    times: np.ndarray,
    samples: Mapping[str, np.ndarray],
    shown: int,
    solved: Mapping[str, np.ndarray],
) -> Axes:
    """Each species of `samples` [run, time] in a colour, and the first `shown` runs."""
    axes, keys = style.given_or_new(axes), list(samples)[: len(style.SERIES)]
    named, kinds = [], {}
    for index, key in enumerate(keys):
        colour, paths = style.SPECIES.get(key, style.SERIES[index]), samples[key]
        before, is_alone = len(axes.lines), len(paths) == 1
        _draw_runs(
            axes,
            times,
            paths[: shown or is_alone],
            len(paths),
            color=colour,
            alpha=1 if is_alone else 0.5,
        )
        if not is_alone:
            _draw_band(axes, times, paths.mean(axis=0), paths.std(axis=0, ddof=1), colour)
        if key in solved:
            darker = tuple(0.5 * np.array(to_rgb(colour)))
            axes.plot(times, solved[key], color=darker, ls="--", label="mean field")
        named.append(Line2D([], [], color=colour, lw=3, label=style.verbatim(key)))
        for line in axes.lines[before:]:
            look: dict[str, Any] = {"lw": line.get_linewidth(), "ls": line.get_linestyle()}
            kinds[line.get_label()] = Line2D(
                [], [], color=style.INK, label=line.get_label(), **look
            )
    title = f"the first {len(keys)} of {len(samples)}" if len(keys) < len(samples) else None
    axes.legend(handles=[*named, *kinds.values()], title=title, fontsize="small")
    axes.set(xlabel="time $t$", ylabel="count")
    return axes


def _draw_runs(axes: Axes, times: Any, paths: np.ndarray, total: int, **look: Any) -> None:
    label = f"{len(paths)} of {total} runs" if total > 1 else "the run"
    for path in paths:
        axes.plot(times, path, lw=0.5, label=label, **look)
    axes.margins(x=0)


def _draw_band(axes: Axes, times: Any, mean: Any, spread: Any, colour: str) -> None:
    axes.plot(times, mean, color=colour, lw=1.6, label=_MEAN)
    # Counts cannot be negative, but a model's outputs can.
    low = np.maximum(mean - spread, 0 if np.min(mean) >= 0 else -np.inf)
    axes.fill_between(times, low, mean + spread, color=colour, alpha=0.25, lw=0)
