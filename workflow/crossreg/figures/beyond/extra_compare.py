"""Scenarios side by side: their maps, their fractions of each phase, and their curves overlaid."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from crossreg.figures import maps, style
from crossreg.figures.fractions import plot_switching
from crossreg.figures.spectra import overlay_spectrum

_MOST_COLUMNS = 6
_SYMBOLS = {key: f"${key}$" for key in ("s", "a", "q_e", "q_r", "m_e", "m_r")}


def draw(
    compare: DataFrame,
    compare_maps: DataFrame,
    compare_borders: DataFrame,
    compare_switching: DataFrame,
    compare_spectra: DataFrame,
) -> Figure:
    settings = compare.attrs["settings"]
    scenarios = compare.set_index("scenario")
    scenarios["label"] = [
        name if name in settings["scenarios"] else _in_symbols(label)
        for name, label in scenarios["label"].items()
    ]
    mapped = scenarios[scenarios["share_0"].notna()]
    columns = _columns(len(mapped), settings)
    side = min(style.PAGE / columns, 2.4)
    has_curves = len(compare_switching) or len(compare_spectra)
    heights = [
        0.75 + math.ceil(len(mapped) / columns) * (side + 0.2) if len(mapped) else 0,
        0.65 + 0.145 * len(mapped) if len(mapped) else 0,
        4.3 + 0.16 * math.ceil(len(scenarios) / 3) if has_curves else 0,
    ]
    if not any(heights):
        figure = Figure(figsize=(style.PAGE, 0.5))
        figure.suptitle("The maps, kicks and spectra are skipped in every scenario.")
        return figure
    figure = Figure(figsize=(style.PAGE, sum(heights)))
    shown = [height for height in heights if height]
    parts = iter(figure.subfigures(len(shown), 1, squeeze=False, height_ratios=shown).flat)
    if len(mapped):
        _draw_maps(next(parts), mapped, columns, compare_maps, compare_borders, settings["used"])
        _draw_fractions(next(parts).subplots(), mapped)
    if has_curves:
        _draw_curves(next(parts), scenarios, compare_switching, compare_spectra)
    return figure


def _in_symbols(label: str) -> str:
    pairs = (part.partition(" = ") for part in label.split(", "))
    return ", ".join(f"{_SYMBOLS.get(key, key)} = {value}" for key, _, value in pairs)


def _columns(count: int, settings: dict[str, Any]) -> int:
    """In a sweep, a column for each value of the last key."""
    last = len([[], *settings["sweep"].values()][-1])
    if 1 < last <= _MOST_COLUMNS and not settings["scenarios"]:
        return last
    return max(1, min(count, _MOST_COLUMNS, max(3, math.ceil(math.sqrt(count)))))


def _draw_maps(
    part: SubFigure,
    scenarios: DataFrame,
    columns: int,
    cells: DataFrame,
    borders: DataFrame,
    used: dict[str, Any],
) -> None:
    axes = list(part.subplots(math.ceil(len(scenarios) / columns), columns, squeeze=False).flat)
    handles: list[Any] = [*maps.phase_handles()]
    for index, (name, row) in enumerate(scenarios.iterrows()):
        panel, table = axes[index], cells[cells["scenario"] == name]
        table.attrs["settings"] = own = used[name]["phase_map"]
        handles += maps.paint_phases(panel, table, "phase")
        handles += maps.draw_borders(panel, borders[borders["scenario"] == name])
        heading = row["label"]
        if heading == name:
            changed = [
                f"{_SYMBOLS.get(k, k)} = {v:g}" for k, v in own["changed_parameters"].items()
            ]
            changed += ["another model"] if own["model"] else []
            heading = "\n".join([name, *textwrap.wrap(", ".join(changed), 150 // columns)])
        panel.set_title(heading, size=9 if columns < 5 else 7.5, pad=3)
        panel.tick_params(labelsize=8 if columns < 5 else 6.5, pad=1.5)
        panel.locator_params(nbins=4)
        panel.set_xlabel(style.PSI_R if index >= len(scenarios) - columns else "", labelpad=1)
        panel.set_ylabel("" if index % columns else style.PSI_E, labelpad=1)
    for unused in axes[len(scenarios) :]:
        unused.remove()
    style.legend_below(part, 5, handles)


def _draw_fractions(axes: Axes, scenarios: DataFrame) -> None:
    left, rows = np.zeros(len(scenarios)), np.arange(len(scenarios))
    for phase, colour in style.PHASES.items():
        fractions = 100 * scenarios[f"share_{phase}"].to_numpy()
        bars = axes.barh(rows, fractions, 0.85, left, color=colour)
        labels = [f"{fraction:.0f}" if fraction >= 2.5 else "" for fraction in fractions]
        axes.bar_label(bars, labels, label_type="center", size=7)
        left = left + fractions
    axes.set_yticks(rows, scenarios["label"], size=7.5)
    axes.set(xlim=(0, 100), ylim=(rows[-1] + 0.5, -0.5), xlabel="fraction of the map, in %")
    notes = [_extent_of_iv(row) for _, row in scenarios.iterrows()]
    axes.secondary_yaxis("right").set_ticks(rows, notes, size=7.5)
    axes.tick_params(axis="y", length=0)


def _extent_of_iv(row: Any) -> str:
    lowest = row["least_psi_e_IV"]
    if np.isnan(lowest):
        return ""
    return rf"IV from $\psi_e$ = {lowest:.3g}" if np.isfinite(lowest) else "no IV"


def _draw_curves(
    part: SubFigure, scenarios: DataFrame, switching: DataFrame, spectra: DataFrame
) -> None:
    durations = sorted(set(switching["duration"]))
    layout = [durations or [""], ["spectra"] * max(1, len(durations))]
    axes = part.subplot_mosaic(
        [row for row, table in zip(layout, (switching, spectra), strict=True) if len(table)]
    )
    handles, keys = [], []
    for index, (name, row) in enumerate(scenarios.iterrows()):
        marker, look = style.one_of_many(index)
        sweeps = switching[switching["scenario"] == name].groupby("duration")
        for duration, sweep in sweeps:
            keys += plot_switching(axes[duration], sweep, "", marker=marker, **look)
        if len(spectrum := spectra[spectra["scenario"] == name]):
            overlay_spectrum(axes["spectra"], spectrum, "E", marker, look)
        label = row["label"] + (", no kicks" if durations and not len(sweeps) else "")
        if lost := spectrum["runs_lost"].head(1).sum():
            label += f" (spectrum: {lost} runs lost)"
        handles.append(Line2D([], [], marker=marker, ms=3, label=label, **look))
    if len(spectra):
        # The power of runs that have died out is no reason to stretch the axis.
        lowest = (
            spectra["power_lna"] / spectra.groupby("scenario")["power_lna"].transform("first")
        ).min()
        axes["spectra"].set_ylim(bottom=lowest / 3)
    for duration in durations:
        axes[duration].set(title=f"$T_s$ = {duration:g}", xlim=(0, None))
        axes[duration].xaxis.set_major_locator(MaxNLocator(5, integer=True))
    if durations:
        axes[durations[0]].set_ylabel("switching probability $P_c$")
    style.legend_below(part, 3, [*handles, *keys])
