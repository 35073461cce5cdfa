"""A place that runs seldom reach, but in which they stay for ages, sets the mean lifetime."""

from decimal import Decimal

import numpy as np
import pytest

from crossreg import Unresolvable, first_passage
from crossreg.methods.master_equation.attractors import find_attractors
from crossreg.methods.master_equation.exits import Exits
from crossreg.methods.master_equation.reach import count_bounds
from networks import chain_time, network_of

BIRTH, DEATH = "X -> 2 X : 4 * X * X / (X + 100)", "X -> 0 : X + X * X / 300"
EXACT = chain_time(lambda n: 4 * n * n / (n + 100), lambda n: n + n * n / 300, 4000, 2)
INFLUXES = ("0 -> B : m", "B -> 0 : B", "0 -> C : m", "C -> 0 : C")


@pytest.mark.parametrize(("m", "start"), [pytest.param(10, 10, marks=pytest.mark.slow), (0.01, 0)])
def test_a_well_beside_species_that_touch_nothing(m, start):
    network = network_of({"X": 2, "B": start, "C": start}, BIRTH, DEATH, *INFLUXES, m=m)
    assert pytest.approx(2.2104e73, rel=1e-4) == EXACT
    assert first_passage(network, "X").mean_time == pytest.approx(EXACT, rel=1e-6)


def test_a_well_among_three_coupled_species():
    """The two switches are in X's rate, but do not change its value."""
    switches = ("0 -> B : 1 - B", "B -> 0 : B", "0 -> C : 1 - C", "C -> 0 : C")
    network = network_of({"X": 2, "B": 0, "C": 0}, BIRTH, f"{DEATH} + 0 * B * C", *switches)
    assert first_passage(network, "X").mean_time == pytest.approx(EXACT, rel=1e-6)


@pytest.mark.parametrize(("others", "max_states"), [("B * C", 20_000), ("B", 5000), ("1", 500)])
def test_a_well_that_does_not_fit_is_named(others, max_states):
    death = f"{DEATH} + 0 * {others}"
    network = network_of({"X": 2, "B": 30, "C": 30}, BIRTH, death, *INFLUXES, m=30)
    with pytest.raises(Unresolvable, match=r"max_states is .* the stable point X = 761"):
        first_passage(network, "X", max_states=max_states)


def test_a_well_too_far_for_any_box_is_not_passed_over():
    network = network_of({"X": 2}, BIRTH, "X -> 0 : X + X * X / 1e12")
    with pytest.raises(Unresolvable, match=r"the stable point X = 3e\+12"):
        first_passage(network, "X")


def test_growth_beyond_a_threshold_makes_the_mean_infinite():
    with pytest.raises(Unresolvable, match=r"infinite.* counts of X grow for ever"):
        first_passage(network_of({"X": 2}, BIRTH, "X -> 0 : X"), "X")


def test_a_well_in_which_another_species_keeps_growing_has_no_fixed_point():
    network = network_of({"X": 2, "N": 0}, BIRTH, f"{DEATH} + 0 * N", "0 -> N : 1")
    with pytest.raises(Unresolvable, match="X = 761"):
        first_passage(network, "X", max_states=10_000)


def test_a_well_that_is_stable_only_because_its_enemy_is_gone():
    """The mean field calls X = 300 a saddle, since a predator could invade. But none is left."""
    reactions = ("X -> 2 X : 2 * X", "X -> 0 : X + X * X / 300 + X * P", "P -> 0 : P")
    network = network_of({"X": 2, "P": 30}, *reactions, "P -> 2 P : X * P / 100")
    assert "the stable point X = 300, P = 0" in [a.title for a in attractors_of(network)]


def test_a_distant_cycle_is_an_attractor():
    reactions = ("0 -> X : 100", "X -> Y : 3 * X", "Y -> X : X * X * Y / 1e4", "X -> 0 : X")
    (cycle,) = attractors_of(network_of({"X": 2, "Y": 2}, *reactions))
    assert cycle.title.startswith("the cycle")
    assert cycle.highest[0] > 300


def test_a_rare_switch_that_the_mean_field_averages_away():
    """One run in 1e12 turns the gene on for 1e13 units of time, during which X is safe."""
    gene = "0 -> G : 1e-12 * (1 - G) * (X == 1)", "G -> 0 : 1e-13 * G"
    network = network_of({"X": 1, "G": 0}, *gene, "0 -> X : 200 * G * (G > 0.99)", "X -> 0 : X")
    # From X = 1 with the gene on, X is lost at once in about one case of 200.
    assert first_passage(network, "X").mean_time == pytest.approx(1 + 10 * 0.995, rel=1e-4)


def test_a_well_that_cannot_be_reached_is_no_obstacle():
    """Y would feed X without end, but there is no Y and nothing makes the first."""
    reactions = ("Y -> 2 Y : 2 * Y", "Y -> 0 : Y + Y * Y / 1e9", "0 -> X : Y", "X -> 0 : X")
    result = first_passage(network_of({"X": 3, "Y": 0}, *reactions), "X")
    assert result.mean_time == pytest.approx(1 + 1 / 2 + 1 / 3)

    gated = network_of({"X": 2}, f"{BIRTH} * (abs(X - 20) > 0.5)", "X -> 0 : X + X * X / 1e12")
    births = lambda n: 4 * n * n / (n + 100) * (n < 20)  # noqa: E731
    exact = chain_time(births, lambda n: n + n * n / Decimal("1e12"), 20, 2)
    assert attractors_of(gated) == []
    assert first_passage(gated, "X").mean_time == pytest.approx(exact, rel=1e-12)


def test_bounds_on_the_counts():
    network = network_of(
        {"A": 5, "B": 0, "C": 0, "D": 7, "F": 1},
        *("A -> 0 : A * (A > 2)", "B -> B + C : B", "C -> C + B : C"),
        *("0 -> 3 D : D < 20", "F -> 2 F : F * (D > 21)"),
    )
    np.testing.assert_array_equal(count_bounds(network), [[2, 0, 0, 7, 1], [5, 0, 0, 22, np.inf]])


def attractors_of(network):
    return find_attractors(network, Exits.of(network, network.species[0]))
