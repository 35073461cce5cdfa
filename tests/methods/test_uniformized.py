"""Uniformisation where it is most likely to be wrong: at cuts, and where it hands a run over."""

import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from test_kernel import SMALL_CLONE, assert_matches_reference

import crossreg
from crossreg import Kick, first_passage
from crossreg.locations import PACKAGE
from crossreg.methods.gillespie import runner
from crossreg.methods.gillespie.program import Program
from crossreg.model.events import Event
from crossreg.model.expression import Expr, name, number
from networks import assert_mean, assert_moments, immigration_death, network_of
from project import CHECKOUT, run

BIRTH = network_of({"X": 1}, "X -> 2 X : X")
# The total rate leaps a thousandfold and back, so that nearly every block is cut.
FLICKER = network_of({"A": 1, "B": 0, "N": 0}, "A -> B : A", "B -> A + N : 1000 * B")


def simulate(network, **options):
    return crossreg.simulate(network, seed=1, method="uniformized", **options)


def assert_geometric(counts, mean):
    assert_moments(counts, mean, mean * (mean - 1))
    edges = np.ceil(mean * np.array([0.1, 0.5, 1, 3]))
    assert_mean(counts[:, None] <= edges, stats.geom.cdf(edges, 1 / mean))


def test_pure_birth_keeps_outgrowing_the_rate_bound():
    """The first block is cut at the first event, so the early samples lie inside cut blocks."""
    times = np.array([0.3, 1, 2.5, 5])
    counts = simulate(BIRTH, t_end=5, runs=200_000, times=times)["X"]
    for index, time in enumerate(times):
        assert_geometric(counts[:, index], np.exp(time))
    assert_mean(counts[:, 1] * counts[:, 2], np.exp(1.5) * (2 * np.exp(2) - np.exp(1)))


def test_kicks_inside_cut_blocks():
    """After a doubling, each cell starts a birth process of its own."""
    runs = simulate(BIRTH, t_end=3, runs=200_000, times=[0.7, 3], kicks=[Kick(0.7, 2)])
    assert_geometric(runs["X"][:, 0] / 2, np.exp(0.7))
    mean, variance, growth = 2 * np.exp(0.7), 4 * np.exp(0.7) * np.expm1(0.7), np.exp(2.3)
    assert_moments(runs.final, mean * growth, mean * growth * (growth - 1) + variance * growth**2)


def test_first_passage_against_the_master_equation():
    exact = first_passage(SMALL_CLONE, "ER")
    runs = simulate(SMALL_CLONE, t_end=1e5, runs=60_000, stop_on_extinction="ER")
    assert_mean(runs.end_time, exact.mean_time)
    assert_mean(runs.final[:, 1] == 0, exact.exit_probability["R"])


def test_first_passage_of_pure_death():
    network = immigration_death(start=5, birth=0, death=2)
    times = simulate(network, t_end=99, runs=200_000, stop_on_extinction="X").end_time
    assert stats.kstest(times, lambda t: (1 - np.exp(-2 * t)) ** 5).pvalue > 1e-4


def test_a_constant_rate_gives_poisson_counts_within_and_across_blocks():
    times = np.array([0.01, 3, 3.01, 50, 70, 700])
    counts = simulate(network_of({"X": 0}, "0 -> X : 1"), t_end=700, runs=200_000, times=times)["X"]
    gaps = np.diff(times, prepend=0)
    assert_moments(np.diff(counts, prepend=0), gaps, gaps)


def test_a_run_that_cannot_gain_is_handed_over(monkeypatch):
    queues, taking_over = [], runner.taking_over
    monkeypatch.setattr(
        runner, "taking_over", lambda *both: queues.append(taking_over(*both)) or queues[-1]
    )
    options = {"t_end": 30, "seed": 3, "kicks": [Kick(5, 1), Kick(25, 1)], "method": "uniformized"}
    assert_matches_reference(FLICKER, runs=6, **options)
    final = simulate(FLICKER, t_end=20, runs=50_000).final
    assert 0 < len(queues[-1].queue) < 50_000
    # The mean of a renewal process with two exponential stages.
    assert_mean(final[:, 2], 20 * 1000 / 1001 - 1000 / 1001**2)


@pytest.mark.parametrize("model", [BIRTH, FLICKER])
def test_an_event_is_made_at_its_step(model):
    """The last species is put back whenever it reaches 40."""
    key = model.species[-1]
    reset = Event("reset", Expr("le", number(40), name(key)), {key: number(1)})
    network, options = replace(model, events=(reset,)), {"t_end": 50, "runs": 20_000}
    ours = simulate(network, **options).final[:, -1]
    direct = crossreg.simulate(network, seed=2, **options).final[:, -1]
    assert ours.max() == 39
    assert_mean(ours - direct, 0)


@pytest.mark.parametrize(
    ("law", "scaled"),
    [
        ("40 * X / (9 + X)", [0]),
        ("40 * (1 - X / (9 + X))^3 / 2 + 1 / 7", [0]),
        ("-(-40 / (1 + X * X / 50))", [0]),
        ("40 * X / (9 + X) / (2 + X)", []),
        ("40 * exp(-X / (9 + X))", []),
        ("400 / (60 - X)", []),
        ("40 * (X / (9 + X))^30 + 5", []),  # the factor would overflow at large counts
        ("40 * X / (1e-200 + X)", []),
    ],
)
def test_a_denominator_is_cleared_only_where_that_is_safe(law, scaled):
    network = network_of({"X": 20}, f"0 -> X : {law}", "X -> 0 : X")
    assert list(Program.of(network).cleared().scaled) == scaled
    assert_matches_reference(network, t_end=12, seed=1, method="uniformized")


def test_cleared_rates_give_the_stationary_law():
    network = network_of({"X": 9}, "0 -> X : 90 / (2 + X)", "X -> 0 : 30 * X * (1 / (2 + X))^2 + X")
    assert Program.of(network).cleared().scaled
    x = np.arange(60.0)
    births, deaths = network.rates(x[:, None]).T
    law = np.cumprod([1, *births[:-1] / deaths[1:]])
    law /= law.sum()
    final = simulate(network, t_end=12, runs=100_000).final
    assert_moments(final, law @ x, law @ x**2 - (law @ x) ** 2)


def test_rates_beyond_the_highest_bound_go_to_the_direct_method():
    network = network_of({"X": 0}, "0 -> X : 1e200 / (1 + 0 * X)")
    assert_moments(simulate(network, t_end=5e-200, runs=20_000).final, 5, 5)


def test_time_in_rates_takes_the_direct_step():
    network, options = network_of({"X": 0}, "0 -> X : 9 + 9 * sin(t)"), {"t_end": 9, "runs": 20}
    direct = crossreg.simulate(network, seed=1, **options)
    np.testing.assert_array_equal(simulate(network, **options).final, direct.final)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "right", "wrong"),
    [
        ("inspection", "return BOUND_EXCEEDED, row", "return BOUND_EXCEEDED, row + 1"),
        (
            "sampling",
            "time_of_step(w, lane, row) if row",
            "time_of_step(w, lane, min(row + 1, 63)) if row",
        ),
    ],
    ids=["a step too late", "at the time of the next step"],
)
def test_a_wrong_cut_fails_these_tests(tmp_path, module, right, wrong):
    shutil.copytree(PACKAGE, tmp_path / "crossreg")
    source = tmp_path / f"crossreg/methods/gillespie/{module}.py"
    assert right in source.read_text()
    source.write_text(source.read_text().replace(right, wrong))
    tests = [test_pure_birth_keeps_outgrowing_the_rate_bound, test_kicks_inside_cut_blocks]
    script = "import pytest, test_uniformized as tests\n"
    script += "".join(f"pytest.raises(AssertionError, tests.{test.__name__})\n" for test in tests)
    path = {"PYTHONPATH": f"{CHECKOUT / 'tests'}:{CHECKOUT / 'tests/methods'}"}
    result = run([sys.executable, "-c", script], tmp_path, path)
    assert result.returncode == 0, result.stdout[-3000:]
