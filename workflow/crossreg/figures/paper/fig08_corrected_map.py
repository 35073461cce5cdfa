"""Figure 8: the phases by the noise-corrected eigenvalues."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from pandas import DataFrame

from crossreg.figures import maps
from crossreg.figures.style import PAGE, PHASES, legend_below, panels, title

_FORMS = {"esa_first_order": "first order", "esa_resummed": "resummed"}
_HATCH, _HATCH_COLOUR = "\\" * 5, "#8A8A8A"


def draw(
    phase_map: DataFrame,
    phase_map_borders: DataFrame,
    phase_map_wide: DataFrame,
    phase_map_wide_borders: DataFrame,
    rays: DataFrame,
) -> Figure:
    figure, axes = panels(PAGE, 7.0, 2, 2)
    rays = maps.rays_of(rays, figure=8)
    views = [
        (phase_map, phase_map_borders, ""),
        (phase_map_wide, phase_map_wide_borders, ", wide view"),
    ]
    handles: list[Any] = [*maps.phase_handles()]
    handles.append(Patch(fc="none", ec=_HATCH_COLOUR, hatch=_HATCH, label="Ξ is no covariance"))
    for row, (table, borders, view) in enumerate(views):
        for column, (theory, form) in enumerate(_FORMS.items()):
            panel = axes[2 * row + column]
            handles += maps.paint_phases(panel, table, f"phase_{theory}")
            maps.hatch(panel, table, ~table["xi_is_covariance"], _HATCH, _HATCH_COLOUR)
            handles += _mark_spots(panel, table, theory)
            handles += maps.draw_borders(panel, borders)
            handles += maps.draw_rays(panel, rays, f"phase_{theory}")
            maps.name_phases(panel, table, f"phase_{theory}")
            title(panel, 2 * row + column, f"ESA, {form}{view}")
    legend_below(figure, 4, handles)
    return figure


def _mark_spots(axes: Axes, table: DataFrame, theory: str) -> list[Any]:
    """Single cells would be lost under the border lines."""
    spots = table[(table["phase"] == "I") & (table[f"phase_{theory}"] == "III")]
    if not len(spots):
        return []
    look: dict[str, Any] = {"ls": "", "marker": "o", "ms": 2.2, "mew": 0, "zorder": 3}
    label = "single cells of III in I"
    return axes.plot(spots["psi_r"], spots["psi_e"], color=PHASES["III"], label=label, **look)
