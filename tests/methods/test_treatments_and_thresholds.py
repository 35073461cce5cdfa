"""Kicks by species, and conditions that end a run: simulated, and by the master equation."""

import pickle

import numpy as np
import pytest

from crossreg import InputError, Kick, Unresolvable, cross_regulation, first_passage, simulate
from crossreg.methods.gillespie import reference
from crossreg.methods.master_equation import general
from networks import assert_mean, assert_moments, immigration_death, network_of, resized

STILL = network_of({"E": 25, "R": 40}, "E -> 0 : 0 * E")
SMALL = resized(cross_regulation(), 0.1).with_initial(E=133, R=245)


def test_keep_comes_before_add_and_spares_the_others(method):
    kicks = [Kick(1, {"E": 0.1}, {"E": 5}), Kick(2, add={"R": 300}), Kick(3, 0.5, {"E": 1}), (4, 0)]
    runs = simulate(STILL, t_end=4, seed=1, times=range(5), kicks=kicks, method=method)
    assert runs.samples[0].tolist() == [[25, 40], [7, 40], [7, 340], [5, 170], [0, 0]]


def test_each_run_may_have_its_own_dose(method):
    doses, options = np.arange(40) * 100, {"t_end": 2, "seed": 1, "method": method}
    kicks = [Kick(1, {"E": np.linspace(1, 0.1, 40)}, {"R": doses})]
    runs = simulate(SMALL, kicks=kicks, **options)
    alone = simulate(SMALL, runs=range(39, 40), kicks=[(1, {"E": 0.1}, {"R": 3900})], **options)
    *_, (_, last) = reference.trajectory(SMALL, run=39, kicks=kicks, **options)
    assert runs.final[39].tolist() == alone.final[0].tolist() == last.tolist()


def test_a_kick_is_still_a_pair():
    time, keep = Kick(10, 0.8)
    assert Kick(time, keep) == (10, 0.8) != Kick(10, 0.8, {"R": 1})
    kick = pickle.loads(pickle.dumps(Kick(1, add={"R": 3})))._replace(time=2)
    assert repr(kick) == "Kick(time=2, keep=1.0, add={'R': 3})"


@pytest.mark.parametrize(
    ("kick", "message"),
    [
        (Kick(1, {"T": 0.5}), "unknown species 'T'"),
        (Kick(1, {"E": -1}), r"keep\['E'\] must be finite and not negative"),
        (Kick(1, add={"R": 0.5}), "whole number of cells"),
        (Kick(1, add={"R": [1, -1]}), "row 1 .* whole number of cells"),
        (Kick(1, add=300), "add must be a dictionary"),
    ],
)
def test_bad_kicks(kick, message):
    with pytest.raises(InputError, match=message):
        simulate(STILL, t_end=2, seed=1, kicks=kick)


def test_pure_birth_stops_at_the_very_event(method):
    """Its time is a sum of exponential waits, and the thresholds differ a hundredfold."""
    network, tops = network_of({"X": 1}, "X -> 2 X : X", top=1), np.tile([3, 300], 8000)
    options = {"stop_when": "X ≥ top", "parameters": {"top": tops}, "method": method}
    runs = simulate(network, t_end=99, seed=1, times=[99], **options)
    assert runs.stopped.all()
    np.testing.assert_array_equal(runs["X"][:, 0], tops)
    for top in (3, 300):
        waits = 1 / np.arange(1, top)
        assert_moments(runs.end_time[tops == top], waits.sum(), np.sum(waits**2))


def test_a_condition_changes_nothing_before_it_holds(method):
    options = {"t_end": 9, "seed": 4, "runs": 50, "times": np.arange(10), "method": method}
    free = simulate(SMALL, **options)
    stopping = simulate(SMALL, stop_when=["E == 160", "E < 100 and R > 200"], **options)
    before = stopping.times < stopping.end_time[:, None]
    np.testing.assert_array_equal(stopping.samples[before], free.samples[before])
    assert set(stopping.final[stopping.stopped, 0]) == {99, 160}
    first = int(stopping.stopped.argmax())
    *_, (time, _) = reference.trajectory(
        SMALL, t_end=9, seed=4, run=first, method=method, stop_when="E == 160 or E < 100"
    )
    assert time == pytest.approx(stopping.end_time[first], rel=1e-12)


@pytest.mark.parametrize(("condition", "time"), [("R > 10", 0), ("R > 100", 2)])
def test_the_start_or_a_kick_can_meet_it(method, condition, time):
    kick = Kick(2, add={"R": 300})
    runs = simulate(STILL, t_end=2, seed=1, kicks=kick, stop_when=condition, method=method)
    assert (runs.stopped[0], runs.end_time[0]) == (True, time)


def test_the_response_time_of_a_small_clone(method):
    """The reference values are from a sparse LU of an independent prototype."""
    exact = first_passage(SMALL, ["E", "E >= 365"])
    assert exact.mean_time == pytest.approx(53.0520594, rel=1e-6)
    assert exact.exit_probability == pytest.approx(
        {"E": 0.00681358, "E >= 365": 0.99318642}, abs=1e-6
    )
    ends = {"stop_on_extinction": "E", "stop_when": "E >= 365"}
    runs = simulate(SMALL, t_end=1e4, seed=1, runs=6000, method=method, **ends)
    assert_mean(runs.end_time, exact.mean_time)
    assert_mean(runs.final[:, 0] == 365, exact.exit_probability["E >= 365"])


@pytest.mark.parametrize(
    ("birth", "condition", "top"),
    [(5, "X > 7", 8), (5, "X == 90", 90), (2e5, "X >= 201000", 201000)],
)
def test_climbing_against_its_recursion(birth, condition, top):
    step, total = 0.0, 0.0
    for count in range(top):
        total += (step := (1 + count * step) / birth)
    result = first_passage(immigration_death(0, birth, 1), condition)
    assert result.mean_time == pytest.approx(total, rel=2e-6)


def test_a_threshold_ends_growth_that_would_go_on_for_ever():
    """The gambler's ruin."""
    network = network_of({"X": 3}, "X -> 2 X : 2 * X", "X -> 0 : X")
    result = first_passage(network, ["X", "X >= 50000"])
    assert result.exit_probability["X"] == pytest.approx(1 / 8)


def test_the_two_solvers_agree_and_the_first_exit_wins_a_tie(monkeypatch):
    network = network_of({"X": 9, "Y": 9}, "0 -> X : 9", "X -> Y : X", "Y -> 0 : Y")
    ends = ["X + Y >= 70", "Y", "Y <= 0", "X > 4 * Y + 6"]
    few = first_passage(network, ends)
    monkeypatch.setattr(general, "_FEW_ON_A_LATTICE", 0)
    lattice = first_passage(network, ends)
    monkeypatch.setattr(general, "_FEW_ON_A_LATTICE", 5000)
    whole = first_passage(network, ends)
    for result in (few, lattice):
        assert result.mean_time == pytest.approx(whole.mean_time, rel=1e-6)
        assert result.exit_probability == pytest.approx(whole.exit_probability, abs=1e-6)
    assert whole.exit_probability["Y <= 0"] == 0 < whole.exit_probability["Y"]


def test_three_species_against_runs():
    reactions = ["0 -> A : 4", "A -> B : A", "B -> C : B", "C -> 0 : C * (1 + A / 9)"]
    network = network_of({"A": 0, "B": 0, "C": 0}, *reactions)
    runs = simulate(network, t_end=1e5, seed=1, runs=20_000, stop_when="C >= 6")
    assert_mean(runs.end_time, first_passage(network, "C >= 6").mean_time)


def test_a_threshold_that_some_runs_never_reach():
    with pytest.raises(Unresolvable, match="infinite"):
        first_passage(network_of({"X": 3}, "X -> 2 X : 2 * X", "X -> 0 : X"), "X >= 50")


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("E + R", "a number, and not a condition"),
        ("E = 0", "single ="),
        ("T > 5", "unknown name 'T'"),
        ("t > 5", "cannot use the time"),
        ("psi_e > 5", "names no species"),
        ("E >= ", "well-formed"),
        ("__import__('os') > 1", "not allowed"),
        (365, "a condition such as"),
    ],
)
def test_bad_conditions(condition, message):
    with pytest.raises(InputError, match=message):
        simulate(SMALL, t_end=1, seed=1, stop_when=condition)
    with pytest.raises(InputError, match=message):
        first_passage(SMALL, condition)


def test_a_condition_that_holds_at_the_start_has_no_passage():
    with pytest.raises(InputError, match="E > 5 is true already at the start, E = 133"):
        first_passage(SMALL, ["R", "E > 5"])
