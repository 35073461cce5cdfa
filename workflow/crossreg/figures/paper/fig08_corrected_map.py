"""Figure 8: the phases by the noise-corrected eigenvalues."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from pandas import DataFrame

from crossreg.figures import maps
from crossreg.figures.style import INK, MUTED, PAGE, legend_below, panels, title

_FIGURE_7 = (1.17, 8.29)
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
    handles.append(Patch(fc="none", ec=_HATCH_COLOUR, hatch=_HATCH, label="tolerance is unstable"))
    for row, (table, borders, view) in enumerate(views):
        for column, (theory, form) in enumerate(_FORMS.items()):
            panel = axes[2 * row + column]
            handles += maps.paint_phases(panel, table, f"phase_{theory}")
            maps.hatch(panel, table, ~table["xi_is_covariance"], _HATCH, _HATCH_COLOUR)
            handles += maps.draw_borders(panel, borders)
            handles += maps.draw_rays(panel, rays, f"phase_{theory}")
            handles += _mark_figure_7(panel, table)
            if row == 0:
                handles += _enlarge_iii(panel, table, theory)
            maps.name_phases(panel, table, f"phase_{theory}")
            title(panel, 2 * row + column, f"ESA, {form}{view}")
    legend_below(figure, 4, handles)
    return figure


def _mark_figure_7(axes: Axes, table: DataFrame) -> list[Any]:
    settings = table.attrs["settings"]
    if settings["model"] or settings["edited_rates"] or settings["changed_parameters"]:
        return []
    look: dict[str, Any] = {"ls": "", "marker": "+", "color": INK, "ms": 5, "mew": 0.8, "zorder": 4}
    return axes.plot(*_FIGURE_7, label="[{}, {}], of Figure 7".format(*_FIGURE_7), **look)


def _enlarge_iii(axes: Axes, table: DataFrame, theory: str) -> list[Any]:
    """Its tip, where the correction acts, with the cells to scale and no line over them."""
    bistable = table[table["phase"] == "III"]
    if not 0 < len(bistable) < 0.05 * len(table):
        return []
    tip = bistable[["psi_r", "psi_e"]].quantile(0.97)
    left, right, bottom, top = maps.extent(table)
    across, up = 0.07 * (right - left), 0.09 * (top - bottom)
    x, y = (tip["psi_r"] - across, tip["psi_r"] + across), (tip["psi_e"] - up, tip["psi_e"] + up)
    inset = axes.inset_axes((0.63, 0.08, 0.35, 0.34))
    maps.paint_phases(inset, table, f"phase_{theory}")
    inset.contour(
        maps.grid(table, table["phase"] == "III"),
        [0.5],
        extent=maps.extent(table),
        origin="lower",
        colors=INK,
        linewidths=0.3,
    )
    _mark_figure_7(inset, table)
    inset.set(xlim=x, ylim=y, xlabel="", ylabel="", xticks=[], yticks=[])
    inset.spines[:].set_visible(True)
    axes.add_patch(Rectangle((x[0], y[0]), 2 * across, 2 * up, fill=False, ec=MUTED, lw=0.6))
    return [Line2D([], [], color=INK, lw=0.3, label="inset: the mean field's III")]
