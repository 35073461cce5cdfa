"""Fixed points and their stability for any rate law, against closed forms and integration."""

import numpy as np
import pytest
from scipy.integrate import LSODA
from scipy.optimize import brentq
from scipy.special import expit

from crossreg import InputError, fixed_points, solve_ode
from crossreg.methods import analysis
from crossreg.methods.analysis import portrait_of, searched_points
from crossreg.methods.fixed_points.polish import without_rounding_traces
from crossreg.methods.survey import THEORIES, Survey
from networks import network_of


def assert_points(points, expected, rtol=1e-6):
    """`expected` is [(state, stability)], in order."""
    assert [point.stability for point in points] == [stability for _, stability in expected]
    for point, (state, _) in zip(points, expected, strict=True):
        np.testing.assert_allclose(point.state, np.atleast_1d(state), rtol=rtol, atol=0)


def one_species(*reactions, start=10):
    return network_of({"X": start}, *reactions)


SWITCH = brentq(lambda x: 10 + 2000 * expit(x - 900) - x, 850, 950)
STEEP_HILL = brentq(lambda x: 10 + 2000 / (1 + (900 / x) ** 300) - x, 850, 950)
DECAY = "X -> 0 : X"
LAWS = {
    "negative when full": (["0 -> X : 100 * (1 - X)", DECAY], [(100 / 101, "stable")]),
    "no loss": (["0 -> X : 3 * X * (1 - X / 50)"], [(0, "unstable"), (50, "stable")]),
    "Gompertz": (["0 -> X : X * log(400 / X)"], [(0, "unknown"), (400, "stable")]),
    "Allee": (
        ["0 -> X : X * (X / 20 - 1) * (1 - X / 90)"],
        [(0, "stable"), (20, "unstable"), (90, "stable")],
    ),
    "zero when full": (["0 -> X : max(0, 6 - X)", DECAY], [(3, "stable")]),
    "slope overflows": (["0 -> X : 1000 + 100 / (1 + exp(X - 10))", DECAY], [(1000, "stable")]),
    "rate overflows": (
        ["0 -> X : 10 + 2000 * exp(X - 900) / (1 + exp(X - 900))", DECAY],
        [(10, "stable"), (SWITCH, "unstable"), (2010, "stable")],
    ),
    "power overflows": (
        ["0 -> X : 10 + 2000 * X^300 / (900^300 + X^300)", DECAY],
        [(10, "stable"), (STEEP_HILL, "unstable"), (2010, "stable")],
    ),
    "limit at 0": (
        ["0 -> X : 100 / (1 + (40 / X)^2)", DECAY],
        [(0, "stable"), (20, "unstable"), (80, "stable")],
    ),
    "pairs": (
        ["2 X -> 0 : X * (X - 1) / 2", "X -> 0 : 0.1 * X"],
        [(0, "unstable"), (0.9, "stable")],
    ),
}


@pytest.mark.parametrize("law", LAWS)
def test_any_rate_law(law):
    reactions, expected = LAWS[law]
    assert_points(fixed_points(one_species(*reactions)), expected)
    # The maps have only the search.
    stable = [point for point in searched_points(one_species(*reactions)) if point.stable]
    assert_points(stable, [point for point in expected if point[1] == "stable"])


@pytest.mark.parametrize("amount", [1e-12, 1e-35, 1e-200, 0])
def test_a_species_behind_a_steep_switch(amount):
    threshold = 2000 + np.log(amount or 1e-300) * (1 if amount else 2.5)
    laws = ["0 -> A : 2000", "A -> 0 : A", f"0 -> B : 1 / (1 + exp(A - {threshold}))", "B -> 0 : B"]
    network = network_of({"A": 5, "B": 5}, *laws)
    expected = [([2000, amount * (amount > 1e-40)], "stable")]
    assert_points(searched_points(network), expected)
    assert_points(fixed_points(network), expected)


def test_three_logistic_populations():
    laws = ["{0} -> 2 {0} : {0} * (1 - {0} / 1000)", "{0} -> 0 : 0.1 * {0}"]
    network = network_of(dict.fromkeys("ABC", 10), *(x.format(k) for k in "ABC" for x in laws))
    points = searched_points(network)
    assert [point.stability for point in points] == ["unstable"] * 7 + ["stable"]
    np.testing.assert_allclose(points[-1].state, 900)


FAST_SLOW = ["0 -> A : 1e-3", "A -> B : k * A", "B -> A : k * B", "B -> 0 : 1e-5 * B"]


@pytest.mark.parametrize("k", [1e5, 1e6])
def test_rates_far_apart(k):
    network = network_of({"A": 0, "B": 0}, *FAST_SLOW, k=k)
    portrait = portrait_of(network)
    assert_points(portrait.points, [([100, 100], "stable")], rtol=1e-9)
    assert portrait.doubts == []
    assert portrait.points[0].eigenvalues[0] == pytest.approx(-5e-6, rel=1e-3)
    np.testing.assert_allclose(solve_ode(network, [2e5])[0], 100 * (1 - np.exp(-1)), rtol=1e-6)


def test_rates_far_apart_on_a_map():
    network = network_of({"A": 0, "B": 0}, *FAST_SLOW, k=1)
    survey = Survey.over(network, k=np.geomspace(1, 1e6, 40)[None])
    assert survey.count(survey.stable()).tolist() == survey.count(slice(None)).tolist() == [1] * 40


def test_a_slow_species_that_only_follows_a_fast_one():
    laws = ["0 -> A : 1e9", "A -> 0 : 1e8 * A", "0 -> B : 1e-6 * A", "B -> 0 : 1e-7 * B"]
    assert_points(searched_points(network_of({"A": 1, "B": 0}, *laws)), [([10, 100], "stable")])


def test_a_steep_toggle_has_each_point_once():
    laws = ["0 -> {0} : 100 / (1 + ({1} / 30)^80)", "{0} -> 0 : {0}"]
    network = network_of(
        {"A": 5, "B": 1}, *(x.format(*pair) for pair in ("AB", "BA") for x in laws)
    )
    assert sorted(point.stability for point in fixed_points(network)) == ["stable"] * 2 + [
        "unstable"
    ]


def test_amounts_in_moles():
    network = network_of(
        {"P": 5e-22, "D": 0}, "2 P -> D : 5e20 * P^2", "D -> 2 P : 0.2 * D", "0 -> 0 : 0"
    )
    monomers = 1e-22 * (np.sqrt(11) - 1)
    assert_points(fixed_points(network), [([monomers, (5e-22 - monomers) / 2], "stable")])
    assert solve_ode(network, [200])[0, 0] == pytest.approx(monomers, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("rate", "slope"),
    [
        ("100 / (1 + (40 / X)^2)", 0),
        ("X * (1 - exp(-3 * X)) / X", 3),
        ("where(X > 0, 2 * X / (1 + X), 0)", 2),
        ("max(0, 4 * X - X^2)", 4),
        ("X^2.5 / (1 + X^2.5)", 0),
        ("sqrt(X)", np.nan),
        ("5 * (X > 0)", np.nan),
    ],
)
def test_the_slope_at_0_is_a_limit_or_unknown(rate, slope):
    empty = searched_points(one_species(f"0 -> X : {rate}", DECAY))[0]
    assert empty.state == 0
    np.testing.assert_allclose(empty.eigenvalues.real, slope - 1)
    assert empty.stability == ("unknown" if np.isnan(slope) else "unstable" if slope else "stable")


def test_a_slope_that_depends_on_the_direction_is_unknown():
    laws = ["S + I -> 2 I : 2 * S * I / (S + I)", "S -> 0 : 0.1 * S", "I -> 0 : I"]
    assert_points(fixed_points(network_of({"S": 100, "I": 10}, *laws)), [([0, 0], "unknown")])


def predator_prey():
    laws = ["X -> 2 X : a * X", "X + Y -> 2 Y : 0.004 * X * Y", "Y -> 0 : d * Y"]
    return network_of({"X": 100, "Y": 200}, *laws, a=1.1, d=0.4)


def test_a_centre_is_marginal_and_has_no_covariance():
    points = searched_points(predator_prey())
    assert_points(points, [([0, 0], "unstable"), ([100, 275], "marginal")])
    assert not points[1].stable
    assert np.isnan(points[1].covariance).all()


def test_a_centre_is_marginal_in_every_cell_and_theory():
    a, d = np.meshgrid(np.geomspace(0.01, 30, 40), np.geomspace(0.02, 9, 30))
    survey = Survey.over(predator_prey(), a=a, d=d)
    interior = survey.roots.states.all(axis=1)
    assert interior.sum() == a.size
    for theory in THEORIES:
        assert set(survey.stability(theory)[interior]) == {"marginal"}


@pytest.mark.parametrize(
    ("reactions", "stability"),
    [
        (["X -> 2 X : (0.1 + 0.2) * X", "X -> 0 : 0.3 * X + X^2"], "marginal"),
        (["X -> 2 X : (0.3 + 1e-12) * X", "X -> 0 : 0.3 * X + X^2"], "unstable"),
        (["X -> 2 X : (0.3 - 1e-12) * X", "X -> 0 : 0.3 * X + X^2"], "stable"),
        (["0 -> X : 0.49 + X^2", "X -> 0 : 1.4 * X"], "marginal"),
    ],
    ids=["balanced", "just above", "just below", "fold"],
)
def test_rounding_never_decides(reactions, stability):
    assert fixed_points(one_species(*reactions, start=0))[0].stability == stability


def test_integration_adds_what_the_search_missed_and_says_so(monkeypatch):
    monkeypatch.setattr(analysis, "searched_points", lambda _: [])
    reactions, expected = LAWS["Allee"]
    portrait = portrait_of(one_species(*reactions))
    assert_points(portrait.points, expected)
    assert "3 of the points escaped the search" in portrait.doubts[0]


@pytest.mark.slow
def test_a_cycle_is_reported():
    """Van der Pol's oscillator about (50, 50), whose period at μ = 1 is 6.6633."""
    laws = ["0 -> X : Y - 50", "0 -> Y : (1 - (X - 50)^2) * (Y - 50) - (X - 50)"]
    portrait = portrait_of(network_of({"X": 51, "Y": 50}, *laws))
    assert_points(portrait.points, [([50, 50], "unstable")])
    cycle = portrait.other_attractors[0]
    assert (portrait.from_start.kind, cycle.kind) == ("oscillation", "oscillation")
    assert cycle.period == pytest.approx(6.6633, rel=2e-3)
    assert cycle.highest[0] == pytest.approx(52.0086, abs=2e-3)


@pytest.mark.parametrize(
    ("reaction", "kind"),
    [("X -> 2 X : X", "growth"), ("2 X -> 3 X : X^2", "growth"), ("X -> 0 : 1", "negative")],
)
def test_a_solution_that_leaves_is_reported(reaction, kind):
    course = portrait_of(one_species(reaction)).from_start
    assert (course.kind, course.species) == (kind, ("X",))


@pytest.mark.slow
def test_a_solvers_failure_is_not_taken_for_growth():
    laws = [
        "T -> 2 T : .5 * T * (1 - 1e-9 * T)",
        "0 -> L : 1e3",
        "L -> 0 : .02 * L + 3e-10 * L * T",
    ]
    kill = "T -> 0 : 2 * (L / T)^1.5 / (0.25 + (L / T)^1.5) * T"
    assert portrait_of(network_of({"T": 1e6, "L": 100}, *laws, kill)).other_attractors == []


def test_of_a_line_of_fixed_points_the_one_that_the_start_rests_at_is_listed():
    network = network_of({"S": 990, "I": 10, "R": 0}, "S + I -> 2 I : 0.002 * S * I", "I -> R : I")
    portrait = portrait_of(network)
    spared = brentq(lambda s: s - 990 * np.exp(-0.002 * (1000 - s)), 0, 500)
    point = portrait.points[portrait.index_of(portrait.from_start.state)]
    assert_points([point], [([spared, 0, 1000 - spared], "marginal")])
    assert ("S", "R") in portrait.not_isolated


def test_a_large_model_gets_its_resting_state_and_lna():
    """Every species of a linear chain is Poisson."""
    names = [f"X{i}" for i in range(40)]
    steps = [
        f"{a} -> {b} : {i + 1} * {a}"
        for i, (a, b) in enumerate(zip(names, [*names[1:], 0], strict=True))
    ]
    portrait = portrait_of(network_of(dict.fromkeys(names, 0), "0 -> X0 : 600", *steps))
    means = 600 / np.arange(1, 41)
    assert_points(portrait.points, [(means, "stable")])
    np.testing.assert_allclose(portrait.points[0].covariance, np.diag(means), atol=1e-8)
    assert "beyond 12 species" in portrait.doubts[0]


def test_time_in_a_rate_is_refused():
    with pytest.raises(InputError, match="depend on time has no fixed points"):
        fixed_points(one_species("0 -> X : 1 + sin(t)", DECAY))


FORMS = [
    "0 -> {a} : {k} * {K}",
    "{a} -> {b} : {k} * {a}",
    "{a} -> 2 {a} : {k} * {a} * (1 - {a} / {K})",
    "{a} -> 2 {a} : {k} * {a} * (1 - ({a} + {b}) / {K})",
    "{a} -> 2 {a} : {k} * {a} * {b} / ({K} + {b})",
    "0 -> {a} : {k} * {K} * {b}^4 / ({K}^4 + {b}^4)",
    "0 -> {a} : {k} * {K} / (1 + exp(({b} - {K}) / 5))",
    "0 -> {a} : {k} * max(0, {K} - {b})",
    "{a} + {b} -> {b} : {k} * {a} * {b} / {K}",
    "{a} + {b} -> 2 {b} : {k} * {a} * {b} / (1e-3 + {a} + {b})",
]


def random_network(seed):
    random = np.random.default_rng(seed)
    names = list("ABCD"[: random.integers(2, 5)])
    laws = [f"{key} -> 0 : {10 ** random.uniform(-2, 0):.3g} * {key}" for key in names[1:]]
    for form in random.choice(FORMS, 2 * len(names)):
        a, b = random.choice(names, 2, replace=False)
        k, size = 10 ** random.uniform([-1, 1], [1, 4])
        laws.append(form.format(a=a, b=b, k=f"{k:.3g}", K=f"{size:.3g}"))
    laws.append(f"A -> 0 : A^2 / {10 ** random.uniform(2, 4):.3g}")
    return network_of({key: int(random.integers(1, 500)) for key in names}, *laws), random


def resting_states(network, random):
    """By SciPy alone, from starts that crossreg does not know."""

    def slope(_, state):
        return network.drift(state)

    for start in 10 ** random.uniform(0, 4, (2, len(network.species))):
        solver = LSODA(slope, 0, start, 1e6, rtol=1e-6, atol=1e-12)
        for _ in range(1500):
            if solver.status == "running" and solver.y.min() > -1e-9:
                before = solver.y.copy()
                solver.step()
        is_still = np.allclose(before, solver.y, rtol=1e-6, atol=1e-9)
        if solver.status == "finished" and is_still:
            yield solver.y


@pytest.mark.slow
def test_random_networks_rest_only_at_listed_points():
    compared = 0
    for seed in range(6):
        network, random = random_network(seed)
        listed = [point.state for point in fixed_points(network)]
        for state in listed:
            turnover = np.abs(network.stoichiometry) @ np.abs(network.rates(state))
            assert np.all(np.abs(network.drift(state)) <= 1e-9 * (turnover + state) + 1e-35), seed
        for state in resting_states(network, random):
            assert any(np.allclose(state, x, rtol=1e-4, atol=1e-6) for x in listed), seed
            compared += 1
    assert compared >= 9


@pytest.mark.parametrize("seed", range(6))
def test_a_point_at_which_large_terms_cancel_is_listed_once(seed):
    """An enzyme turns all of S into P. The complex, S0 - S - P, is written into the rates."""
    a, d, k, enzyme = 10 ** np.random.default_rng(seed).uniform([-4, -4, -2, 1], [-2, 0, 0, 3])
    total = 100 + 137 * seed
    network = network_of(
        {"S": total, "P": 0},
        f"S -> 0 : {a} * S * ({enzyme} + S + P)",
        f"0 -> S : {d} * ({total} - (S + P))",
        f"0 -> P : {k} * ({total} - (S + P))",
    )
    portrait = portrait_of(network)
    (point,) = portrait.points
    assert point.state.tolist() == pytest.approx([0, total], rel=1e-12, abs=0)
    assert point.stable
    assert not portrait.doubts
    assert without_rounding_traces(network, np.array([1e-26, total])).tolist() == [0, total]


def test_a_tiny_amount_that_no_rounding_explains_is_kept():
    network = network_of({"X": 1, "Y": 1}, "0 -> X : 1e-25", "X -> 0 : X", "0 -> Y : 400 - Y")
    (point,) = portrait_of(network).points
    assert point.state.tolist() == pytest.approx([1e-25, 400], rel=1e-9, abs=0)
