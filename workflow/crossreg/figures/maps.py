"""Parts of the figures over ψ_r × ψ_e."""

from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from pandas import DataFrame
from scipy.ndimage import distance_transform_edt, gaussian_filter, zoom

from crossreg.figures.style import INK, PHASES, PSI_E, PSI_R

_BORDERS: dict[str, dict[str, Any]] = {
    "threshold": {"ls": "-", "lw": 0.5, "label": "cells can first persist"},
    "transcritical": {"ls": "-", "lw": 0.9, "label": "response loses stability"},
    "fold": {"ls": (0, (5, 1.2, 1, 1.2)), "lw": 0.7, "label": "new steady states appear"},
    "hopf": {"ls": (0, (3.5, 1.5)), "lw": 0.9, "label": "tolerance loses stability"},
}
_RAYS: tuple[dict[str, Any], ...] = ({"ls": (0, (1, 1))}, {"ls": (0, (3, 1))}, {"ls": "-"})
_RAY_COLOUR = "#661188"
_CYCLE_HATCH, _CYCLE_COLOUR = "\\" * 5, "#A85A3C"
ESA = {"esa_first_order": ("first order", "#E69F00"), "esa_resummed": ("resummed", "#AA4499")}
NO_START = "#F1EDE0"
_MEANINGS = {
    "0": "no cells",
    "I": "responsive",
    "II": "tolerant",
    "III": "bistable",
    "IV": "neither stable",
}


def grid(table: DataFrame, values: Any) -> np.ndarray:
    """One value for each row of a map's table, as [y, x], thinned to what print can show."""
    return _resample(
        np.reshape(np.asarray(values), table.attrs["settings"]["cells"][::-1]), 1000, only_down=True
    )


def _resample(image: np.ndarray, size: int, only_down: bool = False) -> np.ndarray:
    counts = [min(size, length) if only_down else size for length in image.shape]
    picks = [
        (2 * np.arange(n) + 1) * length // (2 * n)
        for n, length in zip(counts, image.shape, strict=True)
    ]
    return image[np.ix_(*picks)]


def extent(table: DataFrame) -> Any:
    return (*table.attrs["settings"]["psi_r"], *table.attrs["settings"]["psi_e"])


def frame(axes: Axes, table: DataFrame) -> None:
    axes.set(
        xlim=table.attrs["settings"]["psi_r"],
        ylim=table.attrs["settings"]["psi_e"],
        xlabel=PSI_R,
        ylabel=PSI_E,
    )


def show(axes: Axes, table: DataFrame, image: np.ndarray, **options: Any) -> Any:
    frame(axes, table)
    return axes.imshow(
        image, extent=extent(table), origin="lower", aspect="auto", interpolation="none", **options
    )


def mark_cells(axes: Axes, cells: DataFrame, marker: str, label: str) -> list[Any]:
    look: dict[str, Any] = {
        "ls": "",
        "color": INK,
        "ms": 1.5 if marker == "." else 3,
        "mew": 0.5,
        "label": label,
    }
    return axes.plot(cells["psi_r"], cells["psi_e"], marker=marker, **look) if len(cells) else []


def paint_phases(axes: Axes, table: DataFrame, column: str) -> list[Any]:
    """Returns the handles of the marginal and unknown cells, if there are any."""
    show(
        axes,
        table,
        _codes(table, column),
        cmap=ListedColormap(list(PHASES.values())),
        vmin=-0.5,
        vmax=4.5,
    )
    unknown = mark_cells(axes, table[table[column] == "unknown"], "x", "stability unknown")
    return mark_cells(axes, table[table["marginal"]], ".", "marginal") + unknown


def name_phases(axes: Axes, table: DataFrame, column: str) -> None:
    """Write each phase's name where it has room, clear of the lines that are already drawn."""
    size, image = 200, _codes(table, column)
    coarse = _resample(image, size)
    clear = np.ones((size, size), bool)
    ranges = [table.attrs["settings"]["psi_r"], table.attrs["settings"]["psi_e"]]
    for line in axes.lines:
        x, y = np.asarray(line.get_xydata()).T
        clear &= np.histogram2d(x, y, size, ranges)[0].T == 0
    for code, (phase, colour) in enumerate(PHASES.items()):
        inside = coarse == code
        clearance = distance_transform_edt(np.pad(inside & clear, 1))[1:-1, 1:-1]
        if inside.mean() < 0.003:
            continue
        clearest = np.argwhere(clearance >= 0.9 * clearance.max())
        row, col = clearest[len(clearest) // 2]
        position = ((col + 0.5) / size, (row + 0.5) / size)
        look: dict[str, Any] = {
            "xycoords": "axes fraction",
            "ha": "center",
            "va": "center_baseline",
        }
        if clearance.max() >= 1 + 3 * len(phase):
            axes.annotate(
                phase, position, bbox={"fc": colour, "lw": 0, "pad": 0.3}, zorder=1.5, **look
            )
        elif 0.15 < position[0] < 0.9 and 0.1 < position[1] < 0.9:
            leader = {"arrowstyle": "-", "lw": 0.5, "shrinkA": 0, "shrinkB": 0}
            axes.annotate(
                phase, position, (position[0] - 0.11, position[1] + 0.05), arrowprops=leader, **look
            )


def _codes(table: DataFrame, column: str) -> np.ndarray:
    codes = np.zeros(len(table), np.uint8)
    for code, phase in enumerate(PHASES):
        codes[table[column] == phase] = code
    return grid(table, codes)


def hatch(axes: Axes, table: DataFrame, chosen: Any, pattern: str, colour: str) -> None:
    if chosen.any():
        look: dict[str, Any] = {"colors": "none", "hatches": [pattern], "origin": "lower"}
        region = axes.contourf(grid(table, chosen), [0.5, 1.5], extent=extent(table), **look)
        region.set(edgecolor=colour, linewidth=0)


def hatch_cycles(axes: Axes, table: DataFrame, cycles: DataFrame) -> list[Patch]:
    """The part of I that has a stable cycle too, from the coarser grid `cycles`."""
    if not cycles["has_cycle"].any():
        return []
    known = cycles[cycles["outcome"].isin(["cycle", "rest"])]
    size, settings = table.attrs["settings"]["cycle_cells"], table.attrs["settings"]
    x, y = (
        ((known[key] - settings[key][0]) / np.ptp(settings[key]) * size).astype(int)
        for key in ("psi_r", "psi_e")
    )
    coarse = np.full((size, size), np.nan)
    coarse[y, x] = known["has_cycle"]
    # The fine map gives the outline, so other cells take the answer of their nearest neighbour.
    coarse = coarse[tuple(distance_transform_edt(np.isnan(coarse), return_indices=True)[1])]
    fine = zoom(
        coarse, np.divide(settings["cells"][::-1], size), order=1, mode="nearest", grid_mode=True
    )
    smooth = gaussian_filter(fine, np.divide(fine.shape, 2 * size), mode="nearest").ravel()
    may_cycle = (table["phase"] == "I") & (table["tolerant_points"] > 0)
    hatch(axes, table, may_cycle & (smooth > 0.5), _CYCLE_HATCH, _CYCLE_COLOUR)
    return [
        Patch(
            fc=PHASES["I"],
            ec=_CYCLE_COLOUR,
            lw=0,
            hatch=_CYCLE_HATCH,
            label="I, with a stable cycle too",
        )
    ]


def phase_handles() -> list[Patch]:
    return [Patch(fc=colour, label=f"{name}: {_MEANINGS[name]}") for name, colour in PHASES.items()]


def draw_borders(axes: Axes, borders: DataFrame) -> list[Any]:
    """Returns one handle for each kind of border."""
    handles = {}
    for (_, kind), curve in borders.groupby(["curve", "kind"]):
        (handles[kind],) = axes.plot(curve["psi_r"], curve["psi_e"], color=INK, **_BORDERS[kind])
    return list(handles.values())


def rays_of(rays: DataFrame, figure: int) -> DataFrame:
    shown = [
        i for i, path in enumerate(rays.attrs["settings"]["paths"]) if path["figure"] == figure
    ]
    return rays[rays["ray"].isin(shown)]


def draw_rays(axes: Axes, rays: DataFrame, column: str) -> list[Any]:
    """Arrows of growing a, labelled with the phases in `column` that they pass through."""
    handles = []
    for number, ray in rays.groupby("ray"):
        label = "growing $a$: " + " → ".join(phase for phase, _ in groupby(ray[column]))
        (x, y), look = ray[["psi_r", "psi_e"]].to_numpy().T, _RAYS[number % len(_RAYS)]
        handles += axes.plot(x, y, color=_RAY_COLOUR, lw=1.2, label=label, **look)
        axes.plot(x[0], y[0], "o", color=_RAY_COLOUR, ms=2.8)
        head = {"arrowstyle": "-|>", "color": _RAY_COLOUR, "lw": 0.5, "shrinkA": 0, "shrinkB": 0}
        tip = (x[-1] + 0.02 * (x[-1] - x[0]), y[-1] + 0.02 * (y[-1] - y[0]))
        axes.annotate("", tip, (x[-1], y[-1]), arrowprops=head)
    return handles


def draw_esa_borders(axes: Axes, esa: DataFrame) -> list[Line2D]:
    shape = (esa.attrs["settings"]["esa_cells"],) * 2
    for theory, (_, colour) in ESA.items():
        tolerant = esa[f"phase_{theory}"].isin(["II", "III"]).to_numpy().reshape(shape)
        if 0 < tolerant.mean() < 1:
            axes.contour(
                tolerant,
                [0.5],
                extent=extent(esa),
                origin="lower",
                colors=colour,
                linewidths=0.8,
            )
    return [
        Line2D([], [], color=colour, label=f"ESA border, {name}") for name, colour in ESA.values()
    ]
