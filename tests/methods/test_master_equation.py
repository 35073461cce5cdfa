import pickle
from dataclasses import replace
from decimal import Decimal
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import factorial

from crossreg import SimulationError, Unresolvable, cross_regulation, first_passage, simulate
from crossreg.methods.intervals import censored_lifetime, lifetime_sums
from crossreg.methods.master_equation import cost, general, trial, turning
from crossreg.methods.master_equation.exits import Exits
from crossreg.methods.master_equation.lattice import Lattice
from crossreg.methods.master_equation.search import solve_by_reduction
from crossreg.tcells.points import start_tolerant
from networks import assert_mean, chain_time, immigration_death, network_of, resized


def clone(k, psi_r=1, psi_e=5.5):
    return start_tolerant(resized(cross_regulation(psi_r=psi_r, psi_e=psi_e), k), False)


def in_a_box(network, species, tolerance=1e-6):
    exits = Exits.of(network, list(species))
    return general.solve_in_a_box(network, exits, [], tolerance, general.MOST_STATES, None)


def sis(size, ratio):
    start = {"S": size - size // 2, "I": size // 2}
    return network_of(start, f"S + I -> 2 I : {ratio} * S * I / {size}", "I -> S : I")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("point", "k", "start", "time", "lost_r"),
    [
        ((1, 5.5), 0.05, (41, 81), 351.484, 0.416957),
        ((1, 5.5), 0.1, (82, 162), 1842.555, 0.715271),
        ((1, 5.5), 0.2, (164, 325), 48446.9305, 0.957868562),
        slow((1, 5.5), 0.4, (328, 649), 42370243.2, 0.999486485),
        slow((1, 5.5), 1, (821, 1623), 2.98422014e16, 1),
        slow((1.17, 8.29), 1, (1331, 2454), 460.895579, 1),
        slow((2, 7), 0.4, (107, 778), 1719.81337, 0),
        slow((3, 13), 0.2, (50, 600), 75.8577774, 0),
    ],
)
def test_reference_lifetimes(point, k, start, time, lost_r):
    result = first_passage(clone(k, *point).starting_at(start), ["E", "R"])
    assert result.mean_time == pytest.approx(time, rel=1e-6)
    assert result.exit_probability == pytest.approx({"R": lost_r, "E": 1 - lost_r}, abs=1e-6)
    assert result.truncation_error <= 1e-6


@pytest.mark.parametrize(
    ("size", "ratio", "least"), [(1500, 2, 1e124), (3660, 2, 1e305), (300_000, 1.0625, 1e200)]
)
def test_the_epidemic_against_its_closed_form(size, ratio, least):
    exact = chain_time(lambda n: Decimal(ratio) * (size - n) * n / size, abs, size, size // 2)
    result = first_passage(sis(size, ratio), "I")
    assert exact > least
    assert (
        abs(result.mean_time / exact - 1) < result.rounding_error + result.truncation_error < 1e-6
    )
    assert result.decay_rate * exact == pytest.approx(1, rel=1e-6)


def test_two_independent_epidemics_beyond_1e100():
    """Their rates of exit add up, and share the endings."""
    rates = {
        key: 1 / chain_time(lambda n, r=ratio: r * (60 - n) * n / 60, abs, 60, 60)
        for key, ratio in [("I", 200), ("J", 204)]
    }
    network = network_of(
        {"S": 0, "I": 60, "T": 0, "J": 60},
        *("S + I -> 2 I : 200 * S * I / 60", "I -> S : I"),
        *("T + J -> 2 J : 204 * T * J / 60", "J -> T : J"),
    )
    result, total = first_passage(network, ["I", "J"]), sum(rates.values())
    assert 1e100 < result.mean_time == pytest.approx(1 / total, rel=1e-11)
    assert result.exit_probability == pytest.approx({k: r / total for k, r in rates.items()})


@pytest.mark.parametrize(
    ("network", "species"),
    [
        (clone(0.03), ["E", "R"]),
        (
            network_of(
                {"M": 2, "P": 9}, "0 -> M : 2", "M -> 0 : M", "M -> M + 7 P : M", "P -> 0 : P"
            ),
            "P",
        ),
        (
            network_of(
                {"X": 8, "Y": 6},
                *("0 -> X + Y : 6", "X + Y -> 0 : X * Y / 6", "X -> Y : X", "Y -> X : 2 * Y"),
            ),
            ["Y", "X"],
        ),
        (
            network_of(
                {"G": 1, "H": 0, "P": 200},
                *("G -> H : 0.1 * G", "H -> G : H", "G -> G + P : 200 * G", "P -> 0 : P"),
            ),
            "P",
        ),
        (network_of({"X": 12}, "0 -> 6 X : 3", "2 X -> 0 : X / 2", "X -> X : 1"), "X"),
    ],
    ids=["cells", "bursts", "every other site", "a switch", "even counts"],
)
def test_the_two_solvers_agree(network, species):
    ours, second = first_passage(network, species, 1e-9), in_a_box(network, species, 1e-9)
    assert ours.mean_time == pytest.approx(second.mean_time, rel=1e-8)
    assert ours.exit_probability == pytest.approx(second.exit_probability, abs=1e-8)
    assert ours.decay_rate == pytest.approx(second.decay_rate, rel=1e-6)
    means = [result.quasi_stationary @ result.states for result in (ours, second)]
    np.testing.assert_allclose(*means, rtol=1e-6)


@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 2, st.floats(0.1, 9)), max_size=4))
@settings(max_examples=12)
def test_any_jumps_against_a_dense_solution(extra):
    """Room for 14 of each keeps the states few."""
    jumps = [(-1, 0, 1), (0, -1, 1), (1, 0, 2), (0, 1, 2), *extra]

    def side(x, y):
        return " + ".join(f"{n} {key}" for key, n in (("X", x), ("Y", y)) if n > 0) or "0"

    room = "(abs(X + {} - 7) <= 7) * (abs(Y + {} - 7) <= 7)"
    reactions = [
        f"X + {side(-x, -y)} -> X + {side(x, y)} : {rate} * {room.format(x, y)}".replace(
            " + 0 ", " "
        )
        for x, y, rate in jumps
    ]
    states = list(product(range(1, 15), repeat=2))
    generator = np.zeros((len(states), len(states)))
    for (row, (i, j)), (x, y, rate) in product(enumerate(states), jumps):
        if 0 <= i + x <= 14 and 0 <= j + y <= 14:
            generator[row, row] += rate
            if i + x and j + y:
                generator[row, states.index((i + x, j + y))] -= rate
    times = np.linalg.solve(generator, np.ones(len(states)))
    network = network_of({"X": 5, "Y": 9}, *reactions)
    lattice = Lattice.of(network, Exits.of(network, ["X", "Y"]), 2, [])
    result = solve_by_reduction(lattice, 1e-6, 10**6, None)
    assert result.mean_time == pytest.approx(times[states.index((5, 9))], rel=1e-7)


@pytest.mark.parametrize("scale", [1, 4])
def test_a_well_that_runs_seldom_reach_sets_the_mean(scale):
    """One run in 1e10 or 1e40 passes the threshold, and then lives for ages."""
    network = network_of(
        {"X": 2},
        f"X -> 2 X : 3 * X * X / ({60 * scale} + X)",
        f"X -> 0 : X + X * X / {400 * scale}",
    )
    exact = chain_time(
        lambda n: 3 * n * n / (60 * scale + n), lambda n: n + n * n / 400 / scale, 4000 * scale, 2
    )
    assert 1e60 < exact == pytest.approx(first_passage(network, "X").mean_time, rel=1e-6)


def test_a_poor_forecast_costs_no_accuracy(monkeypatch):
    monkeypatch.setattr(trial.Forecast, "log_weight", lambda _, sites, *__: sites[..., 0] - 1e3)
    monkeypatch.setattr(trial, "_SMALL_BOX", 1000)
    monkeypatch.setattr(trial, "refined", lambda lattice, box, forecast, least: forecast)
    assert first_passage(clone(0.05), ["E", "R"]).mean_time == pytest.approx(351.484, abs=1e-3)


def test_a_result_can_be_copied_before_its_distribution_is_computed():
    result = first_passage(clone(0.03), ["E", "R"])
    assert "decay_rate" not in repr(result)
    assert pickle.loads(pickle.dumps(result)).decay_rate == pytest.approx(result.decay_rate)
    assert replace(result, mean_time=1).states.shape == (result.state_count, 2)


@pytest.mark.parametrize("point", [(1, 5.5), (2, 7)])
def test_simulation_agrees(point):
    network = clone(0.02, *point)
    exact = first_passage(network, ["E", "R"])
    runs = simulate(network, t_end=1e5, seed=1, runs=20_000, stop_on_extinction=["E", "R"])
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
        (clone(30), ["E", "R"], r"needs about \S+ states, \S+ GB and \S+ core-hours"),
        (sis(4000, 2), "I", "longer than the 1e308"),
        (sis(10**7, 2), "I", "longer than the 1e308"),
        (network_of({"X": 3}, "X -> 2 X : 2 * X", "X -> 0 : X"), "X", "grow for ever"),
        (network_of({"X": 3}, "X -> 2 X : 2 * X"), "X", "infinite"),
        (network_of({"X": 4}, "2 X -> X : X * (X - 1)"), "X", "infinite"),
    ],
)
def test_what_cannot_be_resolved_is_refused(network, species, message):
    with pytest.raises(Unresolvable, match=message):
        first_passage(network, species)


def test_the_general_solver_keeps_its_accuracy_at_any_lifetime():
    exact = chain_time(lambda n: 60, abs, 400, 60)
    result = in_a_box(immigration_death(start=60, birth=60, death=1), "X")
    assert 1e24 < exact == pytest.approx(result.mean_time, rel=1e-6)


def test_a_limit_on_the_states_holds_and_is_used_up():
    with pytest.raises(Unresolvable, match=r"max_states is 1000$"):
        first_passage(clone(0.1), ["E", "R"], max_states=1000)
    network = network_of({"X": 1}, "X -> 2 X : 0.9 * X", "X -> 0 : X")
    most = first_passage(network, "X").state_count - 1
    assert first_passage(network, "X", max_states=most).state_count <= most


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


def test_turning_the_dissection_saves_work_and_changes_no_result(monkeypatch):
    def solved():
        operations = []
        monkeypatch.setattr(
            cost, "require_affordable", lambda needs, _: operations.append(needs[1])
        )
        return first_passage(clone(0.1), ["E", "R"]).mean_time, sum(operations)

    turned, less = solved()
    monkeypatch.setattr(turning, "gains_by_turning", lambda jumps: False)
    straight, more = solved()
    assert turned == pytest.approx(straight, rel=1e-12)
    assert less < 0.7 * more
