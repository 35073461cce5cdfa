"""Other simulators on our exported SBML. Needs the `peers` extra."""

import numpy as np
import pytest

from crossreg import cross_regulation, solve_ode, write_sbml
from networks import assert_mean, fluctuation

pytestmark = [pytest.mark.system, pytest.mark.filterwarnings("ignore")]


def roadrunner_path(path, t_end, points, seed=None):
    import roadrunner

    runner = roadrunner.RoadRunner(str(path))
    if seed is None:
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-11, 1e-11
    else:
        runner.setIntegrator("gillespie")
        runner.integrator.seed, runner.integrator.variable_step_size = seed, False
    return np.array(runner.simulate(0, t_end, points, ["E", "R"]))


def copasi_path(path, t_end, points, seed=None):
    import basico

    basico.load_model(str(path))
    options = (
        {"r_tol": 1e-11}
        if seed is None
        else {"method": "directMethod", "seed": seed, "use_seed": True}
    )
    table = basico.run_time_course(
        duration=t_end, intervals=points - 1, use_numbers=True, **options
    )
    return table[["E", "R"]].to_numpy()


@pytest.mark.parametrize("peer", [roadrunner_path, copasi_path])
def test_same_ode_solution(tmp_path, peer):
    network = cross_regulation(psi_r=2.2, psi_e=11)
    write_sbml(network, tmp_path / "m.xml")
    ours = solve_ode(network, np.linspace(0, 100, 51))
    np.testing.assert_allclose(peer(tmp_path / "m.xml", 100, 51), ours, rtol=1e-5)


@pytest.mark.parametrize("peer", [roadrunner_path, copasi_path])
def test_same_moments(tmp_path, peer):
    write_sbml(fluctuation().with_initial(E=862, R=509), tmp_path / "m.xml")
    stretches = peer(tmp_path / "m.xml", 10_100, 10_101, seed=1)[101:].reshape(50, 200, 2)
    means = np.array([864.45, 509.57])
    assert_mean(stretches.mean(axis=1), means)
    assert_mean(((stretches - means) ** 2).mean(axis=1), [4994, 2480])
