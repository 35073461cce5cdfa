"""Claims about kicks, the spectrum and periodic forcing."""

import numpy as np
from pandas import DataFrame

from crossreg.claims.claim import FEWEST_RUNS, Evidence, Finding, binomial, claim, require
from crossreg.tcells.published import FLUCTUATION_SET

_KEEP = "a kick leaves 80% of the cells"


def _kicks(evidence: Evidence, name: str = "perturbation", keep: float = 0.8) -> list[DataFrame]:
    table = evidence.table(name, runs=FEWEST_RUNS)
    require(table.attrs["settings"]["keep"] == keep, f"{name}.keep is not {keep}")
    return [sweep for _, sweep in table.query("kicks > 0").groupby("duration", sort=False)]


def _rises_from_zero_to_one(sweeps: list[DataFrame]) -> bool:
    return all(
        sweep["p_high"].iloc[0] < 0.05 and sweep["p_low"].iloc[-1] > 0.95 for sweep in sweeps
    )


@claim(
    "Figure 9",
    "A few kicks never switch a tolerant clone, and frequent ones always do.",
    "For every Ts, the 95% interval of Pc is below 0.05 at the fewest kicks and above 0.95 at the "
    "most.",
)
def kick_threshold(evidence: Evidence) -> Finding:
    gentle, strong = _kicks(evidence), _kicks(evidence, "strong_kicks", 0.2)
    require(gentle and strong, "a sweep has no kicks")
    worst = min((sweep.iloc[-1] for sweep in gentle), key=lambda row: row["p_switch"])
    share, error = binomial(worst["responsive"], worst["runs"])
    text = (
        f"Keeping 80%, Pc goes from at most {max(s['p_switch'].iloc[0] for s in gentle):.3f} to at "
        f"least {share:.3f} ± {error:.3f}. Keeping 20%, the fewest kicks give "
        f"{np.mean([s['p_switch'].iloc[0] for s in strong]):.2f}, and the most kill "
        f"{np.mean([s['p_extinct'].iloc[-1] for s in strong]):.0%} of the clones."
    )
    reading = "" if _rises_from_zero_to_one(strong) else _KEEP
    return Finding(_rises_from_zero_to_one(gentle), share, error, text, reading)


@claim(
    "Figure 9",
    "The threshold in the number of kicks is a sign of the fluctuations.",
    "The mean field has no such threshold.",
)
def threshold_needs_noise(evidence: Evidence) -> Finding:
    table = evidence.table("perturbation")
    require(table.attrs["settings"]["keep"] == 0.8, "perturbation.keep is not 0.8")
    require(
        table.attrs["settings"]["threshold_limit"] >= table["kicks"].max(),
        "threshold_limit is too low",
    )
    found = table.groupby("duration", sort=False)["mean_field_threshold"].first().dropna()
    listed = ", ".join(
        f"{kicks:g} kicks for Ts = {duration:g}" for duration, kicks in found.items()
    )
    text = f"The mean field switches at {listed}." if listed else "The mean field does not switch."
    return Finding(found.empty, len(found), 0, text)


@claim(
    "Figure 9",
    "Kicks from which the mean field recovers can switch a small clone.",
    "Below the mean-field threshold, the 95% interval of some Pc lies above that at the fewest "
    "kicks.",
)
def switching_below_threshold(evidence: Evidence) -> Finding:
    below = [
        (sweep["p_low"].iloc[i] - sweep["p_high"].iloc[0], i, sweep)
        for sweep in _kicks(evidence)
        for i in np.flatnonzero(~(sweep["kicks"] >= sweep["mean_field_threshold"]))[1:]
    ]
    require(below, "perturbation has no two points below the mean-field threshold")
    margin, index, sweep = max(below, key=lambda entry: entry[0])
    row = sweep.iloc[index]
    share, error = binomial(row["responsive"], row["runs"])
    text = (
        f"{row['kicks']:.0f} kicks in Ts = {row['duration']:g} give Pc = {share:.3f} ± "
        f"{error:.3f}; the mean field needs {row['mean_field_threshold']:g}."
    )
    return Finding(margin > 0, share, error, text, _KEEP)


@claim(
    "Figure 10",
    "The spectrum of E has a resonance peak, and the LNA agrees well with 6000 runs.",
    "The simulated peak is over twice P(0), and the root-mean-square difference between runs and "
    "LNA is under 5%.",
)
def spectrum_matches_lna(evidence: Evidence) -> Finding:
    table = evidence.table("spectrum", FLUCTUATION_SET, at=(185.6, 198), runs=6000)
    omega, power, theory = table[["omega", "power_sim", "power_lna"]].to_numpy().T
    require(omega[-1] >= 1.5 and omega[1] < 0.1, "the frequencies do not resolve the peak")
    excess, peak = power / theory - 1, power.argmax()
    # Under a Hann window about two bins share their noise.
    error = np.mean(table["power_sem"] / theory) * np.sqrt(2 / len(omega))
    rms, height = np.sqrt(np.mean(excess**2)), power[peak] / theory[0]
    text = (
        f"The peak is at ω = {omega[peak]:.2f} ± {omega[1]:.2f}, {height:.2f} ± "
        f"{table['power_sem'][peak] / theory[0]:.2f} times the LNA's P(0). The runs differ from "
        f"the LNA by {100 * excess.mean():+.1f} ± {100 * error:.1f}% on average, {rms:.1%} r.m.s."
    )
    return Finding(power[peak] > 2 * power[0] and rms < 0.05, excess.mean(), error, text)


@claim(
    "Power spectrum",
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
    share, error = binomial(row["responsive"], row["runs"])
    text = (
        f"At ε = {row['amplitude']:g}, Pc is {share:.2f} ± {error:.2f} at ω = {row['omega']:g} "
        f"(the LNA peaks at {peak:.3f}), {slow.p_switch:.2f} at {slow.omega:g}, "
        f"{fast.p_switch:.2f} at {fast.omega:g}, "
        f"and {control['p_switch'].iloc[0]:.2f} unforced."
    )
    return Finding(margin(wave) > 0, share, error, text)


CLAIMS = (
    kick_threshold,
    threshold_needs_noise,
    switching_below_threshold,
    spectrum_matches_lna,
    resonant_forcing,
)
