"""Runs that each have their own parameters and starting counts."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crossreg import InputError, Kick, SimulationError, cross_regulation, simulate
from crossreg.methods.gillespie import reference, rows
from crossreg.model.events import Event
from crossreg.model.expression import Expr, name, number
from networks import assert_mean, immigration_death, network_of, resized

CLONE = resized(cross_regulation(psi_r=1, psi_e=5.5), 0.05).with_initial(E=41, R=81)
FIELDS = ("samples", "final", "end_time", "stopped", "events")


def assert_as_alone(network, parameters, initial=(), **options):
    options = {"t_end": 4, "seed": 5, "times": np.linspace(0, 4, 5), **options}
    together = simulate(network, parameters=parameters, initial=dict(initial), **options)
    for i in together.runs:
        own = network.with_parameters(**{key: x[i] for key, x in parameters.items()})
        own = own.with_initial(**{key: x[i] for key, x in dict(initial).items()})
        alone = simulate(own, runs=range(i, i + 1), **options)
        for field in FIELDS:
            np.testing.assert_array_equal(getattr(together, field)[i], getattr(alone, field)[0])
        for key, values in alone.outputs.items():
            np.testing.assert_array_equal(together[key][i], values[0])
    return together


@settings(max_examples=4)
@given(seed=st.integers(0, 10**6))
def test_a_run_is_the_one_that_its_row_gives_alone(method, seed):
    random = np.random.default_rng(seed)
    parameters = {"psi_e": random.uniform(3, 12, 40), "s": random.integers(2, 4, 40)}
    # With this, the factor that would clear the rates' denominator is too large in some rows.
    parameters["q_r"] = random.choice([0.01, 0.02, 1e70], 40)
    initial = {"E": random.integers(1, 400, 40)}
    kicks = [Kick(1, 0.5), Kick(2, {"E": 0.2}, {"R": 9})]
    stop = {"stop_when": "E >= 30 * psi_e", "stop_on_extinction": "E"}
    runs = assert_as_alone(CLONE, parameters, initial, kicks=kicks, method=method, **stop)
    assert 0 < runs.stopped.sum() < 40


def test_guards_and_powers_that_only_some_rows_need(method):
    reactions = ["0 -> X : 9 * K^n / (K^n + X^n + 1)", "X -> 0 : 12 * X / (K + X)"]
    parameters = {"K": [0, 3.3, 0, 5.1, 2.7, 1.9] * 2, "n": [2, 2, 0.5, 0.5, 1.7, 2] * 2}
    network = network_of({"X": 2}, *reactions, K=1, n=1)
    assert_as_alone(network, parameters, method=method, stop_when="X >= 5")


def test_timed_events_rules_and_outputs_follow_the_row(method):
    dose = Event("dose", Expr("le", name("when"), name("t")), {"b": name("b") * number(3)})
    network = replace(
        network_of({"X": 0}, "0 -> X : b", "X -> 0 : d * X", b=9, d=1, when=1, half=1),
        events=(dose,),
        outputs={"flow": name("d") * name("X"), "b": name("b")},
        initial_rules={"d": number(0.7) / name("half"), "X": name("half") * number(10)},
    )
    parameters = {"when": [0, 1, 2.5, 4, 9, 1], "half": [0.1, 0.3, 1, 2, 0.7, 5], "b": range(6)}
    assert_as_alone(network, parameters, kicks=[Kick(1, 0.5)], method=method)
    assert_as_alone(network, {"when": [3, 2]}, {"X": [7, 700]}, method=method)


@pytest.mark.parametrize("tight_bounds", [False, True])
def test_time_in_rates(tight_bounds):
    forced = immigration_death().with_forcing("b", 0.5, 1)
    parameters = {"forcing omega": np.geomspace(0.1, 10, 11), "b": np.geomspace(100, 1, 11)}
    assert_as_alone(forced, parameters, tight_bounds=tight_bounds)


def test_rows_that_differ_a_hundredfold_against_the_closed_form(method):
    """Survivors are binomial and newcomers Poisson. Lanes take rows of all kinds in turn."""
    random, count = np.random.default_rng(1), 24_000
    b, d, start = (random.choice([low, 100 * low], count) for low in (2, 0.03, 5))
    table = {"parameters": {"b": b, "d": d}, "initial": {"X": start}}
    final = simulate(immigration_death(), t_end=1, seed=2, method=method, **table).final[:, 0]
    survival = np.exp(-d)
    new = b / d * (1 - survival)
    scores = (final - start * survival - new) / np.sqrt(start * survival * (1 - survival) + new)
    for kind in np.unique(b * d + start / 7 + b):
        chosen = scores[b * d + start / 7 + b == kind]
        assert_mean(np.column_stack([chosen, chosen**2]), [0, 1])


def test_chunks_parts_frames_and_the_reference(method, monkeypatch):
    frame = pd.DataFrame({"ψ_e": np.linspace(4, 9, 30), "m_r": 0.1}, index=range(50, 20, -1))
    starts = pd.DataFrame({"R": np.arange(30)})
    options = {"t_end": 1, "seed": 3, "times": [0, 1], "method": method}
    whole = simulate(CLONE, parameters=frame, initial=starts, **options)
    table = whole.to_pandas()
    assert list(table) == ["run", "time", "E", "R", "psi_e", "m_r"]
    np.testing.assert_array_equal(table["psi_e"], frame["ψ_e"].repeat(2))
    monkeypatch.setattr(rows, "_VALUES_IN_A_PART", 0)
    monkeypatch.setattr(rows, "_FEWEST_IN_A_PART", 7)
    for given_rows in (slice(None), slice(9, 25)):
        own, done = {"parameters": frame[given_rows], "initial": starts[given_rows]}, []
        part = simulate(CLONE, runs=range(9, 25), progress=done.append, **own, **options)
        np.testing.assert_array_equal(part.samples, whole.samples[9:25])
        np.testing.assert_array_equal(part.parameters["psi_e"], frame["ψ_e"][9:25])
        assert sum(done) == pytest.approx(16)
    *_, (_, last) = reference.trajectory(
        CLONE, t_end=1, seed=3, run=17, method=method, parameters=frame, initial=starts
    )
    np.testing.assert_array_equal(last, whole.final[17])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"s": [3, 3, 2.5]}}, r"row 2 \(counting from 0\): parameter s counts"),
        ({"parameters": {"a": [1, -1]}}, "row 1 .* a cannot be negative"),
        ({"parameters": {"a": [1, np.nan]}}, "row 1 .* a must be a finite number"),
        ({"parameters": {"a": np.ma.array([1, 2], mask=[0, 1])}}, "row 1 .* a must be a finite"),
        ({"parameters": {"a": [1, "x"]}}, r"row 1 .*\['a'\] must be one number, not 'x'"),
        ({"parameters": {"a": pd.array([1, None], "Int64")}}, "row 1 "),
        ({"initial": {"E": [1, 2, 1.5]}}, "row 2 .* count of E must be a whole number"),
        ({"initial": {"E": [1, 2, -1]}, "runs": range(1, 3)}, "row 2 .* not negative"),
        ({"parameters": {"psi": [1]}}, "unknown parameter 'psi'"),
        ({"parameters": {"E": [1]}}, "'E' is a species, so it belongs in `initial`"),
        ({"parameters": {"a": [1, 2]}, "initial": {"E": [1]}}, r"2 rows, but initial\['E'\] has 1"),
        ({"parameters": {"a": [1, 2, 3]}, "runs": 2}, "3 rows, but runs is 2"),
        ({"parameters": {"a": []}}, "has no rows"),
        ({"parameters": {"a": np.ones((3, 3))}}, "a number for each run"),
        ({"parameters": [1, 2]}, "a dictionary of arrays"),
    ],
)
def test_bad_rows(options, message):
    with pytest.raises(InputError, match=message):
        simulate(CLONE, t_end=1, seed=1, progress=pytest.fail, **options)


def test_a_bad_rate_is_named_with_the_values_of_its_own_run():
    with pytest.raises(InputError, match=r"row 1 .* 'r0' has the rate -2 at the start"):
        simulate(immigration_death(), t_end=1, seed=1, parameters={"b": [1, -2]})
    network = network_of({"X": 0}, "0 -> X : top - X", top=1)
    with pytest.raises(SimulationError, match=r"rate -0.5 at X = 3 \(run 1,"):
        simulate(network, t_end=99, seed=1, parameters={"top": [4, 2.5, 9]})


def test_many_short_runs_need_memory_for_their_rows_and_results_alone():
    def peak(count):
        table = {"psi_e": np.linspace(4, 9, count)}
        tracemalloc.start()
        simulate(CLONE, t_end=1e-3, seed=1, parameters=table, method="uniformized")
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(20)
    # A row has 8 bytes, and its results 33.
    assert (peak(400_000) - peak(200_000)) / 200_000 < 50
