"""Runs that empty, overflow or explode."""

from functools import partial

import numpy as np
import pytest
from test_kernel import assert_matches_reference

import crossreg
from crossreg import InputError, Kick, SimulationError, first_passage
from crossreg.methods.gillespie import runaway
from networks import assert_mean, network_of


@pytest.fixture
def simulate(method):
    return partial(crossreg.simulate, method=method)


@pytest.mark.parametrize("season", ["1", "(1 + sin(t))"])
def test_a_reaction_that_lacks_a_reactant_does_not_fire_at_0_over_0(method, season):
    laws = [f"S + I -> 2 I : 2 * {season} * S * I / (S + I)", "S -> 0 : 0.1 * S", "I -> 0 : I"]
    network = network_of({"S": 9, "I": 3}, *laws)
    result = assert_matches_reference(network, t_end=200, seed=1, method=method)
    assert not result.final.any()


def test_the_master_equation_agrees_about_0_over_0(simulate):
    network = network_of({"X": 3, "Y": 2}, "X -> 0 : X * X / X", "Y -> 0 : Y")
    assert first_passage(network, ["Y"]).mean_time == pytest.approx(1.5)
    result = simulate(network, t_end=99, seed=1, runs=4000, stop_on_extinction=["Y"])
    assert_mean(result.end_time, 1.5)


def test_0_over_0_with_its_reactants_present_is_an_error(simulate):
    with pytest.raises(SimulationError, match="'r0' has the rate nan"):
        simulate(network_of({"X": 3, "Y": 0}, "X -> 0 : X * Y / Y"), t_end=1, seed=1)


@pytest.mark.parametrize(
    ("start", "reaction", "kicks"),
    [
        (2**53 - 2, "0 -> X : 100", []),
        (2**53 - 1000, "0 -> 333 X : 100", []),
        (2**52, "X -> 0 : 1", [Kick(1, 3)]),
    ],
)
def test_counts_past_2_to_the_53_are_an_error(simulate, start, reaction, kicks):
    with pytest.raises(SimulationError, match=r"the count of X reaches 2\^53"):
        simulate(network_of({"Y": 1, "X": start}, reaction), t_end=1, seed=1, kicks=kicks)


def test_a_count_may_fall_from_2_to_the_53(simulate):
    result = simulate(network_of({"X": 2**53}, "X -> 0 : 100"), t_end=1, seed=1)
    assert 2**53 - result.final[0, 0] == result.events[0] > 50


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(runaway, "FIRST_LOOK_SECONDS", 0)


@pytest.mark.parametrize(
    ("reactions", "t_end"),
    [
        (["X -> 2 X : X"], 100),
        (["X -> 2 X : X", "X -> 0 : 0.9 * X"], 1e4),
        (["2 X -> 3 X : X^2"], 1),
        (["X -> 2 X : X * (1 + sin(t))"], 100),
    ],
)
def test_an_explosion_is_stopped_and_named(simulate, impatient, reactions, t_end):
    with pytest.raises(SimulationError, match=r"^X explodes"):
        simulate(network_of({"Y": 2000, "X": 100}, *reactions), t_end=t_end, seed=1, runs=2)


@pytest.mark.parametrize(
    ("reaction", "options"),
    [
        ("X -> 2 X : X * (1 - X / 5e6)", {}),
        ("X -> 2 X : X", {"kicks": [Kick(11, 0)]}),
        ("X + Y -> 2 X : X * (Y > 0)", {"stop_on_extinction": ["Y"]}),
    ],
)
def test_growth_that_ends_is_no_explosion(simulate, impatient, reaction, options):
    network = network_of({"Y": 5e6, "X": 100}, reaction)
    result = simulate(network, t_end=100, seed=1, **options)
    assert np.all(result.events > 4e6)


@pytest.mark.parametrize(("key", "message"), [("X", "no samples"), ("x", "did you mean 'X'")])
def test_samples_that_do_not_exist_are_explained(key, message):
    runs = crossreg.simulate(network_of({"X": 1}, "X -> 0 : X"), t_end=1, seed=1)
    with pytest.raises(InputError, match=message):
        runs[key]
