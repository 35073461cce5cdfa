"""A simulated spectrum against the LNA."""

from typing import Any

from matplotlib.axes import Axes
from pandas import DataFrame

from crossreg.figures import style


def compare_spectra(top: Axes, bottom: Axes, spectrum: DataFrame, unit: float, colour: str) -> None:
    """Both spectra in units of `unit`, and their ratio below."""
    omega, theory = spectrum["omega"], spectrum["power_lna"]
    low, high = (spectrum["power_sim"] + sign * spectrum["power_sem"] for sign in (-1, 1))
    label = f"{spectrum['runs'].iloc[0]} runs, ±1 s.e."
    if lost := spectrum["runs_lost"].iloc[0]:
        label += f"\n({lost} lost a species)"
    look = {"color": colour, "ls": "", "marker": "o", "ms": 1.8, "capsize": 0, "elinewidth": 0.5}
    # The ratio is to the LNA as the estimator sees it, so that the window's bias is not in it.
    windowed = spectrum["power_lna_windowed"]
    for axes, curve, scale in ((top, theory, unit), (bottom, windowed, windowed)):
        bars = (values / scale for values in (spectrum["power_sim"], low, high))
        style.error_bars(axes, omega, *bars, label=label, **look)
        axes.plot(omega, curve / scale, color=style.INK, lw=0.8, label="LNA", zorder=3)
    top.set(xlim=(0, 1.01 * omega.max()), ylim=(0, None))
    top.legend(loc="best")
    bottom.set(xlabel=r"angular frequency $\omega$, per unit $t$", ylabel="runs / LNA")


def overlay_spectrum(
    axes: Axes, spectrum: DataFrame, species: str, marker: str, look: dict[str, Any]
) -> None:
    """On logarithmic axes, since the scenarios' time scales and resonances differ widely."""
    scaled = spectrum[["power_lna", "power_sim", "power_sem"]] / spectrum["power_lna"].iloc[0]
    omega, (theory, runs, error) = spectrum["omega"][1:], (scaled[key][1:] for key in scaled)
    axes.plot(omega, theory, lw=0.8, **look)
    dots = {"color": look["color"], "marker": marker, "ls": "", "ms": 1.5, "capsize": 0}
    style.error_bars(axes, omega, runs, runs - error, runs + error, elinewidth=0.3, **dots)
    axes.set(xscale="log", yscale="log", xlabel=r"angular frequency $\omega$, per unit $t$")
    axes.set(
        ylabel=rf"$P(\omega)\, /\, P^\mathrm{{LNA}}(0)$ of {species}",
        title="runs (dots) and LNA (lines)",
    )
