"""Shares of runs, with their intervals."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from pandas import DataFrame

from crossreg.figures import style

_FATE_OF = {"both": "tolerant", "lost_r": "responsive", "lost_e": "extinct"}


def fate_look(key: str) -> dict[str, Any]:
    fate = _FATE_OF.get(key, key)
    return {"color": style.FATES[fate], "marker": style.MARKERS[list(style.FATES).index(fate)]}


def plot_shares(
    axes: Axes, x: Any, table: DataFrame, labels: Mapping[str, str], **options: Any
) -> None:
    """The columns p_<key>, p_<key>_low and p_<key>_high for each key of `labels`."""
    for key, label in labels.items():
        bars = (table[f"p_{key}{end}"] for end in ("", "_low", "_high"))
        style.error_bars(axes, x, *bars, label=label, **{"lw": 0.7, **fate_look(key), **options})
    axes.set_ylim(-0.05, 1.05)
