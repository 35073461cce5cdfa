"""Figure 3: the mean-field phases."""

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from pandas import DataFrame

from crossreg.figures import maps
from crossreg.figures.style import MUTED, PAGE, legend_below, panels, title


def draw(
    phase_map: DataFrame,
    phase_map_borders: DataFrame,
    phase_map_wide: DataFrame,
    phase_map_wide_borders: DataFrame,
    rays: DataFrame,
    phase_map_cycles: DataFrame,
    phase_map_wide_cycles: DataFrame,
) -> Figure:
    figure, (near, wide) = panels(PAGE, 4.1, cols=2)
    rays = maps.rays_of(rays, figure=3)
    borders = maps.paint_phases(near, phase_map, "phase")
    cycles = maps.hatch_cycles(near, phase_map, phase_map_cycles)
    borders += maps.draw_borders(near, phase_map_borders)
    arrows = maps.draw_rays(near, rays, "phase")
    maps.name_phases(near, phase_map, "phase")
    title(near, 0, "mean field")

    borders += maps.paint_phases(wide, phase_map_wide, "phase")
    cycles += maps.hatch_cycles(wide, phase_map_wide, phase_map_wide_cycles)
    borders += maps.draw_borders(wide, phase_map_wide_borders)
    left, right, bottom, top = maps.extent(phase_map)
    wide.add_patch(Rectangle((left, bottom), right - left, top - bottom, fill=False, ec=MUTED))
    leaving = rays["ray"][(rays["psi_r"] > right) | (rays["psi_e"] > top)]
    maps.draw_rays(wide, rays[rays["ray"].isin(leaving)], "phase")
    maps.name_phases(wide, phase_map_wide, "phase")
    title(wide, 1, "wide view; the box is (a)")
    legend_below(figure, 4, [*maps.phase_handles(), *cycles, *borders, *arrows])
    return figure
