import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossreg import InputError, cross_regulation
from networks import network_of, resized


def value_of(text, **parameters):
    return network_of({"X": 1}, f"0 -> X : {text}", **parameters).rates([1.0])[0]


def test_reference_rates():
    rates = cross_regulation(psi_r=2.2, psi_e=11).rates([100, 200])
    np.testing.assert_allclose(rates, [770.25462963, 29.28240741, 100, 20], rtol=1e-9)


@given(st.integers(1, 12), st.integers(0, 10**5), st.integers(0, 10**5))
def test_rates_are_the_papers_in_exact_arithmetic(s, e, r):
    x, y = Fraction(e, 1000), Fraction(r, 2000)
    z = 1 + x + y
    w1 = 11 * 1000 * x / (1 + x) * ((1 + x) / z) ** s
    w2 = 2 * 1000 * y / z * (1 - ((1 + y) / z) ** (s - 1))
    rates = cross_regulation(s=s, psi_r=2, psi_e=11).rates([e, r])
    np.testing.assert_allclose(rates, [float(w1), float(w2), e, r / 10], rtol=1e-9)


def assert_derivatives_match_differences(network, state):
    for k, step in enumerate(np.diag(1e-5 * (state + 1))):
        for function, exact in [
            (network.drift, network.jacobian(state)[:, k]),
            (network.jacobian, network.hessian(state)[k]),
        ]:
            difference = (function(state + step) - function(state - step)) / (2 * step[k])
            np.testing.assert_allclose(exact, difference, rtol=1e-5, atol=1e-9)


@given(st.integers(1, 6), st.floats(0, 5000), st.floats(0, 5000))
def test_derivatives_against_finite_differences(s, e, r):
    assert_derivatives_match_differences(cross_regulation(s=s), np.array([e, r]))


@pytest.mark.parametrize(
    "rate",
    [
        "exp(-X / Y) + log(X * Y)",
        "sqrt(X) * sin(Y) + cos(X * Y)",
        "X^2.5 / (1 + Y^-2) + Y^X",
        "abs(Y - X^3) + min(X^2, Y) + max(X, Y^2) + floor(X)",
        "where(X > Y, X, X * Y) + (X < Y)",
    ],
)
def test_derivatives_of_every_function(rate):
    network = network_of({"X": 1, "Y": 1}, f"Y -> X : {rate}")
    assert_derivatives_match_differences(network, np.array([1.7, 2.3]))


def test_clone_size_keeps_the_mean_field():
    network, state = cross_regulation(), np.array([300.0, 700.0])
    np.testing.assert_allclose(resized(network, 7).drift(7 * state), 7 * network.drift(state))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/2", 0.5),
        ("2^3^2", 512),
        ("2 * 3^2", 18),
        ("2**-1", 0.5),
        ("-2^2 + 5", 1),
        ("010 + 1e1 + .5", 20.5),
        ("lambda * gamma + in + E + None", 9),
        ("max(1, 5, 3) + pi", 5 + math.pi),
        ("(X >= 1) + (X == 2)", 1),
    ],
)
def test_expressions(text, expected):
    names = {"lambda": 2, "gamma": 3, "in": 1, "E": 1, "None": 1}
    assert value_of(text, **names) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gama * X", "reaction 'r0': unknown name 'gama'; did you mean 'gamma'"),
        ("epx(X)", "did you mean 'exp'"),
        ("exp(X, X)", "takes 1 argument"),
        ("X.real", "not allowed"),
        ("open('f')", "not allowed"),
        ("X[0]", "not allowed"),
        ("2 X", "not a well-formed"),
        ("X // 2", "not a well-formed"),
        ("0,5 * X", "not a well-formed"),
        ("exp(*X)", "not a well-formed"),
        ("", "not a well-formed"),
        ("1e999", "too large"),
        ("(" * 300 + "X" + ")" * 300, "nested more than"),
        ("-" * 3000 + "X", "nested more than"),
        ("X+" * 3000 + "X", "the limit is 4000"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_expressions(text, message):
    with pytest.raises(InputError, match=message):
        value_of(text, gamma=1)


@given(st.text("X12+-*/^() ,.<=e", max_size=12))
def test_any_text_is_a_number_or_one_message(text):
    try:
        outcome = value_of(text)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, float) or outcome.startswith("reaction 'r0': ")


@pytest.mark.parametrize("equation", ["X -> 2 X", "X -> X + X", "X->2X", "X -> 2*X"])
def test_spellings_of_an_equation(equation):
    assert network_of({"X": 1}, f"{equation} : X").stoichiometry.tolist() == [[1]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"s": 2.5}, "whole number"),
        ({"s": 0}, "whole number"),
        ({"m_e": -1}, "m_e cannot be negative"),
        ({"a": math.nan}, "finite"),
        ({"psie": 1}, "did you mean 'psi_e'"),
    ],
)
def test_bad_parameters(change, message):
    with pytest.raises(InputError, match=message):
        cross_regulation(**change)
