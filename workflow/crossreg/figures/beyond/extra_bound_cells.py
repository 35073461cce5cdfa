"""What changes when the cells that are bound to APCs are counted."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from crossreg.figures import maps, style

_LOOKS: dict[str, dict[str, Any]] = {
    "free": {"color": style.INK, "label": "free cells only"},
    "bound": {"color": style.SERIES[2], "label": "bound cells too"},
}


def draw(
    bound_cells_map: DataFrame,
    bound_cells_factors: DataFrame,
    bound_escape: DataFrame,
    bound_spectrum_lna: DataFrame,
    bound_spectrum_runs: DataFrame,
) -> Figure:
    figure = Figure(figsize=(style.PAGE, 6.0))
    above, below = figure.subfigures(2, height_ratios=[3.3, 2.7], squeeze=False).flat
    cells = bound_cells_map[bound_cells_map["window"] == "near"].assign(marginal=False)
    cells.attrs["settings"]["cells"] = [cells.attrs["settings"]["map_cells"]] * 2
    titles = {"free": "only free cells are counted, as in the paper", "bound": "bound cells too"}
    handles: list[Any] = [*maps.phase_handles()]
    for index, (axes, kind) in enumerate(zip(above.subplots(1, 2), titles, strict=True)):
        handles += maps.paint_phases(axes, cells, f"phase_{kind}")
        maps.name_phases(axes, cells, f"phase_{kind}")
        style.title(axes, index, titles[kind])
    style.legend_below(above, 5, handles)

    survival, escape, spectrum = below.subplots(1, 3)
    _draw_survival(survival, bound_cells_factors)
    _draw_escape(escape, bound_escape)
    _draw_spectra(spectrum, bound_spectrum_lna, bound_spectrum_runs)
    return figure


def _look(kind: str, has_result: Any) -> dict[str, Any]:
    return _LOOKS[kind] if has_result else _LOOKS[kind] | {"label": f"{kind}: no stable point"}


def _draw_survival(axes: Axes, factors: DataFrame) -> None:
    for index, (m_r, rows) in enumerate(factors[factors["iv_free"] > 0].groupby("m_r", sort=False)):
        bars = (rows[f"p_survives{end}"] for end in ("", "_low", "_high"))
        look = {"lw": 0.8, "label": f"{1 / m_r:.3g}", **style.series(index)}
        style.error_bars(axes, rows["sites"], *bars, **look)
    p = factors.attrs["settings"]["parameters"]
    axes.axvline(p["a"] * p["s"], color=style.MUTED, ls=":", lw=0.8)
    axes.set(xscale="log", xlabel="sites on all APCs, $a\\,s$", ylim=(-0.03, 1.03))
    style.plain_log_ticks(axes)
    axes.set_ylabel("fraction of phase IV that remains")
    if factors["iv_free"].any():
        axes.legend(title="regulator\nlifetime", loc="lower left", title_fontsize="small")
    else:
        axes.text(0.5, 0.5, "no phase IV in (a)", ha="center", transform=axes.transAxes)
    style.title(axes, 2, "where cycles survive")


def _draw_escape(axes: Axes, escape: DataFrame) -> None:
    for kind, rows in escape.groupby("counted", sort=False):
        look = _look(kind, rows["runs"].any())
        axes.plot(rows["time"], rows["p_responded"], lw=0.9, **look)
        band = rows["p_responded_low"], rows["p_responded_high"]
        axes.fill_between(rows["time"], *band, color=look["color"], alpha=0.2, lw=0)
    axes.set(xlabel="time $t$", ylabel="fraction of clones that have responded")
    axes.set(xlim=(0, escape["time"].max()), ylim=(-0.03, 1.03))
    axes.legend(loc="center right")
    style.title(axes, 3, "escape at [{psi_r:g}, {psi_e:g}]".format(**escape.attrs["settings"]))


def _draw_spectra(axes: Axes, lna: DataFrame, runs: DataFrame) -> None:
    for kind in _LOOKS:
        power = lna[f"power_{kind}"]
        axes.plot(
            lna["omega"], power / power.iloc[0], lw=0.9, **_look(kind, np.isfinite(power).all())
        )
    if len(runs):
        power, error = (
            runs[key] / lna["power_bound"].iloc[0] for key in ("power_sim", "power_sem")
        )
        dots = {"color": _LOOKS["bound"]["color"], "ls": "", "marker": "o", "ms": 1.5, "capsize": 0}
        label = f"{runs['runs'].iloc[0]} such runs"
        style.error_bars(
            axes, runs["omega"], power, power - error, power + error, label=label, **dots
        )
    axes.set(xlabel=r"angular frequency $\omega$", ylabel=r"$P(\omega)/P(0)$ of free effectors")
    axes.set(xlim=(0, lna["omega"].max()), ylim=(0, 1.35 * axes.get_ylim()[1]))
    axes.legend(loc="upper right")
    style.title(axes, 4, "spectrum at [{psi_r:g}, {psi_e:g}]".format(**lna.attrs["settings"]))
