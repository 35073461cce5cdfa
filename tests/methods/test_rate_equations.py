"""One solution of the rate equations, against closed forms."""

import numpy as np
import pytest

from crossreg import SimulationError, solve_ode
from networks import network_of


def test_a_dose_is_not_stepped_over():
    network = network_of({"X": 0}, "0 -> X : 100 * (t > 50) * (t < 51)", "X -> 0 : 0.01 * X")
    assert solve_ode(network, [50, 100])[:, 0] == pytest.approx([0, 60.957], abs=1e-3)


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        ("1000 * exp(-((t - 500) / 0.01)^2)", 10 * np.sqrt(np.pi)),
        ("1 + 1e3 * exp(-((t - 777.7) / 1e-4)^2)", 1000 + 0.1 * np.sqrt(np.pi)),
        ("1e8 / (1 + ((t - 300) * 1e6)^2)", 100 * np.pi),
        ("1e7 * (t >= 900) * (t < 900 + 2^-20)", 1e7 * 2.0**-20),
        ("where(t - 24 * floor(t / 24) < 0.25, 8, 0)", 84),
        ("max(0, 1 - abs(t - 123) * 100)", 0.01),
        ("1 / (1 + exp(-(t - 600) * 999)) - 1 / (1 + exp(-(t - 600.5) * 999))", 0.5),
        ("sin(pi * t / 250)^512", 1000 * np.prod(1 - 1 / np.arange(2, 513, 2))),
        ("2 + sin(t)", 2001 - np.cos(1000)),
    ],
)
def test_pulses_of_any_shape(rate, integral):
    network = network_of({"X": 0}, f"0 -> X : {rate}")
    assert solve_ode(network, [1000])[0, 0] == pytest.approx(integral, rel=1e-6)


def test_a_pulse_that_acts_on_the_state():
    network = network_of({"X": 1000}, "X -> 0 : 20 * X * (t > 70) * (t < 70.1)")
    assert solve_ode(network, [100])[0, 0] == pytest.approx(1000 * np.exp(-2), rel=1e-8)


def test_a_species_far_below_the_others_keeps_its_digits():
    network = network_of({"A": 1, "B": 0}, "0 -> B : 1e-18 * A", "B -> 0 : B")
    assert solve_ode(network, [3])[0, 1] == pytest.approx(1e-18 * -np.expm1(-3), rel=1e-8, abs=0)


def test_a_rate_that_is_0_over_0_or_overflows():
    empty = network_of({"S": 0, "I": 0}, "S + I -> 2 I : S * I / (S + I)")
    assert solve_ode(empty, [1]).tolist() == [[0, 0]]
    steep = network_of({"X": 900}, "0 -> X : exp(X) / (1 + exp(X))")
    assert solve_ode(steep, [5])[0, 0] == pytest.approx(905)


def test_an_explosion_is_named():
    with pytest.raises(SimulationError, match=r"past t = 0\.1: X explodes"):
        solve_ode(network_of({"Y": 5, "X": 10}, "2 X -> 3 X : X^2"), [1])
