"""Claims about the oscillations that noise sustains, and about forcing them."""

from contextlib import suppress

import numpy as np
from pandas import DataFrame

from crossreg.claims.claim import (
    FEWEST_RUNS,
    Evidence,
    Finding,
    NotApplicable,
    binomial,
    claim,
    fraction_of,
    require,
)
from crossreg.tcells.published import FLUCTUATION_SET


@claim(
    "Figure 5",
    "fig05_sample_runs",
    "The runs in both panels b and c of Figure 5 oscillate coherently around their fixed points.",
    "At both points the eigenvalues are complex, so that fluctuations have a frequency.",
)
def coherent_oscillations(evidence: Evidence) -> Finding:
    stable = evidence.table("sample_runs_fixed_points", FLUCTUATION_SET).query("stable")
    frequencies = stable.groupby(["psi_r", "psi_e"])["eigenvalue_im"].max()
    require({(4, 110), (185.6, 198)} <= set(frequencies.index), "sample_runs has other points")
    b, c = frequencies[4, 110], frequencies[185.6, 198]
    text = f"Their imaginary part is {b:.3g} in panel b and {c:.3g} in panel c, per unit t."
    if not b:
        text += " In panel b the effectors wander, with no peak in their spectrum."
    return Finding(min(b, c) > 0, min(b, c), 1e-12, text)


@claim(
    "Figure 10",
    "fig10_spectrum",
    "The spectrum of E has a resonance peak, and the LNA agrees well with 6000 runs.",
    "The simulated peak is over twice P(0), and the root-mean-square difference between runs and "
    "LNA, seen through the same window, is under 5%.",
)
def spectrum_matches_lna(evidence: Evidence) -> Finding:
    table = evidence.table("spectrum", FLUCTUATION_SET, at=(185.6, 198), runs=6000)
    omega, power, theory = table[["omega", "power_sim", "power_lna_windowed"]].to_numpy().T
    require(omega[-1] >= 1.5 and omega[1] < 0.1, "the frequencies do not resolve the peak")
    excess, peak, at_zero = power / theory - 1, power.argmax(), table["power_lna"][0]
    # Under a Hann window about two bins share their noise.
    error = np.mean(table["power_sem"] / theory) * np.sqrt(2 / len(omega))
    rms, height = np.sqrt(np.mean(excess**2)), power[peak] / at_zero
    text = (
        f"The peak is at ω = {omega[peak]:.2f} ± {omega[1]:.2f}, {height:.2f} ± "
        f"{table['power_sem'][peak] / at_zero:.2f} times the LNA's P(0). The runs differ from "
        f"the LNA by {100 * rms:.1f} ± {100 * error:.1f}% (root mean square over the frequencies), "
        f"where sampling alone would give {np.mean(table['power_sem'] / theory):.1%}. With its "
        f"sign, the mean difference is {excess.mean():+.1%}."
    )
    return Finding(power[peak] > 2 * power[0] and rms < 0.05, rms, error, text)


@claim(
    "Power spectrum",
    "extra_forcing",
    "Near the III–I border, a weak oscillation of a at the right frequency ends tolerance.",
    "For some amplitude that switches the mean field at no frequency, the 95% interval of Pc at "
    "the frequency nearest the LNA's peak lies above those without forcing and at the lowest and "
    "highest frequency.",
)
def resonant_forcing(evidence: Evidence) -> Finding:
    table = evidence.table("forcing", runs=FEWEST_RUNS)
    peak = evidence.table("forcing_lna")["peak"].iloc[0]
    least = np.fmin(evidence.table("forcing_mean_field")["threshold"].min(), 1)
    control, *waves = (wave for _, wave in table[table["amplitude"] < least].groupby("amplitude"))
    require(waves, "every amplitude of forcing can switch the mean field")
    nearest = int(np.abs(waves[0]["omega"] - peak).argmin())
    require(0 < nearest < len(waves[0]) - 1, "the frequencies do not enclose the LNA's peak")

    def margin(wave: DataFrame) -> float:
        return wave["p_low"].iloc[nearest] - max(
            control["p_high"].iloc[0], *wave["p_high"].iloc[[0, -1]]
        )

    wave = max(waves, key=margin)
    slow, row, fast = wave.iloc[0], wave.iloc[nearest], wave.iloc[-1]
    fraction, error = binomial(row["responsive"], row["runs"])
    text = (
        f"The mean field needs an amplitude ε of {least:g} or more. After a wave of "
        f"ε = {row['amplitude']:g} until t = {table.attrs['settings']['duration']:g}, "
        f"Pc is {fraction:.2f} ± {error:.2f} at ω = {row['omega']:g} "
        f"(the LNA peaks at {peak:.3f}), {slow.p_switch:.2f} at {slow.omega:g}, "
        f"{fast.p_switch:.2f} at {fast.omega:g}, "
        f"and {control['p_switch'].iloc[0]:.2f} unforced."
    )
    with suppress(NotApplicable):
        points = evidence.table("regions_forcing", runs=16)
        points, settings = points[~points["mean_field_switches"]], points.attrs["settings"]
        require(len(points), "no parameter points")
        others = points[["unforced", "slow", "fast"]].max(axis=1)
        (best, best_error), (rest, rest_error) = (
            binomial(n, points["runs"]) for n in (points["resonant"], others)
        )
        text += (
            f" In the part of III where ε = {settings['amplitude']:g} does not switch the mean "
            f"field by t = {settings['forcing_duration']:g}, a point's own frequency switches more "
            "runs than no wave, a slow one and a fast one, by two standard errors, at "
            f"{fraction_of(best - rest > 2 * np.hypot(best_error, rest_error))}."
        )
    return Finding(margin(wave) > 0, fraction, error, text)
