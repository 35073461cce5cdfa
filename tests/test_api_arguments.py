"""The public functions, with the arguments that a user of NumPy or pandas would try."""

import copy
import json
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import crossreg
from crossreg import InputError, Kick, Network, first_passage, simulate, solve_ode
from networks import assert_mean, immigration_death, network_of

DECAY = network_of({"E": 1, "S": 2, "ES": 3}, "E -> 0 : E", "S -> 0 : S", "ES -> 0 : ES")
PAIR = network_of({"A": 5, "B": 7}, "0 -> A : k", "A -> B : A", "B -> 0 : B", k=3)
BASE = {"t_end": 1, "seed": 1, "runs": 4, "times": [0.5, 1]}


def test_a_string_is_one_species():
    three_deaths = 1 + 1 / 2 + 1 / 3
    assert first_passage(DECAY, "ES").mean_time == pytest.approx(three_deaths)
    runs = simulate(DECAY, t_end=99, seed=1, runs=2000, stop_on_extinction="ES")
    assert_mean(runs.end_time, three_deaths)
    with pytest.raises(InputError, match="unknown species 'Es'; did you mean 'ES'"):
        first_passage(DECAY, "Es")


def test_letters_that_name_no_single_species_are_read_with_a_warning(caplog):
    assert first_passage(DECAY, "SE").mean_time == first_passage(DECAY, ["S", "E"]).mean_time
    assert "read as ['S', 'E']" in caplog.text


@pytest.mark.parametrize(
    "change",
    [
        lambda n: n.parameters.__setitem__("k", 2),
        lambda n: n.parameters.update(k=2),
        lambda n: n.initial.pop("A"),
        lambda n: n.reactions[1].products.__setitem__("B", 2),
        lambda n: n.initial_rules.setdefault("A"),
    ],
)
def test_a_network_cannot_be_half_changed(change):
    for network in (PAIR, pickle.loads(pickle.dumps(PAIR)), copy.deepcopy(PAIR)):
        with pytest.raises(InputError, match="with_parameters"):
            change(network)
    with pytest.raises(ValueError, match="read-only"):
        PAIR.stoichiometry[0, 0] = 2


def test_copies_of_the_parameters_are_ordinary():
    network = PAIR.with_parameters(k=np.int64(4))
    assert json.dumps(network.parameters) == '{"k": 4}'
    for values in (network.parameters.copy(), copy.copy(network.parameters)):
        values["k"] = 5
        assert network.with_parameters(**values).parameters == {"k": 5}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ({"runs": 1e3}, {"runs": 1000}),
        ({"runs": np.int32(3), "seed": 2.0}, {"runs": 3, "seed": 2}),
        ({"runs": np.arange(5, 9)}, {"runs": range(5, 9)}),
        ({"kicks": [(0.5, 0.8)]}, {"kicks": [Kick(0.5, 0.8)]}),
        ({"kicks": np.array([[0.5, 0.8]])}, {"kicks": Kick(0.5, 0.8)}),
        ({"kicks": [(1 + 2e-16, 0.5)]}, {"kicks": [Kick(1, 0.5)]}),
        ({"t_end": np.array(1.0), "times": pd.Series([0.5, 1], index=[7, 3])}, {}),
        ({"t_end": Fraction(1), "kicks": None, "stop_on_extinction": None, "lanes": 8.0}, {}),
        ({"stream": 3}, {"stream": (3.0,)}),
        (
            {"t_end": 0.7, "times": np.arange(8) * 0.1},
            {"t_end": 0.7, "times": [*np.arange(7) * 0.1, 0.7]},
        ),
    ],
)
def test_other_forms_give_the_same_runs(typed, meant, method):
    first, second = (simulate(PAIR, **BASE | given, method=method) for given in (typed, meant))
    assert first.runs == second.runs
    np.testing.assert_array_equal(first.samples, second.samples)


def test_a_chosen_seed_is_recorded():
    seeds = [None, None, *[np.random.default_rng(1)] * 2, np.random.RandomState(1)]
    ensembles = [simulate(PAIR, **BASE | {"seed": seed}) for seed in seeds]
    assert len({runs.seed for runs in ensembles}) == len(seeds)
    for runs in ensembles:
        again = simulate(PAIR, **BASE | {"seed": runs.seed})
        np.testing.assert_array_equal(again.samples, runs.samples)
    assert simulate(PAIR, **BASE | {"seed": np.random.default_rng(1)}).seed == ensembles[2].seed


def test_an_ensemble_that_cannot_fit_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"1,000,000,000 runs .* 1\.6e\+04 GB .*runs=range"):
        simulate(PAIR, t_end=1, seed=1, runs=1e9, times=np.linspace(0, 1, 1000))


def test_a_state_may_be_given_by_name():
    expected = solve_ode(PAIR, [0, 1], [1, 7])
    for start in ({"A": 1}, pd.Series({"B": 7, "A": 1}), pd.Series([1, 7])):
        np.testing.assert_array_equal(solve_ode(PAIR, [0, 1], start), expected)
        assert PAIR.starting_at(start).initial == {"A": 1, "B": 7}
        assert PAIR.drift(start).tolist() == [2, -6]
    assert solve_ode(immigration_death(), [0], 3).tolist() == [[3]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate(PAIR, **BASE | {"runs": 2.5}), "runs must be a positive whole number"),
        (lambda: simulate(PAIR, **BASE | {"times": 50}), "np.linspace"),
        (lambda: simulate(PAIR, **BASE | {"times": [1.001]}), "go on to 1.001"),
        (lambda: simulate(PAIR, **BASE | {"seed": "a"}), "a NumPy generator or None"),
        (lambda: simulate(PAIR, **BASE, kicks=(0.5, 0.8)), r"\[Kick\(time="),
        (lambda: simulate(PAIR, **BASE, progress="bar"), "a function"),
        (lambda: simulate("brusselator", **BASE), "load_model"),
        (lambda: solve_ode(PAIR, [1], [1]), r"each species \(A, B\)"),
        (lambda: solve_ode(PAIR, [np.inf]), "finite"),
        (lambda: PAIR.with_parameters(k=np.arange(9)), r"one number, not an array of shape \(9,\)"),
        (lambda: PAIR.rates([1, 1], {"K": 2}), "did you mean 'k'"),
        (lambda: crossreg.phase_of(PAIR), "species E and R"),
        (lambda: crossreg.stable_point(crossreg.cross_regulation(), "tolerent"), "'tolerant'"),
        (lambda: crossreg.limit_cycle(PAIR, [1, 1], 0), "positive"),
        (lambda: crossreg.esa_first_order(PAIR), "stable_point"),
    ],
)
def test_a_refusal_says_what_to_write(call, message):
    with pytest.raises(InputError, match=message):
        call()


def odd_values():
    numbers = [None, "x", 2.0, 2.5, -1, np.nan, np.inf, 2j, np.float32(2), np.array([2.0])]
    collections = [np.ones((2, 2)), [], [1, 2, 3], [None], {"A": 3}, pd.Series([1.0, 2]), iter([1])]
    return [*numbers, *collections, np.random.default_rng(1), PAIR]


def test_no_argument_gives_a_raw_error():
    point, single = crossreg.stable_point(PAIR), immigration_death(start=2, birth=1)
    more = {"kicks": (), "stop_on_extinction": (), "stream": (), "lanes": 8, "method": "direct"}
    text = {"species": {"A": 1}, "parameters": {}, "reactions": {"death": ("A -> 0", "A")}}
    calls = {
        simulate: {"network": PAIR, **BASE, **more, "progress": None},
        first_passage: {
            "network": single,
            "until_extinct": "X",
            "tolerance": 0.1,
            "max_states": 1e4,
        },
        solve_ode: {"network": PAIR, "times": [1], "start": None},
        crossreg.limit_cycle: {"network": PAIR, "start": [1, 1], "settle": 3, "points": 5},
        crossreg.stable_point: {"network": crossreg.cross_regulation(), "kind": None},
        crossreg.phase_of: {"network": crossreg.cross_regulation(), "theory": "mean_field"},
        crossreg.esa_resummed: {"point": point},
        crossreg.load_model: {"source": "brusselator", "scale": None},
        crossreg.read_table: {"path": "absent"},
        crossreg.cross_regulation: {"s": 3},
        Network.from_text: {"title": "decay", **text},
        PAIR.with_initial: {"A": 1},
        PAIR.with_forcing: {"parameter": "k", "amplitude": 0.1, "omega": 1},
        PAIR.starting_at: {"state": [1, 2]},
        PAIR.jacobian: {"states": [1, 2]},
        point.correlation: {"lags": [0]},
        point.power: {"species": "A", "omega": [1]},
    }
    raw = []
    for function, arguments in calls.items():
        for key, value in ((key, value) for key in arguments for value in odd_values()):
            try:
                function(**arguments | {key: value})
            except crossreg.CrossregError:
                pass
            except Exception as error:
                raw.append((function.__name__, key, value, error))
    assert not raw
