"""Figure 9: the probability of switching against the number of kicks."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from crossreg.figures import style


def draw(perturbation: DataFrame) -> Figure:
    figure, (axes,) = style.panels(style.COLUMN, 3.1)
    for index, (duration, sweep) in enumerate(perturbation.groupby("duration", sort=False)):
        look = style.series(index)
        bars = (sweep[key] for key in ("kicks", "p_switch", "p_low", "p_high"))
        style.error_bars(axes, *bars, lw=0.8, label=f"$T_s$ = {duration:g}", **look)
        if np.isfinite(threshold := sweep["mean_field_threshold"].iloc[0]):
            axes.axvline(threshold, color=look["color"], ls=(0, (3, 2)), lw=0.7, zorder=1)
    axes.set(xlabel="number of kicks, $T_s/T$", ylabel="switching probability $P_c$")
    axes.set(xlim=(0, None), ylim=(-0.03, 1.03))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
    settings = perturbation.attrs["settings"]
    axes.set_title(f"{style.point_label(settings)}, a kick keeps {100 * settings['keep']:g}%")
    dashed = Line2D([], [], color=style.MUTED, ls=(0, (3, 2)), lw=0.7, label="mean-field threshold")
    style.legend_below(figure, 2, [*axes.get_legend_handles_labels()[0], dashed])
    return figure
