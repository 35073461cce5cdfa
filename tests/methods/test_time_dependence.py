"""Rates that depend on time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from test_kernel import assert_matches_reference
from test_random import run_vector_code

from crossreg import Kick, SimulationError, simulate
from crossreg.codegen.lowering import lower
from crossreg.model.bounds import upper_bounds
from crossreg.model.calculus import unroll_powers
from crossreg.model.expression import Evaluator, Expr, name, number
from crossreg.model.parser import parse_expression
from networks import assert_moments, network_of


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        ("3 * (1 + sin(2 * t))", lambda t: 3 * t + 1.5 * (1 - np.cos(2 * t))),
        ("t^2", lambda t: t**3 / 3),
        ("9 * exp(-t)", lambda t: 9 * (1 - np.exp(-t))),
        ("where(t > 2, 5, 0)", lambda t: 5 * (t - 2).clip(min=0)),
        ("8 * t / (1 + t)", lambda t: 8 * (t - np.log1p(t))),
    ],
)
def test_inhomogeneous_poisson_process(rate, integral):
    times = np.array([0.4, 1.9, 2.5, 4])
    result = simulate(
        network_of({"X": 0}, f"0 -> X : {rate}"), t_end=4, seed=1, runs=60_000, times=times
    )
    increments, means = np.diff(result["X"], prepend=0), np.diff(integral(times), prepend=0)
    assert_moments(increments, means, means)


def test_first_passage_under_a_periodic_hazard():
    network = network_of({"X": 1}, "X -> 0 : X * (1 + cos(5 * t))")
    times = simulate(network, t_end=99, seed=1, runs=60_000, stop_on_extinction="X").end_time
    assert stats.kstest(times, lambda t: 1 - np.exp(-t - np.sin(5 * t) / 5)).pvalue > 1e-4


def test_same_trajectories_as_the_scalar_version():
    network = network_of({"X": 4}, "0 -> X : 6 * (1 + sin(t)) / (1 + X / 9)", "X -> 0 : X * t / 5")
    assert_matches_reference(network, runs=2, t_end=9, seed=3, kicks=[Kick(4, 0.5)])


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("9 * sin(t)", "'r0' has the rate -"),
        ("2 - t", "'r0' has the rate -"),
        ("5 * sqrt(sin(t))", "'r0' has the rate nan"),
        ("1 / abs(3 - t)", "'r0' depends on time and has no finite bound"),
    ],
)
def test_what_cannot_be_simulated_exactly_is_named(rate, message):
    with pytest.raises(SimulationError, match=message):
        simulate(network_of({"X": 0}, f"0 -> X : {rate}"), t_end=6, seed=1, runs=20)


@pytest.mark.parametrize(
    ("rate", "t_end", "mean"),
    [
        ("100 / (1 + (t - 50)^2)", 100, 200 * np.arctan(50)),
        ("1000 * exp(-((t - 500) / 0.01)^2)", 1000, 10 * np.sqrt(np.pi)),
        ("100 * exp(-((t - 50) / 0.3)^2)", 60, 30 * np.sqrt(np.pi)),
        ("1e10 * (t > 700) * (t < 700 + 2^-30)", 1000, 1e10 * 2.0**-30),
    ],
)
def test_late_and_narrow_pulses(rate, t_end, mean):
    network = network_of({"X": 0}, f"0 -> X : {rate}")
    result = simulate(network, t_end=t_end, seed=1, runs=4000)
    assert_moments(result.final, mean, mean)
    assert result.events.mean() < 10_000
    other_cut = simulate(network, t_end=t_end, seed=1, runs=range(5, 9), times=[1, t_end / 2])
    np.testing.assert_array_equal(other_cut.final, result.final[5:9])


def test_tight_bounds_from_the_start():
    """X dies in bursts, each with the hazard 2 ∫ sin^64 over half a turn."""
    network = network_of({"X": 400}, "X -> 0 : 2 * X * sin(t)^64")
    result = simulate(network, t_end=2 * np.pi, seed=1, runs=4000, tight_bounds=True)
    alive = np.exp(-4 * np.pi * np.prod(1 - 1 / np.arange(2, 65, 2)))
    assert_moments(result.final, 400 * alive, 400 * alive * (1 - alive))
    assert result.events.mean() < 3 * 400
    assert_matches_reference(network, runs=2, t_end=2, seed=3, tight_bounds=True)


@pytest.mark.parametrize(
    ("rate", "final", "steps"),
    [
        ("1000 * exp(-((t - 50) / 0.6)^2)", [962, 938, 916], 1834544),
        ("100 / (4 + (t - 50)^2)", [130, 140, 137], 1594),
        ("50 * sin(t)^8", [604, 590, 578], 10174),
    ],
)
def test_a_run_that_the_loose_bound_can_finish_keeps_it(rate, final, steps):
    """These are the runs of the first release, however wasteful."""
    network = network_of({"X": 3}, f"0 -> X : {rate}", "X -> 0 : 0.01*X")
    result = simulate(network, t_end=60, seed=3, runs=3, kicks=[Kick(7, 0.5)])
    assert (result.final[:, 0].tolist(), result.events.sum()) == (final, steps)


def test_a_rate_may_turn_negative_after_the_end():
    network = network_of({"X": 0}, "0 -> X : 50 * (2 - t)")
    assert_moments(simulate(network, t_end=2, seed=1, runs=5000).final, 100, 100)


FORMS = ["({} + {})", "({} - {})", "({} * {})", "({} / {})", "min({}, {})", "max({}, -{})"]
FORMS += ["abs({})^(0.3 + abs({}))", "(sin({}) + exp({} / 9))", "where({} < 1, {}, t)"]
FORMS += ["({}^2 - floor({}))", "(sqrt(abs({})) + log(1 + abs({})))", "({} == {})"]
FORMS += ["(cos(3 * {}) - sin({})^4)"]
FORMULAS = st.recursive(
    st.sampled_from(["t", "t", "2", "-0.7"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=8,
)


@given(st.lists(FORMULAS, min_size=5, max_size=5), st.floats(0, 3), st.floats(0, 3), st.booleans())
def test_bounds_are_true(formulas, start, length, tight):
    rates = unroll_powers([parse_expression(text, {"t": name("t")}) for text in formulas], {})
    bounds = Evaluator(upper_bounds(rates, number(start + length), tight))({"t": start})
    values = Evaluator(rates)({"t": np.linspace(start, start + length, 50)})
    assert not np.any(values > bounds + 1e-12 * np.abs(np.nan_to_num(bounds)) / 2)


@given(st.lists(st.floats(-3, 3), min_size=3, max_size=3))
def test_the_loose_bound_of_a_product_is_its_largest_value_to_the_bit(factors):
    """A seed's runs depend on the last bit of it."""
    values = dict(zip("xyz", factors, strict=True))
    rate = parse_expression("(1 + sin(t) / 4) * x * y * z", {key: name(key) for key in "txyz"})
    (bound,) = Evaluator(upper_bounds([rate], number(1)))({"t": 0, **values})
    assert bound == max(wave * factors[0] * factors[1] * factors[2] for wave in (0.75, 1.25))


@pytest.mark.parametrize("function", ["sin", "cos"])
def test_inline_sine(function):
    def apply(rows):
        root = Expr(function, name("x"))
        return [lower(row.function, [root], {"x": row}, None)[0] for row in rows]

    random = np.random.default_rng(1)
    angles = np.concatenate(
        [random.normal(size=128) * np.logspace(-3, 9, 128), np.arange(-64, 64) * np.pi / 2]
    )
    values = run_vector_code(apply, angles.reshape(32, 8), 32).ravel()
    np.testing.assert_allclose(values, getattr(np, function)(angles), rtol=0, atol=4e-16)
    assert np.abs(values).max() == 1


def test_a_wasteful_bound_gets_advice(caplog):
    network = network_of({"X": 0}, "0 -> X : 3e5 * (t > 700) * (t < 700.0001)")
    loose, tight = (simulate(network, t_end=1000, seed=1, tight_bounds=x) for x in (False, True))
    assert loose.events[0] > 1e7 > 1000 > tight.events[0]
    assert caplog.text.count("--tight-bounds") == 1
