"""The lines under a figure that say how it departs from the paper."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

_POINTS, _LINE_INCHES, _CHARACTERS_PER_INCH = 7, 0.118, 23


def footnotes(settings: Iterable[Mapping[str, Any]]) -> list[str]:
    """From the settings of the figure's tables."""
    changes, notes = [], []
    for one in settings:
        if "changed_parameters" in one:
            changes += [f"the model {one['model']['file']}"] if one["model"] else []
            changes += ["edited rate laws"] if one["edited_rates"] else []
            changes += [f"{key} = {value:.10g}" for key, value in one["changed_parameters"].items()]
        notes += [f"{note[0].upper()}{note[1:]}." for note in one.get("adaptations", ())]
    heading = [f"Unlike the paper: {', '.join(dict.fromkeys(changes))}."] if changes else []
    return [*heading, *dict.fromkeys(notes)]


def write_below(figure: Figure, notes: list[str]) -> Bbox | None:
    """Returns the area to save, which leaves the figure's own layout as it is."""
    if not notes:
        return None
    # Lay the figure out now, and pin its legend, which would otherwise sink to the new edge.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for legend in figure.legends:
        legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
    width, height = figure.get_size_inches()
    lines = textwrap.wrap(" ".join(notes), int(_CHARACTERS_PER_INCH * width))
    look: dict[str, Any] = {"size": _POINTS, "va": "top", "color": "#333333", "in_layout": False}
    figure.text(0.06 / width, -0.02 / height, "\n".join(lines), parse_math=False, **look)
    return Bbox([[0, -0.07 - _LINE_INCHES * len(lines)], [width, height]])
