"""The plane of two species, with the flow of the rate equations, fixed points and runs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crossreg.figures import style

_POINTS: dict[str, dict[str, Any]] = {
    "stable": {"marker": "o", "mfc": style.INK},
    "unstable": {"marker": "o", "mfc": "white"},
}


def draw_flow(
    axes: Axes, x: np.ndarray, y: np.ndarray, drift: np.ndarray, names: Sequence[str]
) -> None:
    """`drift` is [y, x, species]. A line marks where a species neither grows nor shrinks."""
    look: dict[str, Any] = {"color": "#BBBBBB", "linewidth": 0.6, "arrowsize": 0.7, "zorder": 0}
    u, v = slopes = np.ma.masked_invalid(np.moveaxis(drift, -1, 0))
    axes.streamplot(x, y, u, v, density=0.9, **look)
    for index, (key, slope) in enumerate(zip(names, slopes, strict=True)):
        if slope.min() < 0 < slope.max():
            colour = style.SPECIES.get(key, style.SERIES[index])
            axes.contour(x, y, slope, [0], colors=colour, linewidths=1.1)
            axes.plot([], [], color=colour, lw=1.1, label=f"{style.verbatim(key)} is in balance")


def draw_states(
    axes: Axes, paths: np.ndarray, total: int, points: Mapping[str, np.ndarray]
) -> None:
    """Runs [run, time, species], and fixed points [point, species] by their stability."""
    for index, path in enumerate(paths):
        label = f"{len(paths)} of {total} runs" if index == 0 else None
        axes.plot(*path.T, color=style.SERIES[(index + 2) % len(style.SERIES)], lw=0.6, label=label)
    for stability, states in points.items():
        look = _POINTS.get(stability, {"marker": "x"})
        label = f"{stability} fixed point"
        axes.plot(*states.T, ls="", mec=style.INK, ms=6, zorder=3, label=label, **look)


def finish(axes: Axes, names: Sequence[str], highest: np.ndarray) -> None:
    x, y = map(style.verbatim, names)
    across, up = ((-0.02 * top, top) for top in highest)
    axes.set(xlabel=f"count of {x}", ylabel=f"count of {y}", xlim=across, ylim=up)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", loc="upper right")
