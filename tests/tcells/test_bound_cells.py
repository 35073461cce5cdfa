"""The model that counts the bound cells, against bisection and against explicit binding."""

import numpy as np
import pytest

from crossreg import Network, cross_regulation, fixed_points, load_model, simulate, stable_point
from crossreg.experiments.beyond import bound_cells
from crossreg.experiments.bound_variant import binding_model
from crossreg.methods.lna import Linearisation
from crossreg.tcells.bound_cells import counting_bound_cells
from crossreg.tcells.cross_regulation import clone_of_size
from crossreg.tcells.published import FLUCTUATION_SET
from networks import SIGMAS

BOUND = load_model("bound_cells")


def explicit_binding(release, **parameters):
    e, r = "(Eb / (a * s))", "(Rb / (a * s))"
    return Network.from_text(
        "explicit binding",
        species={"E": 0, "R": 0, "Eb": 0, "Rb": 0},
        parameters={**cross_regulation(**parameters).parameters, "release": release},
        reactions={
            "1": ("E -> Eb", "release * q_e * E * (a * s - Eb - Rb)"),
            "2": ("R -> Rb", "release * q_r * R * (a * s - Eb - Rb)"),
            "3": ("Eb -> E", "release * Eb"),
            "4": ("Rb -> R", "release * Rb"),
            "5": ("0 -> E", f"psi_e * a * {e} * (1 - {r})^(s - 1)"),
            "6": ("0 -> R", f"psi_r * a * {r} * (1 - (1 - {e})^(s - 1))"),
            "7": ("E -> 0", "m_e * E"),
            "8": ("R -> 0", "m_r * R"),
        },
    )


def four_counts(**parameters):
    """At the paper's tolerant point."""
    paper = cross_regulation(**parameters)
    free, p = min(fixed_points(paper)[2:], key=lambda x: x.state[0]).state, paper.parameters
    pull = free * [p["q_e"], p["q_r"]]
    return np.append(free, p["a"] * p["s"] * pull / (1 + pull.sum()))


def test_the_free_cells_are_right_with_few_sites_and_with_very_many():
    random, n = np.random.default_rng(1), 20_000
    q, totals = (
        10 ** random.uniform(-6, 9, (2, n)) / 3000,
        3000 * 10 ** random.uniform(-6, 4, (2, n)),
    )
    # The hardest states have just about as many cells as sites.
    totals[:, ::2] *= 3000 * (1 + random.normal(0, 1e-4, n // 2)) / totals[:, ::2].sum(axis=0)
    low, high = np.full(n, 1e-30), np.ones(n)
    for _ in range(70):
        empty = np.sqrt(low * high)
        too_many = empty * (1 + np.sum(q * totals / (1 + 3000 * q * empty), axis=0)) > 1
        low, high = np.where(too_many, [low, empty], [empty, high])
    rates = BOUND.rates(totals.T, {"q_e": q[0], "q_r": q[1]})
    np.testing.assert_allclose(
        rates[:, 2:].T / [[1], [0.1]], totals / (1 + 3000 * q * low), rtol=1e-9
    )
    assert rates.min() >= 0


@pytest.mark.parametrize("none", [{"a": 0}, {"q_e": 0, "q_r": 0}])
def test_without_binding_all_cells_are_free(none):
    np.testing.assert_allclose(BOUND.with_parameters(**none).rates([10, 20]), [0, 0, 10, 2])


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"psi_r": 2.2, "psi_e": 11}, -0.01843419 + 0.18886548j),
        ({"psi_r": 3, "psi_e": 13}, -0.01770523 + 0.21075968j),
        ({}, -0.05988425 + 0.04054567j),
        ({**FLUCTUATION_SET, "psi_r": 185.6, "psi_e": 198}, -0.10486174 + 0.53608045j),
    ],
)
def test_fast_explicit_binding_has_the_same_slow_eigenvalues(parameters, expected):
    point, counts = (
        stable_point(BOUND.with_parameters(**parameters), "tolerant"),
        four_counts(**parameters),
    )
    np.testing.assert_allclose(point.state, counts[:2] + counts[2:])
    assert point.eigenvalues[0] == pytest.approx(expected, abs=1e-8)
    slowest = Linearisation(explicit_binding(1e5, **parameters), counts).eigenvalues[0]
    assert slowest == pytest.approx(expected, rel=1e-4)


def test_runs_with_explicit_binding_relax_alike():
    size = clone_of_size(BOUND.parameters, 0.2)
    start = np.rint(four_counts(**size))
    # Doubled effectors, all of them free at first.
    explicit = (
        explicit_binding(50, **size).starting_at(start).with_initial(E=2 * start[0] + start[2])
    )
    totals = explicit.initial_state[:2] + explicit.initial_state[2:]
    options = {"t_end": 8, "runs": 400, "seed": 1}
    ends = simulate(explicit, **options).final
    slow, fast = (
        ends[:, :2] + ends[:, 2:],
        simulate(BOUND.with_parameters(**size).starting_at(totals), **options).final,
    )
    error = np.sqrt((slow.var(axis=0) + fast.var(axis=0)) / 400)
    assert np.all(np.abs(slow.mean(axis=0) - fast.mean(axis=0)) < SIGMAS * error)
    assert np.all(np.abs(np.log(slow.var(axis=0) / fast.var(axis=0))) < SIGMAS * np.sqrt(4 / 400))


def test_the_shipped_model_is_the_papers_in_the_free_cells():
    states = 10 ** np.random.default_rng(1).uniform(0, 5, (100, 2))
    derived = counting_bound_cells(cross_regulation(), BOUND)
    np.testing.assert_allclose(derived.rates(states), BOUND.rates(states), rtol=1e-9)


def test_where_phase_iv_survives():
    model = {"parameters": dict(cross_regulation().parameters)}
    table = bound_cells.count_survivors(
        model, binding_model(), [[0, 4], [0, 20]], 30, [0.1, 1 / 3, 1], [1, 5]
    )
    assert table["iv_free"].tolist() == [86] * 3 + [250] * 3
    assert table["iv_both"][[0, 1, 2, 5]].tolist() == [61, 14, 0, 112]
