"""Fractions of runs, with their intervals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from pandas import DataFrame

from crossreg.figures import style

_FATE_OF = {"both": "tolerant", "lost_r": "responsive", "lost_e": "extinct"}
_EXTINCT: dict[str, Any] = {"marker": "x", "ls": ":", "lw": 0.8, "ms": 4.5}
_UNDECIDED: dict[str, Any] = {"marker": "o", "mfc": "white", "ls": "-.", "lw": 0.5, "ms": 3}
_THRESHOLD: dict[str, Any] = {"ls": (0, (3, 2)), "lw": 0.7}


def fate_look(key: str) -> dict[str, Any]:
    fate = _FATE_OF.get(key, key)
    return {"color": style.FATES[fate], "marker": style.MARKERS[list(style.FATES).index(fate)]}


def plot_fractions(
    axes: Axes, x: Any, table: DataFrame, labels: Mapping[str, str], **options: Any
) -> None:
    """The columns p_<key>, p_<key>_low and p_<key>_high for each key of `labels`."""
    for key, label in labels.items():
        bars = (table[f"p_{key}{end}"] for end in ("", "_low", "_high"))
        style.error_bars(axes, x, *bars, label=label, **{"lw": 0.7, **fate_look(key), **options})
    axes.set_ylim(-0.05, 1.05)


def plot_switching(axes: Axes, sweep: DataFrame, label: str, **look: Any) -> list[Line2D]:
    """P_c against the kicks, with the runs that ended in neither response nor tolerance.

    Returns the legend's entries for what is not in the colour of one curve.
    """
    kicks, colour, keys = sweep["kicks"], look["color"], []
    bars = (sweep[key] for key in ("p_switch", "p_low", "p_high"))
    style.error_bars(axes, kicks, *bars, lw=0.8, label=label, **look)
    if sweep["p_extinct"].any():
        bars = (sweep[f"p_extinct{end}"] for end in ("", "_low", "_high"))
        style.error_bars(axes, kicks, *bars, color=colour, **_EXTINCT)
        keys.append(Line2D([], [], color=style.MUTED, label="fraction extinct", **_EXTINCT))
    if (undecided := (sweep["unsettled"] + sweep["stiff"]) / sweep["runs"]).any():
        axes.plot(kicks, undecided, color=colour, **_UNDECIDED)
        keys.append(Line2D([], [], color=style.MUTED, label="fraction unsettled", **_UNDECIDED))
    if np.isfinite(threshold := sweep["mean_field_threshold"].iloc[0]):
        axes.axvline(threshold, color=colour, zorder=1, **_THRESHOLD)
    axes.set(xlabel="number of kicks, $T_s/T$", ylim=(-0.03, 1.03))
    return [Line2D([], [], color=style.MUTED, label="mean-field threshold", **_THRESHOLD), *keys]
