"""The power spectrum of simulated fluctuations, from sums that chunks of runs can add up.

Each run gives a Fourier amplitude X(ω) under a Hann window. The spectrum is the variance of X over
runs, which subtracts the ensemble mean. A run's own mean would empty the bin at ω = 0, and the
fixed point alone would leave the shift of the mean in it.
"""

import numpy as np


def frequencies(samples: int, interval: float) -> np.ndarray:
    return 2 * np.pi * np.fft.rfftfreq(samples, interval)


def _hann(samples: int) -> np.ndarray:
    return np.sin(np.pi * np.arange(samples) / samples) ** 2


def expected_power(correlation: np.ndarray, interval: float) -> np.ndarray:
    """What the estimate gives on average, for this autocovariance at the lags of a run's samples.

    Unlike the true spectrum, it has the window's blur and the folding that sampling brings.
    """
    samples = len(correlation)
    window = _hann(samples)
    overlap = np.fft.irfft(np.abs(np.fft.rfft(window, 2 * samples)) ** 2)[:samples]
    weighted = correlation * overlap / overlap[0]
    return interval * (2 * np.fft.rfft(weighted).real - weighted[0])


def amplitude_sums(deviations: np.ndarray, interval: float) -> np.ndarray:
    """Sums over the runs [run, time] of 1, X, X², |X|², |X|² X and |X|⁴, as [6, ω]."""
    samples = deviations.shape[1]
    window = _hann(samples)
    x = np.fft.rfft(deviations * window, axis=1) * np.sqrt(interval / np.sum(window**2))
    power = np.abs(x) ** 2
    return np.array([term.sum(axis=0) for term in (x**0, x, x * x, power, power * x, power**2)])


def estimate_power(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The two-sided spectrum, with ∫ P dω / 2π the variance, and its standard error."""
    runs = sums[0].real
    mean, square, power, cubic, quartic = sums[1:] / runs
    offset = np.abs(mean) ** 2
    second = power.real - offset
    # ⟨|X − mean|⁴⟩, multiplied out.
    fourth = quartic - 4 * cubic * mean.conj() + 2 * square * mean.conj() ** 2
    fourth = (fourth + 4 * power * offset).real - 3 * offset**2
    return second * runs / (runs - 1), np.sqrt((fourth - second**2).clip(min=0) / (runs - 1))
