"""Simulated distributions against what is known independently."""

import numpy as np
import pytest
from scipy import stats

from crossreg import cross_regulation, simulate, stable_point
from crossreg.experiments.paper import escape, perturbation, spectrum
from crossreg.experiments.setup import Setup
from crossreg.methods.intervals import wilson
from crossreg.methods.spectra import amplitude_sums, estimate_power, expected_power, frequencies
from crossreg.pipeline.config import load_config
from crossreg.table import Table
from networks import SIGMAS, assert_mean, assert_moments, fluctuation, immigration_death, network_of


def run_experiment(module, key, network, **settings):
    chosen, setup = (
        getattr(load_config({key: settings}), key),
        Setup(key, 1, dict(network.parameters), method="uniformized"),
    )
    chunks = [(task, task.function(**task.arguments)) for task in module.plan(chosen, setup)]
    return {name: Table(table) for name, table in module.gather(chosen, setup, chunks).items()}


def test_immigration_and_death_is_poisson():
    times = np.array([0.3, 2, 12])
    counts = simulate(immigration_death(), t_end=12, seed=1, runs=200_000, times=times)["X"]
    mean = 20 * (1 - np.exp(-0.5 * times))
    assert_moments(counts, mean, mean)
    assert_mean(counts[:, :1] == np.arange(9), stats.poisson.pmf(np.arange(9), mean[0]))


def test_a_rate_that_is_wrong_by_half_a_percent_fails():
    counts = simulate(immigration_death(birth=10.05), t_end=12, seed=1, runs=200_000).final
    with pytest.raises(AssertionError):
        assert_mean(counts, 20 * (1 - np.exp(-6)))


def test_linear_birth_and_death():
    network = network_of({"X": 10}, "X -> 2 X : X", "X -> 0 : 1.2 * X")
    counts, growth = simulate(network, t_end=4, seed=1, runs=200_000).final, np.exp(-0.8)
    assert_moments(counts, 10 * growth, 10 * 11 * growth * (1 - growth))
    assert_mean(counts == 0, (1.2 * (1 - growth) / (1.2 - growth)) ** 10)


def test_first_passage_of_pure_death():
    network = immigration_death(start=5, birth=0, death=2)
    times = simulate(network, t_end=99, seed=1, runs=200_000, stop_on_extinction="X").end_time
    assert stats.kstest(times, lambda t: (1 - np.exp(-2 * t)) ** 5).pvalue > 1e-4


def test_moments_are_the_master_equations_and_not_the_lnas(method):
    network, times = fluctuation().with_initial(E=862, R=509), np.arange(30, 530.0)
    samples = simulate(network, t_end=529, seed=1, runs=320, times=times, method=method).samples
    means = np.array([864.45, 509.57])
    # Runs are independent, so their time averages give honest errors.
    assert_mean(samples.mean(axis=1), means, reference_error=0.005)
    assert_mean(((samples - means) ** 2).mean(axis=1), [4994, 2480], reference_error=0.5)
    with pytest.raises(AssertionError):
        assert_mean(samples.mean(axis=1), [862.29, 508.59])


def test_spectrum_against_the_lna():
    table = run_experiment(spectrum, "spectrum", fluctuation(), runs=1000, runs_per_job=400)[""]
    ratio, error = table["power_sim"] / table["power_lna"], table["power_sem"] / table["power_lna"]
    # The LNA's variance is 1.6% below the master equation's, and its error varies with ω.
    assert np.all(np.abs(ratio - 4994 / 4915.8) < SIGMAS * error + 0.02)
    # The Hann window makes about two bins share their noise.
    assert abs(ratio.mean() - 4994 / 4915.8) < SIGMAS * error.mean() * np.sqrt(2 / len(ratio))
    assert np.median(error) == pytest.approx(1000**-0.5, rel=0.06)


def test_the_estimator_sees_a_blurred_and_folded_spectrum():
    """Immigration and death is linear, so its LNA is exact, and a short window is all the bias."""
    network, times = immigration_death(start=400, birth=20, death=0.05), 100 + 2 * np.arange(16.0)
    samples = simulate(network, t_end=times[-1], seed=1, runs=20_000, times=times)["X"]
    power, error = estimate_power(amplitude_sums(samples - 400, 2))
    point = stable_point(network)
    seen = expected_power(point.autocovariance("X", 2, 16), 2)
    assert np.all(np.abs(power - seen) < SIGMAS * error)
    assert np.abs(power - point.power("X", frequencies(16, 2))).min() > 2 * SIGMAS * error.min()


def test_estimator_equals_the_direct_formula_whatever_the_offset():
    signal = np.random.default_rng(1).normal(size=(50, 16))
    window = np.hanning(17)[:-1]
    x = np.fft.rfft((signal - signal.mean(axis=0)) * window)
    direct = 0.1 * np.abs(x) ** 2 / np.sum(window**2)
    sums = amplitude_sums(signal[:20] + 3, 0.1) + amplitude_sums(signal[20:] + 3, 0.1)
    power, error = estimate_power(sums)
    np.testing.assert_allclose(power, direct.sum(axis=0) / 49)
    np.testing.assert_allclose(error, stats.sem(direct))


def test_reference_escape_time():
    tables = run_experiment(escape, "escape", cross_regulation(), runs=160)
    summary = tables["summary"].row()
    assert summary["lost_r"] == 160
    assert abs(summary["mean_time"] - 458) < SIGMAS * np.hypot(summary["mean_time_sem"], 6)


def test_runs_past_the_horizon_are_censored():
    tables = run_experiment(escape, "escape", cross_regulation(), runs=32, horizon=420, samples=9)
    summary = tables["summary"].row()
    assert 0 < summary["censored"] == 32 - summary["lost_r"] < 32
    assert tables["times"]["time_to"][-1] == 420


def test_reference_switching_probabilities():
    sweeps = [{"duration": 100, "kicks": [6]}, {"duration": 200, "kicks": [8, 10]}]
    table = run_experiment(
        perturbation, "perturbation", cross_regulation(), runs=400, sweeps=sweeps
    )[""]
    expected = np.array([0.513, 0.119, 0.754])
    error = np.sqrt(expected * (1 - expected) * (1 / 400 + 1 / 1000))
    assert np.all(np.abs(table["p_switch"] - expected) < SIGMAS * error)


@pytest.mark.parametrize("successes", [0, 1, 37, 100])
def test_wilson_interval_against_scipy(successes):
    expected = stats.binomtest(successes, 100).proportion_ci(method="wilson")
    np.testing.assert_allclose(wilson(successes, 100), expected, atol=1e-14)
