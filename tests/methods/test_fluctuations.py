"""The LNA and the ESA."""

import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.linalg import expm, solve_continuous_lyapunov
from scipy.optimize import minimize_scalar

from crossreg import cross_regulation, esa_first_order, esa_resummed, phase_of, stable_point
from networks import fluctuation, immigration_death, network_of, resized


def test_reference_covariance_and_spectrum():
    point = stable_point(fluctuation())
    np.testing.assert_allclose(point.covariance, [[4915.808, 825.696], [825.696, 2455.807]], 1e-6)
    assert point.network.rates(point.state).sum() == pytest.approx(2741.76, abs=0.01)
    assert point.power("E", 0) == pytest.approx(3799.537, abs=1e-3)
    peak = minimize_scalar(lambda omega: -point.power("E", omega), (0.5, 0.7, 1))
    assert peak.x == pytest.approx(0.740054, abs=1e-6)
    assert -peak.fun / point.power("E", 0) == pytest.approx(6.53306, abs=1e-5)


def test_covariance_against_scipy():
    point = stable_point(cross_regulation())
    expected = solve_continuous_lyapunov(point.jacobian, -point.diffusion)
    np.testing.assert_allclose(point.covariance, expected, rtol=1e-10)


def test_closed_forms_of_immigration_and_death():
    point, x = stable_point(immigration_death()), np.array([0, 0.7, 3])
    np.testing.assert_allclose(point.correlation(x)[:, 0, 0], 20 * np.exp(-0.5 * x))
    np.testing.assert_allclose(point.power("X", x), 20 / (0.25 + x**2))


def test_spectrum_is_the_transform_of_the_correlation():
    point, omega = stable_point(fluctuation()), 0.6
    transform, _ = quad_vec(
        lambda t: point.correlation(t) * np.exp(-1j * omega * t), -120, 120, points=[0]
    )
    np.testing.assert_allclose(point.spectrum(omega), transform, rtol=1e-6)


def test_conserved_total_gives_binomial_fluctuations():
    point = stable_point(network_of({"A": 100, "B": 0}, "A -> B : 3 * A", "B -> A : B"))
    np.testing.assert_allclose(point.covariance, 18.75 * np.array([[1, -1], [-1, 1]]))


@pytest.mark.parametrize(
    ("network", "first_order", "resummed"),
    [
        (cross_regulation(), -0.036314236 + 0.028160298j, 0.005407205 + 0.038609704j),
        (fluctuation(), -0.201988977 + 0.742468454j, -0.201978392 + 0.742460333j),
    ],
)
def test_reference_esa(network, first_order, resummed):
    point = stable_point(network)
    assert esa_first_order(point)[0] == pytest.approx(first_order, abs=2e-9)
    assert esa_resummed(point)[0] == pytest.approx(resummed, abs=2e-9)


def test_only_the_resummed_form_makes_figure_7_phase_one():
    theories = ("mean_field", "esa_first_order", "esa_resummed")
    assert [phase_of(cross_regulation(), theory) for theory in theories] == ["III", "III", "I"]


def kernel_transform(point, z):
    """K̂(z) by quadrature of its definition."""

    def integrand(t):
        propagator = expm(point.jacobian * t)
        h, c = point.hessian, propagator @ point.xi
        return np.exp(-z * t) * np.einsum("kij,jm,lmn,kl->in", h, propagator, h, c)

    return quad_vec(integrand, 0, 30 / (z.real - 2 * point.eigenvalues[0].real), epsrel=1e-10)[0]


THREE_SPECIES = network_of(
    {"A": 1, "B": 1, "C": 1},
    "0 -> A : 30 / (1 + (C / 20)^2)",
    "A -> B : A",
    "B -> C : B + B * A / 200",
    "C -> 0 : C",
)


@pytest.mark.parametrize("network", [fluctuation(), cross_regulation(), THREE_SPECIES])
def test_esa_against_quadrature(network):
    point = stable_point(network)
    values, vectors = np.linalg.eig(point.jacobian)
    i = np.lexsort([-values.imag, -values.real])[0]
    correction = np.linalg.solve(vectors, kernel_transform(point, values[i]) @ vectors)[i, i]
    assert esa_first_order(point)[0] - values[i] == pytest.approx(correction, rel=1e-7)

    root = esa_resummed(point)[0]
    corrected = np.linalg.eigvals(point.jacobian + kernel_transform(point, root))
    assert np.abs(corrected - root).min() < 1e-7 * abs(root - values[i])


def test_esa_correction_falls_as_one_over_size():
    corrections = {}
    for k in (1, 10, 1000):
        point = stable_point(resized(fluctuation(), k))
        forms = np.array([esa_first_order(point)[0], esa_resummed(point)[0]])
        corrections[k] = k * (forms - point.eigenvalues[0])
    first_order = corrections[1][0]
    assert corrections[10][0] == pytest.approx(first_order, rel=1e-8)
    assert corrections[1000][1] == pytest.approx(first_order, rel=2e-5)


def test_linear_rates_get_no_correction():
    point = stable_point(immigration_death())
    assert esa_first_order(point).tolist() == esa_resummed(point).tolist() == [-0.5]
