"""Claims about kicks, the spectrum and periodic forcing."""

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

_KEEP = "a kick leaves 80% of the cells"


def _kicks(evidence: Evidence, name: str = "perturbation", keep: float = 0.8) -> list[DataFrame]:
    table = evidence.table(name, runs=FEWEST_RUNS)
    require(table.attrs["settings"]["keep"] == keep, f"{name}.keep is not {keep}")
    require(table["kicks"].any(), f"{name} has no kicks")
    return [sweep for _, sweep in table.query("kicks > 0").groupby("duration", sort=False)]


def _readings(evidence: Evidence) -> tuple[DataFrame, DataFrame]:
    """The cells of III when a kick keeps 80%, and when it keeps 20%."""
    cells = evidence.table("kick_map", runs=16).query("phase == 'III'")
    gentle, strong = (cells[cells["keep"] == keep] for keep in (0.8, 0.2))
    require(min(len(gentle), len(strong)) >= 30, "kick_map has too few cells of III for a reading")
    return gentle, strong


@claim(
    "Figure 9",
    "extra_kick_map",
    "A few kicks never switch a tolerant clone, and frequent ones always do.",
    "Somewhere in III, at most 1/8 of the runs leave tolerance after one kick, and at least 7/8 "
    "respond at twice the mean field's threshold. Read literally, a kick keeps 20% of the cells.",
)
def kick_threshold(evidence: Evidence) -> Finding:
    gentle, strong = (cells["has_curve"] for cells in _readings(evidence))
    text = f"Keeping 20%, there is such a curve at {fraction_of(strong)} in III; "
    text += f"keeping 80%, at {fraction_of(gentle)}."
    with suppress(NotApplicable):
        sweep = _kicks(evidence, "strong_kicks", 0.2)[-1]
        psi, first, last = sweep.attrs["settings"], sweep.iloc[:4], sweep.iloc[-1]
        text += (
            f" Keeping 20% at [{psi['psi_r']:g}, {psi['psi_e']:g}], Pc is "
            f"{', '.join(f'{p:.2f}' for p in first['p_switch'])} for "
            f"{', '.join(map(str, first['kicks']))} kicks in Ts = {last['duration']:g}; "
            f"{last['kicks']:.0f} kicks kill {last['p_extinct']:.0%} of the clones."
        )
    reading = "" if strong.any() else _KEEP
    return Finding(
        strong.any() or gentle.any(), *binomial(strong.sum(), len(strong)), text, reading
    )


@claim(
    "Figure 9",
    "fig09_switching",
    "The threshold in the number of kicks shows that fluctuations matter for the switch.",
    "Frequent kicks act as a death rate, so the mean field always has a threshold too. Noise "
    "matters if it halves that: in most cells that have a curve and a threshold of 4 or more, most "
    "runs respond at half of the mean field's kicks.",
)
def threshold_needs_noise(evidence: Evidence) -> Finding:
    gentle, strong = (
        cells.query("has_curve and mean_field_threshold >= 4") for cells in _readings(evidence)
    )
    require(len(gentle) or len(strong), "no cell of III has a curve with a threshold of 4 or more")
    halved = [cells["responsive_at_half"] > cells["runs"] / 2 for cells in (gentle, strong)]
    count, cells = sum(chosen.sum() for chosen in halved), len(gentle) + len(strong)
    text = f"Noise halves the threshold in {count} of {cells} cells, over both readings."
    with suppress(NotApplicable):
        # Where the curves pass 10%, 50% and 90%, as fractions of the mean field's threshold.
        low, middle, high = np.mean(
            [
                np.interp(
                    [0.1, 0.5, 0.9], s["p_switch"].cummax(), s["kicks"] / s["mean_field_threshold"]
                )
                for s in _kicks(evidence)
            ],
            axis=0,
        )
        require(np.isfinite(middle), "no threshold")
        text += (
            " It does blur and lower it: in Figure 9, Pc passes 0.1, 0.5 and 0.9 at about "
            f"{low:.0%}, {middle:.0%} and {high:.0%} of the mean field's kicks."
        )
    holds = [len(chosen) > 0 and chosen.mean() > 0.5 for chosen in halved]
    return Finding(any(holds), *binomial(count, cells), text, "" if holds[1] else _KEEP)


@claim(
    "Figure 9",
    "fig09_switching",
    "Kicks from which the mean field recovers can switch a small clone.",
    "Over the cells of III, more runs respond to one kick less than the mean field needs than "
    "leave tolerance after a single kick, by three standard errors. Read literally, a kick keeps "
    "20%.",
)
def switching_below_threshold(evidence: Evidence) -> Finding:
    findings = []
    for cells in _readings(evidence):
        cells = cells[cells["mean_field_threshold"] > 2]
        if len(cells) < 2:
            continue
        gains = (cells["responsive_just_below"] - cells["left_at_one"]) / cells["runs"]
        text = f"Keeping {100 * cells['keep'].max():.0f}%, more runs respond at "
        text += fraction_of(gains > 0)
        text += (
            f" that need three kicks or more, by {gains.mean():.2f} ± {gains.sem():.2f} on average."
        )
        reading = _KEEP if cells["keep"].max() == 0.8 else ""
        findings.append(
            Finding(gains.mean() > 3 * gains.sem(), gains.mean(), gains.sem(), text, reading)
        )
    require(findings, "no cell of III needs three kicks or more")
    best = max(findings, key=lambda finding: (finding.holds, not finding.reading))
    return best._replace(evidence=" ".join(finding.evidence for finding in findings))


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
        f"the LNA by {100 * excess.mean():+.1f} ± {100 * error:.1f}% on average, {rms:.1%} r.m.s."
    )
    return Finding(power[peak] > 2 * power[0] and rms < 0.05, excess.mean(), error, text)


@claim(
    "Power spectrum",
    "extra_forcing",
    "Near the III–I border, a weak oscillation of a at the right frequency ends tolerance.",
    "For some amplitude up to 0.15, the 95% interval of Pc at the frequency nearest the LNA's peak "
    "lies above those without forcing and at the lowest and highest frequency.",
)
def resonant_forcing(evidence: Evidence) -> Finding:
    table = evidence.table("forcing", runs=FEWEST_RUNS)
    peak = evidence.table("forcing_lna")["peak"].iloc[0]
    control, *waves = (wave for _, wave in table.query("amplitude <= 0.15").groupby("amplitude"))
    require(waves, "forcing has no amplitude up to 0.15")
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
        f"At ε = {row['amplitude']:g}, Pc is {fraction:.2f} ± {error:.2f} at ω = {row['omega']:g} "
        f"(the LNA peaks at {peak:.3f}), {slow.p_switch:.2f} at {slow.omega:g}, "
        f"{fast.p_switch:.2f} at {fast.omega:g}, "
        f"and {control['p_switch'].iloc[0]:.2f} unforced."
    )
    with suppress(NotApplicable):
        points = evidence.table("regions_forcing", runs=16)
        require(len(points), "no parameter points")
        others = points[["unforced", "slow", "fast"]].max(axis=1)
        (best, best_error), (rest, rest_error) = (
            binomial(n, points["runs"]) for n in (points["resonant"], others)
        )
        text += (
            f" Over all of III, ε = {points.attrs['settings']['amplitude']:g} at a point's own "
            "frequency switches more runs than no wave, a slow one and a fast one, by two standard "
            f"errors, at {fraction_of(best - rest > 2 * np.hypot(best_error, rest_error))}."
        )
    return Finding(margin(wave) > 0, fraction, error, text)


CLAIMS = (
    kick_threshold,
    threshold_needs_noise,
    switching_below_threshold,
    spectrum_matches_lna,
    resonant_forcing,
)
