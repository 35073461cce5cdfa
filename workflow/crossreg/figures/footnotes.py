"""The lines under a figure that say how it departs from the paper."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

_POINTS, _CHARACTERS_PER_INCH = 7, 23
_MARGIN = 0.06  # inches


def footnotes(settings: Iterable[Mapping[str, Any]]) -> list[str]:
    """From the settings of the figure's tables."""
    changes, notes = [], []
    for one in settings:
        if "changed_parameters" in one:
            changes += [f"the model {one['model']['file']}"] if one["model"] else []
            changes += ["edited rate laws"] if one["edited_rates"] else []
            changes += [f"{key} = {value:.10g}" for key, value in one["changed_parameters"].items()]
        said = [*one.get("adaptations", ()), *one.get("notices", ())]
        if scale := (one.get("model") or {}).get("scale"):
            said.append(f"counts are at {scale:g} molecules per unit of the file's amounts")
        notes += [f"{note[0].upper()}{note[1:]}." for note in said]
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
    # A value stays on the line of its name.
    text = re.sub(r"\S+ = |\[\S+, ", lambda part: part[0].replace(" ", "\xa0"), " ".join(notes))
    lines = textwrap.fill(text, int(_CHARACTERS_PER_INCH * width), break_on_hyphens=False)
    look: dict[str, Any] = {"size": _POINTS, "va": "top", "color": "#333333", "in_layout": False}
    written = figure.text(_MARGIN / width, -0.02 / height, lines, parse_math=False, **look)
    box = written.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
    return Bbox([[0, box.y0 - _MARGIN], [max(width, box.x1 + _MARGIN), height]])
