import numpy as np
import pytest
from scipy.special import factorial

from crossreg import SimulationError, Unresolvable, cross_regulation, first_passage, simulate
from crossreg.methods.intervals import censored_lifetime, lifetime_sums
from crossreg.tcells.points import start_tolerant
from networks import assert_mean, immigration_death, network_of, resized


def clone(k, psi_r=1, psi_e=5.5):
    return start_tolerant(resized(cross_regulation(psi_r=psi_r, psi_e=psi_e), k), False)


@pytest.mark.parametrize(
    ("k", "start", "time", "lost_r"),
    [(0.05, [41, 81], 351.484, 0.416957), (0.1, [82, 162], 1842.555, 0.715271)],
)
def test_reference_lifetimes(k, start, time, lost_r):
    assert clone(k).initial_state.tolist() == start
    result = first_passage(clone(k), "ER")
    assert result.mean_time == pytest.approx(time, abs=1e-3)
    assert result.exit_probability == pytest.approx({"R": lost_r, "E": 1 - lost_r}, abs=1e-6)


@pytest.mark.parametrize("point", [(1, 5.5), (2, 7)])
def test_simulation_agrees(point):
    network = clone(0.02, *point)
    exact = first_passage(network, "ER")
    runs = simulate(network, t_end=1e5, seed=1, runs=20_000, stop_on_extinction="ER")
    assert_mean(runs.end_time, exact.mean_time)
    assert_mean(runs.final[:, 1] == 0, exact.exit_probability["R"], reference_error=1e-5)


def test_closed_forms_of_subcritical_birth_and_death():
    network = network_of({"X": 1}, "X -> 2 X : 0.6 * X", "X -> 0 : X")
    result = first_passage(network, "X", tolerance=1e-14)
    assert result.mean_time == pytest.approx(-np.log(0.4) / 0.6, rel=1e-12)
    assert result.decay_rate == pytest.approx(0.4, rel=1e-8)
    geometric = 0.4 * 0.6 ** (result.states[:, 0] - 1.0)
    np.testing.assert_allclose(result.quasi_stationary, geometric, atol=1e-9)


def test_reported_errors_cover_the_true_ones():
    network = network_of({"X": 1}, "X -> 2 X : 0.9 * X", "X -> 0 : X")
    coarse = first_passage(network, "X", tolerance=1e-2)
    assert 1e-6 < abs(coarse.mean_time / (-np.log(0.1) / 0.9) - 1) < 2 * coarse.truncation_error

    long = first_passage(immigration_death(start=1, birth=20, death=1), "X")
    exact = np.sum(20.0 ** np.arange(150) / factorial(np.arange(1, 151)))
    assert abs(long.mean_time / exact - 1) < long.rounding_error + long.truncation_error < 1e-5


def test_conserved_total():
    network = network_of({"A": 3, "B": 0}, "A -> B : 2 * A")
    assert first_passage(network, "A").mean_time == pytest.approx((1 + 1 / 2 + 1 / 3) / 2)


@pytest.mark.parametrize(
    ("network", "species", "message"),
    [
        (clone(1), "ER", "max_states is 500000"),
        (immigration_death(start=60, birth=60, death=1), "X", "too long to resolve"),
        (network_of({"X": 4}, "2 X -> X : X * (X - 1)"), "X", "infinite"),
    ],
)
def test_what_cannot_be_resolved_is_refused(network, species, message):
    with pytest.raises(Unresolvable, match=message):
        first_passage(network, species)


def test_a_negative_rate_is_named():
    with pytest.raises(SimulationError, match=r"'r0' has the rate -0\.5 at X = 3"):
        first_passage(network_of({"X": 1}, "0 -> X : 2.5 - X", "X -> 0 : X"), "X")


@pytest.mark.parametrize(("delay", "horizon"), [(0, 5), (6, 14)])
def test_censored_lifetimes_allow_for_an_initial_delay(delay, horizon):
    """With the delay, the total time over the exits would be 30% too high."""
    lives = delay + np.random.default_rng(1).exponential(10, (2000, 200))
    sums = [lifetime_sums(row.clip(max=horizon), row < horizon, horizon) for row in lives]
    mean, low, high = np.array([censored_lifetime(200, row, horizon) for row in sums]).T
    assert 0.935 < np.mean((low < delay + 10) & (high > delay + 10)) < 0.98
    assert np.median(mean) == pytest.approx(delay + 10, rel=0.015)


def test_without_a_late_exit_there_is_only_a_lower_bound():
    sums = lifetime_sums(np.full(100, 5.0), np.zeros(100, bool), 5)
    assert censored_lifetime(100, sums, 5)[1:] == pytest.approx((2.5 + 250 / np.log(40), np.inf))
