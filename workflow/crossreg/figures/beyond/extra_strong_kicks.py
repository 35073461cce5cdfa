"""Figure 9 under the other reading of its kicks, with all three outcomes."""

import numpy as np
from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import style
from crossreg.figures.fractions import plot_fractions


def draw(strong_kicks: DataFrame) -> Figure:
    sweeps, settings = strong_kicks.groupby("duration", sort=False), strong_kicks.attrs["settings"]
    figure, axes = style.panels(style.PAGE, 2.7, cols=len(sweeps), sharey=True)
    for index, (panel, (duration, sweep)) in enumerate(zip(axes, sweeps, strict=True)):
        plot_fractions(panel, sweep["kicks"], sweep, {fate: fate for fate in style.FATES})
        look = {"color": style.MUTED, "ls": (0, (3, 2)), "lw": 0.7, "zorder": 1}
        panel.axvline(sweep["mean_field_threshold"].iloc[0], label="mean-field threshold", **look)
        panel.set_xscale("symlog", linthresh=4, linscale=1.6)
        panel.set_xticks([0, 1, 2, 3, 4, *10 ** np.arange(1, 7)])
        panel.xaxis.set_major_formatter("{x:g}")
        panel.set_xlim(-0.4, 1.5 * max(1, sweep["kicks"].iloc[-1]))
        panel.set_xlabel("number of kicks, $T_s/T$")
        style.title(panel, index, f"$T_s$ = {duration:g}")
    axes[0].set_ylabel("fraction of runs")
    heading = f"{style.point_label(settings)}, a kick keeps {100 * settings['keep']:g}%"
    figure.suptitle(heading, fontsize="medium")
    style.legend_below(figure, 4)
    return figure
