"""The YAML form, and the shipped examples."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from crossreg import (
    InputError,
    cross_regulation,
    fixed_points,
    load_model,
    phase_of,
    simulate,
)
from crossreg.tcells.points import kind_of
from networks import assert_mean

SIR = """\
species: {S: N - 1, I: 1, R: 0}
parameters: {N: 1e2, lambda: 1/2, gamma: "0.25"}
expressions:
  force: lambda * I / N
reactions:
  - name: infection
    equation: S + I -> I + I
    rate: force * S
  - {equation: I -> R, mass_action: gamma}
"""


@pytest.fixture
def load(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "model.yaml").write_bytes(text.encode(encoding))
        return load_model(tmp_path / "model.yaml")

    return from_text


def test_a_small_file(load):
    network = load(SIR)
    assert network.initial == {"S": 99, "I": 1, "R": 0}
    assert network.stoichiometry.tolist() == [[-1, 0], [1, -1], [0, 1]]
    assert network.rates([50, 8, 0]).tolist() == [2, 2]
    assert network.with_parameters(N=10).initial["S"] == 9
    assert network.with_initial(S=5).with_parameters(N=10).initial["S"] == 5


def test_how_the_file_was_saved_does_not_matter(load):
    clean = load(SIR).describe()
    assert load(SIR.replace("\n", " # note\r\n"), "utf-8-sig").describe() == clean
    assert load(SIR, "utf-16").describe() == clean


def test_names_that_yaml_takes_for_other_things(load):
    network = load(
        "species: {NO: 1, on: 2, y: 3, null: 4}\nreactions: [{equation: NO -> on, rate: y * null}]"
    )
    assert (network.species, network.rates([1, 2, 3, 4])[0]) == (("NO", "on", "y", "null"), 12)


@pytest.mark.parametrize(("left", "ways"), [("0", 1), ("A", 5), ("A + A", 10), ("3 A + B", 70)])
def test_mass_action_counts_the_ways_to_choose_the_reactants(load, left, ways):
    network = load(
        f"species: {{A: 5, B: 7}}\nreactions: [{{equation: {left} -> B, mass_action: 1 + 2}}]"
    )
    assert network.rates([5, 7])[0] == pytest.approx(3 * ways)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "force * S",
            "forse * S",
            "reaction 'infection': unknown name 'forse'; did you mean 'force'",
        ),
        ("mass_action: gamma", "mass_action: gama", "reaction 'I -> R': .* did you mean 'gamma'"),
        ("I -> R", "I -> r", "unknown species 'r'; did you mean 'R'"),
        ("I -> R", "I <-> R", "reactants -> products"),
        ("I -> R", "1.5 I -> R", "a whole number"),
        ("mass_action: gamma", "rate: max(I, 1)", "quote a value that has a comma"),
        ("mass_action: gamma", "mass_action: 1) + (2", "not a well-formed"),
        (", mass_action: gamma", "", "either 'rate' or 'mass_action'"),
        ("force * S", "__import__('os').getcwd()", "not allowed"),
        ("reactions:", "reaction:", "did you mean 'reactions'"),
        ('"0.25"', '"0,25"', "parameters.gamma = 0,25 has a comma"),
        ('"0.25"', "1/0", "gamma must be a finite number"),
        ("I: 1,", "I: -1,", "initial count of I"),
        ("I: 1,", "I: 1, I: 2,", "'species.I' is given twice"),
        ("N: 1e2", "N: 1e2, S: 3", "'S' is defined more than once"),
        ("N: 1e2", "N: 1e2, t: 3", "'t' cannot be a name"),
        ("lambda * I / N", "force + 1", "definition of 'force' is circular: it uses 'force'"),
        ("reactions:", "require: [N < 50]\nreactions:", "requires N < 50"),
        (
            "R: 0",
            ", ".join(f"R{i}: 0" for i in range(200)),
            "202 species; a model must have from 1 to 100",
        ),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_names_the_file_and_the_cause(load, old, new, message):
    assert old in SIR
    with pytest.raises(InputError, match=rf"model\.yaml.*{message}"):
        load(SIR.replace(old, new))


def test_expressions_that_double_sixty_times_stay_small(load):
    doubling = "".join(f"  x{i + 1}: x{i} + x{i}\n" for i in range(60))
    network = load(
        f"species: {{x0: 1}}\nexpressions:\n{doubling}reactions: [{{equation: x0 -> 0, rate: x60}}]"
    )
    assert network.jacobian([1.0])[0, 0] == -(2.0**60)


def test_an_unknown_model_gets_the_nearest_name():
    with pytest.raises(InputError, match="did you mean 'brusselator'"):
        load_model("bruselator")


@given(st.floats(0.5, 2), st.floats(0.1, 0.95))
def test_brusselator_closed_forms(a, fraction):
    b, volume, omega = fraction * (1 + a * a), 1000, np.array([0, 0.5, 1, 3])
    (point,) = fixed_points(load_model("brusselator").with_parameters(a=a, b=b), integrate=False)
    gap = 1 + a * a - b
    np.testing.assert_allclose(point.state, [a * volume, b * volume / a])
    covariance = [[a * (1 + a * a + b), -2 * a * b], [-2 * a * b, b * (1 + a * a + b) / a]]
    np.testing.assert_allclose(point.covariance, volume * np.array(covariance) / gap, rtol=1e-8)
    power = 2 * a * ((1 + b) * omega**2 + a**4) / ((a * a - omega**2) ** 2 + (gap * omega) ** 2)
    np.testing.assert_allclose(point.power("X", omega), volume * power, rtol=1e-8)


def test_simulated_brusselator_has_that_covariance():
    network = load_model("brusselator").with_parameters(b=1)
    samples = simulate(network, t_end=110, seed=1, runs=160, times=np.arange(10, 110)).samples
    x, y = np.moveaxis(samples - samples.mean(axis=(0, 1)), -1, 0)
    # The LNA itself is off by a few parts in V.
    assert_mean(np.stack([x * x, x * y, y * y], -1).mean(axis=1), [3000, -2000, 3000], 10)


@pytest.mark.parametrize("s", [1, 2, 3, 5])
def test_hypergeometric_occupancy_against_scipy(s):
    """With these values a quarter of the 4 s sites hold an E cell, and half of them an R cell."""
    network = load_model("hypergeometric").with_parameters(s=s, a=4, q_e=1, q_r=1, psi_e=1, psi_r=1)
    none_of = [stats.hypergeom.pmf(0, 4 * s - 1, bound, s - 1) for bound in (2 * s, s)]
    np.testing.assert_allclose(
        network.rates([1, 2])[:2], [none_of[0], 2 * (1 - none_of[1])], atol=1e-14
    )


def test_variants_reduce_to_the_papers_model():
    state, paper = [700, 2100], cross_regulation()
    np.testing.assert_allclose(load_model("hypergeometric").rates(state), paper.rates(state), 1e-3)
    np.testing.assert_allclose(
        load_model("thymic_influx").drift(state) - paper.drift(state), [0, 0.05]
    )


def test_a_few_imported_cells_do_not_make_a_clone_tolerant():
    network = load_model("thymic_influx")
    stable = [point for point in fixed_points(network) if point.stable]
    assert [(kind_of(point), point.state[1] < 5) for point in stable] == [
        ("tolerant", False),
        ("responsive", True),
    ]
    points = {"0": (2, 0.5), "I": (0.5, 9), "II": (2, 5), "III": (1, 5.5), "IV": (3, 13)}
    for phase, (psi_r, psi_e) in points.items():
        assert phase_of(network.with_parameters(psi_r=psi_r, psi_e=psi_e)) == phase


def test_a_network_can_be_sent_to_another_process():
    network = load_model("thymic_influx")
    assert pickle.loads(pickle.dumps(network)).describe() == network.describe()


def test_a_name_with_a_sign_is_told_what_a_name_may_have(tmp_path):
    (tmp_path / "m.yaml").write_text(
        "species: {CD4+: 10}\nreactions: [{equation: CD4+ -> 0, mass_action: 1}]"
    )
    with pytest.raises(
        InputError, match=r"'CD4\+' cannot be a name: .* only letters, digits and _"
    ):
        load_model(tmp_path / "m.yaml")
