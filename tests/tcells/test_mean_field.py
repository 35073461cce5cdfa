import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

from closed_form import MeanField
from crossreg import cross_regulation, fixed_points, limit_cycle, phase_of, solve_ode
from crossreg.experiments.paper.perturbation import mean_field_threshold
from crossreg.experiments.paper.phase_map import classify
from crossreg.experiments.parameter_points import centres
from crossreg.methods.fixed_points.search import degenerate_faces
from crossreg.methods.ode.flow import NO_BASIN, basins, flow, sample_flow
from crossreg.tcells.borders import trace_borders
from crossreg.tcells.fates import fates_by_basin
from crossreg.tcells.phases import PhaseSurvey
from crossreg.tcells.points import stable_points, start_tolerant
from crossreg.tcells.published import has_published_rates
from networks import fluctuation, network_of


def interior(network):
    return [point for point in fixed_points(network) if point.state.all()]


def fold_and_transcritical(p):
    """ψ_r at the two borders, from the model's reduction to one equation in u = (1 + x) / Z."""
    s, big_a = p["s"], p["psi_e"] * p["a"] * p["q_e"] / p["m_e"]

    def psi_r(u):
        z = big_a * u ** (s - 1)
        return p["m_r"] * z / (p["a"] * p["q_r"] * (1 - (1 - (z * u - 1) / z) ** (s - 1)))

    bounds = (big_a ** (-1 / s), 1)
    lowest = minimize_scalar(psi_r, bounds=bounds, method="bounded", options={"xatol": 1e-13})
    return min(lowest.fun, psi_r(1)), psi_r(1)


@pytest.mark.parametrize(
    ("network", "states", "eigenvalue"),
    [
        (
            cross_regulation(psi_r=2.2, psi_e=11),
            [(364.563421, 2743.00695), (9846.95442, 101.554243)],
            0.0189615968 + 0.296024473j,
        ),
        (
            cross_regulation(psi_r=1.17, psi_e=8.29),
            [(1330.77962, 2454.10828), (2178.9133, 2393.36706)],
            -0.0206259717 + 0.0976334039j,
        ),
        (fluctuation(), [(862.294849, 508.585103)], -0.202701185 + 0.744331787j),
    ],
)
def test_reference_fixed_points(network, states, eigenvalue):
    points = interior(network)
    np.testing.assert_allclose([point.state for point in points], states, rtol=1e-8)
    np.testing.assert_allclose(points[0].eigenvalues, [eigenvalue, eigenvalue.conjugate()], 1e-8)


@pytest.mark.parametrize(
    ("network", "phase"),
    [
        (fluctuation(185.6, 78), "0"),
        (fluctuation(4, 110), "I"),
        (fluctuation(), "II"),
        (cross_regulation(psi_r=1.17, psi_e=8.29), "III"),
        (cross_regulation(psi_r=2.2183, psi_e=11), "I"),
        (cross_regulation(psi_r=2.2184, psi_e=11), "IV"),
        (cross_regulation(psi_e=1), "0"),
        (cross_regulation(psi_r=0), "I"),
        (cross_regulation(s=1, psi_r=100), "I"),
    ],
)
def test_phases(network, phase):
    assert phase_of(network) == phase


def test_responsive_point_has_the_papers_eigenvalues():
    point = fixed_points(cross_regulation(psi_r=2.2, psi_e=11))[1]
    np.testing.assert_allclose(point.state, [10000, 0])
    second = -0.1 + 5e-4 * 2.2 * (1 / (1e-3 * 11) - 1000 / 11**3)
    np.testing.assert_allclose(point.eigenvalues, [second, -1 + 1 / 11], rtol=1e-10)


@given(st.integers(3, 9), st.floats(0.9, 3), st.floats(-6, -1), st.floats(-10, -3))
def test_both_interior_points_are_found_next_to_the_fold(s, log_a, log_q_r, log_distance):
    network = cross_regulation(s=s, psi_e=10**log_a, q_r=10**log_q_r)
    fold, _ = fold_and_transcritical(network.parameters)
    found = [
        len(interior(network.with_parameters(psi_r=fold * (1 + sign * 10**log_distance))))
        for sign in (-1, 1)
    ]
    assert found == [0, 2]


@pytest.mark.parametrize(("width", "height"), [(4, 20), (22, 100)])
def test_map_misses_no_fixed_point(width, height):
    network = cross_regulation()
    psi_r, psi_e = centres((0, width), 400), centres((1, height), 40)
    found = classify(network, *np.meshgrid(psi_r, psi_e))["tolerant_points"].reshape(40, 400)
    for row, value in zip(found, psi_e, strict=True):
        fold, transcritical = fold_and_transcritical({**network.parameters, "psi_e": value})
        np.testing.assert_array_equal(row, np.where(psi_r > transcritical, 1, 2 * (psi_r > fold)))


@pytest.mark.parametrize(("psi_r", "psi_e"), [(1.4, 7.345574), (2.2, 8.660610), (3, 10.879400)])
def test_reference_hopf_line(psi_r, psi_e):
    def growth(value):
        return interior(cross_regulation(psi_r=psi_r, psi_e=value))[0].eigenvalues[0].real

    assert brentq(growth, psi_e - 0.3, psi_e + 0.3, xtol=1e-8) == pytest.approx(psi_e, abs=1e-6)


def test_borders_lie_on_the_bifurcations():
    network = cross_regulation()
    axes = {"psi_r": np.linspace(0, 4, 21), "psi_e": np.linspace(0, 20, 32)}
    borders = list(trace_borders(network, axes))
    assert sorted(kind for kind, _ in borders) == ["fold", "hopf", "threshold", "transcritical"]
    for kind, points in borders:
        for psi_r, psi_e in points[::3]:
            here = network.with_parameters(psi_r=psi_r, psi_e=psi_e)
            if kind == "threshold":
                assert psi_e == pytest.approx(1, abs=2e-5)
            elif kind == "hopf":
                assert np.trace(interior(here)[0].jacobian) == pytest.approx(0, abs=1e-4)
            else:
                expected = fold_and_transcritical(here.parameters)[kind == "transcritical"]
                assert psi_r == pytest.approx(expected, rel=1e-3 if psi_e < 2 else 2e-5)


def test_reference_limit_cycle():
    network = cross_regulation(psi_r=2.2, psi_e=11)
    cycle = limit_cycle(network, [400, 2743], settle=3000)
    assert cycle.period == pytest.approx(30.501432, abs=1e-6)
    np.testing.assert_allclose(cycle.lowest, [30.503, 1790.02], rtol=2e-5)
    np.testing.assert_allclose(cycle.highest, [3578.43, 4341.62], rtol=2e-6)


@pytest.mark.parametrize("settle", [200, 3000])
def test_a_damped_oscillation_is_no_cycle(settle):
    assert limit_cycle(cross_regulation(), [1400, 2454], settle) is None


def test_both_integrators_give_the_logistic_curve():
    network = network_of({"X": 5}, "X -> 2 X : X", "X -> 0 : X^2 / 100")
    times = np.array([0, 1, 4, 9.0])
    exact = 100 / (1 + 19 * np.exp(-times))
    np.testing.assert_allclose(solve_ode(network, times)[:, 0], exact, rtol=1e-8)
    np.testing.assert_allclose([flow(network, np.array([5.0]), t)[0] for t in times], exact, 1e-8)


def test_basins_meet_at_the_saddle():
    network = cross_regulation(psi_r=1, psi_e=5.5)
    saddle = interior(network)[1].state
    states = np.array([saddle - [5, 0], saddle + [5, 0], [0, 100], [3, 0]])  # noqa: RUF005
    expected = ["tolerant", "responsive", "extinct", "responsive"]
    assert fates_by_basin(network, states).tolist() == expected


def test_a_state_on_a_cycle_is_in_no_basin():
    states = np.array([[400.0, 2743]])
    assert fates_by_basin(cross_regulation(psi_r=1.6, psi_e=8), states).tolist() == ["unsettled"]


@pytest.mark.parametrize(("duration", "kicks"), [(50, 5), (100, 7), (200, 10), (400, 18)])
def test_reference_kick_thresholds(duration, kicks):
    network = start_tolerant(cross_regulation(psi_r=1, psi_e=5.5))
    assert mean_field_threshold(network, duration, keep=0.8, limit=30) == kicks


def test_conserved_total_selects_the_fixed_points():
    sis = network_of({"S": 990, "I": 10}, "S + I -> 2 I : 0.002 * S * I", "I -> S : 0.5 * I")
    healthy, endemic = fixed_points(sis)
    np.testing.assert_allclose([healthy.state, endemic.state], [[1000, 0], [250, 750]])
    np.testing.assert_allclose([healthy.eigenvalues, endemic.eigenvalues], [[1.5], [-1.5]])


def test_three_roots_on_one_face():
    network = network_of({"X": 1}, "0 -> X : 6000 + 60 * X^2", "X -> 0 : 1100 * X + X^3")
    points = fixed_points(network)
    np.testing.assert_allclose([point.state[0] for point in points], [10, 20, 30])
    assert [bool(point.stable) for point in points] == [True, False, True]


def test_a_line_of_fixed_points_is_named():
    sir = network_of({"S": 99, "I": 1, "R": 0}, "S + I -> 2 I : S * I", "I -> R : I")
    assert degenerate_faces(sir) == [("S", "R")]


def test_a_stiff_solution_is_marked_and_the_others_go_on():
    network = network_of({"E": 1, "R": 0}, "0 -> E : 1 + k * R", "E -> 0 : (1 + k * R) * E", k=1e12)
    ends = flow(network, np.array([[5.0, 1], [5.0, 0]]), 1)
    assert np.isnan(ends[0]).all()
    assert ends[1, 0] == pytest.approx(1 + 4 / np.e)
    assert fates_by_basin(network, ends[:1], []).tolist() == ["stiff"]


def test_a_cell_on_a_border_is_marked_marginal():
    cells = classify(cross_regulation(s=2), np.array([[1.2, 1.25, 1.3]]), np.full((1, 3), 5.0))
    assert cells["marginal"].tolist() == [False, True, False]
    assert cells["phase"].tolist() == ["I", "I", "II"]


def test_the_shipped_rates_are_the_published_ones():
    assert has_published_rates(cross_regulation(s=5))
    assert not has_published_rates(cross_regulation().with_forcing("a", 0, 0))


def test_a_cycle_whose_troughs_are_far_below_one_cell():
    network = cross_regulation(m_r=0.004, psi_r=0.2, psi_e=12)
    cycle = limit_cycle(network, [100, 3000], settle=12_000)
    field, scale = MeanField(network.parameters), np.array([1e-3, 5e-4])
    expected = solve_ivp(
        lambda t, logs: field.growth(*np.exp(logs), *(field.per_psi * [0.2, 12])[::-1]),
        (0, cycle.period),
        np.log(cycle.states[0] * scale),
        method="DOP853",
        rtol=1e-11,
        atol=1e-11,
        t_eval=cycle.times,
    )
    assert cycle.lowest[0] < 1e-12, "the absolute tolerance of the integrator"
    np.testing.assert_allclose(cycle.states * scale, np.exp(expected.y.T), rtol=1e-4)


@pytest.mark.parametrize("psi_e", [3, 5, 9])
def test_no_cell_on_or_beside_the_border_of_i_and_ii_is_called_iv(psi_e):
    """For s = 2, R invades the response at ψ_r = 0.2 ψ_e² / (ψ_e − 1)."""
    on_border = 0.2 * psi_e**2 / (psi_e - 1)
    offsets = np.geomspace(1e-16, 1e-5, 23)
    psi_r = on_border * (1 + np.concatenate([-offsets[::-1], [0], offsets]))
    survey = PhaseSurvey.over(cross_regulation(s=2, psi_e=psi_e), psi_r=psi_r[None])
    assert survey.phases()[[0, -1]].tolist() == ["I", "II"]
    assert set(survey.phases()) <= {"I", "II"}


def test_a_state_on_a_cycle_is_given_up_early_and_a_slow_one_is_not(monkeypatch):
    """Beside the border of phase I, where the responsive point attracts very slowly."""
    network, stretches = cross_regulation(psi_r=2.2, psi_e=11), []
    monkeypatch.setattr(
        "crossreg.methods.ode.flow.sample_flow",
        lambda *given: stretches.append(1) or sample_flow(*given),
    )
    attractors = stable_points(network)
    assert basins(attractors, np.array([[500.0, 4000]])) == [NO_BASIN]
    assert len(stretches) < 5
    assert basins(attractors, np.array([[9950.0, 20]])) == [0]
