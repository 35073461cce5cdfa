"""The plot of docs/performance.md."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from crossreg.figures import style
from crossreg.figures.output import render

_LOOKS: dict[str, dict[str, Any]] = {
    "crossreg": {"color": style.SPECIES["E"], "marker": "o", "ms": 6},
    "crossreg direct": {"color": style.SPECIES["E"], "marker": "o", "ms": 6, "mfc": "none"},
    "textbook numba": {"color": style.INK, "marker": "|", "ms": 9, "mew": 1.3},
}


def save_plot(rows: list[dict[str, Any]], path: Path) -> None:
    render(lambda: _draw([row for row in rows if row["agrees"]]), {}, [path], 130, "benchmark")


def _draw(rows: list[dict[str, Any]]) -> Figure:
    workloads = list(dict.fromkeys(row["workload"] for row in rows))
    figure, (axes,) = style.panels(style.PAGE, 1.2 + 0.26 * len(workloads))
    for index, name in enumerate(dict.fromkeys(row["simulator"] for row in rows)):
        own = [row for row in rows if row["simulator"] == name]
        look = _LOOKS.get(name) or {
            **style.series(index),
            "marker": "...s^Dv<>*"[index],
            "ms": 5,
            "mfc": "none",
        }
        places = [workloads.index(row["workload"]) for row in own]
        axes.plot([row["ns_per_event"] for row in own], places, ls="", label=name, **look)
    axes.set(xscale="log", xlabel="CPU time for an event, ns", ylim=(len(workloads) - 0.5, -0.5))
    axes.set_yticks(range(len(workloads)), workloads)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(axis="y", lw=0.3)
    style.legend_below(figure, 4)
    return figure
