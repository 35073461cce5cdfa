"""Where in phase III each reading of the kicks gives a threshold curve."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from pandas import DataFrame

from crossreg.figures import maps, style

_KINDS = {
    "a threshold curve": style.PHASES["III"],
    "one kick ends tolerance in the mean field": "#EE8866",
    "runs leave after one kick, or do not all respond": "#EEDD88",
    "no threshold found": "#BBBBBB",
}


def draw(kick_map: DataFrame, phase_map_borders: DataFrame) -> Figure:
    readings = kick_map.groupby("keep", sort=False)
    figure, axes = style.panels(style.PAGE, 3.6, cols=len(readings), sharey=True)
    handles, shown = [], set()
    for index, (panel, (keep, cells)) in enumerate(zip(axes, readings, strict=True)):
        x, y, threshold = (
            cells["psi_r"].unique(),
            cells["psi_e"].unique(),
            cells["mean_field_threshold"],
        )
        inside = cells["phase"] == "III"
        kinds = np.select([cells["has_curve"], threshold == 1, threshold > 1], [0, 1, 2], 3)
        shown |= set(kinds[inside])
        image = np.ma.array(kinds, mask=~inside).reshape(len(y), len(x))
        look = {"cmap": ListedColormap(list(_KINDS.values())), "vmin": -0.5, "vmax": 3.5}
        panel.pcolormesh(x, y, image, **look)
        panel.set_autoscale_on(False)
        handles += maps.draw_borders(
            panel, phase_map_borders[phase_map_borders["kind"] != "threshold"]
        )
        panel.set(xlim=_edges(x), ylim=_edges(y), xlabel=style.PSI_R)
        count = f"a curve in {cells['has_curve'].sum()} of {inside.sum()} cells"
        style.title(panel, index, f"a kick keeps {100 * keep:g}%: {count}")
    axes[0].set_ylabel(style.PSI_E)
    fills = [
        Patch(fc=fill, label=label) for i, (label, fill) in enumerate(_KINDS.items()) if i in shown
    ]
    style.legend_below(figure, 2, [*fills, *handles])
    return figure


def _edges(centres: np.ndarray) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return centres[0] - half, centres[-1] + half
