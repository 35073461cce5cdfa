"""Which fixed points of a user's model are stable."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame, Series

from crossreg.figures import maps, style

_THEORIES = {
    "stable": "mean field",
    "stable_esa_first_order": "ESA, first order",
    "stable_esa_resummed": "ESA, resummed",
}
# Paul Tol's light palette.
_COLOURS = ("#77AADD", "#EE8866", "#44BB99", "#EEDD88", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")
_NONE, _MARGINAL, _UNKNOWN = "stable: none", "marginal", "stability unknown"
_WITHOUT_A_STABLE_POINT = {_NONE: style.PHASES["0"], _MARGINAL: "#BBBBBB", _UNKNOWN: "#666666"}


def draw(own_map: DataFrame) -> Figure:
    x, y = own_map.attrs["settings"]["x"], own_map.attrs["settings"]["y"]
    labels = [_labels(own_map, column) for column in _THEORIES]
    found = {label for panel in labels for label in panel.unique()}
    kinds = sorted(found - _WITHOUT_A_STABLE_POINT.keys())
    many = colormaps["cividis"](np.linspace(0, 1, len(kinds)))
    fills = {label: fill for label, fill in _WITHOUT_A_STABLE_POINT.items() if label in found}
    fills |= zip(kinds, _COLOURS if len(kinds) <= len(_COLOURS) else many, strict=False)
    colours, codes = list(fills.values()), {label: code for code, label in enumerate(fills)}
    images = [maps.grid(own_map, panel.map(codes)) for panel in labels]

    figure, axes = style.panels(style.PAGE, 2.7 + 0.17 * (len(codes) // 3), cols=3, sharey=True)
    place = {"extent": (*x["range"], *y["range"]), "origin": "lower"}
    # A border runs along the edges of a whole number's cell.
    blocks = np.ones(
        [
            40 if axis["whole"] and n < 50 else 1
            for axis, n in zip((y, x), images[0].shape, strict=True)
        ]
    )
    look = {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": len(codes) - 0.5}
    for index, (panel, image, heading) in enumerate(
        zip(axes, images, _THEORIES.values(), strict=True)
    ):
        panel.imshow(image, aspect="auto", interpolation="none", **place, **look)
        for code in np.unique(images[0])[1:]:
            panel.contour(
                np.kron(images[0] == code, blocks), [0.5], colors=style.INK, linewidths=0.6, **place
            )
        panel.set_xlabel(x["parameter"])
        for ticks, axis in ((panel.xaxis, x), (panel.yaxis, y)):
            if axis["whole"]:
                ticks.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        style.title(panel, index, heading)
    axes[0].set_ylabel(y["parameter"])
    style.legend_below(
        figure,
        3,
        [Patch(fc=colours[code], label=label) for label, code in codes.items()],
    )
    return figure


def _labels(own_map: DataFrame, column: str) -> Series:
    labels = "stable: " + own_map[column]
    labels = labels.mask((labels == _NONE) & own_map["marginal"], _MARGINAL)
    return labels.mask((labels == _NONE) & own_map[column.replace("stable", "unknown")], _UNKNOWN)
