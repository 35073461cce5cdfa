"""The model with a thymus, and many clones at once, against reference values."""

import numpy as np
import pytest

from crossreg import cross_regulation, load_model, simulate
from crossreg.tcells.clones import Clones, with_thymus
from crossreg.tcells.cross_regulation import clone_of_size
from crossreg.tcells.phases import PhaseSurvey
from networks import SIGMAS

PAPER, THYMUS = cross_regulation(), load_model("thymus")


def clones(psi_r, psi_e, size, count=1):
    values = np.broadcast_arrays(psi_r, psi_e, size, np.zeros(count))[:3]
    return Clones.of(PAPER, *(np.array(x, float) for x in values))


def test_without_new_cells_it_is_the_papers_model():
    options = {"t_end": 2, "runs": 8, "seed": 1}
    none = THYMUS.with_parameters(sigma_e=0, sigma_r=0)
    np.testing.assert_array_equal(simulate(none, **options).final, simulate(PAPER, **options).final)


def test_the_shipped_model_is_the_one_that_the_experiments_build():
    rates, states = {"sigma_e": 2, "sigma_r": 3}, [[0, 0], [100, 200]]
    built, shipped = (x.with_parameters(**rates) for x in (with_thymus(PAPER), with_thymus(THYMUS)))
    np.testing.assert_allclose(built.rates(states), shipped.rates(states))
    np.testing.assert_array_equal(built.stoichiometry, shipped.stoichiometry)


@pytest.mark.parametrize(
    ("psi", "sigma_r", "measure", "expected"),
    [
        ((2, 7), 0.05, lambda runs: runs["E"], 86.26882),
        ((2, 7), 0.05, lambda runs: runs["R"], 24.85592),
        ((1, 5.5), 0.05, lambda runs: runs["E"] >= 68, 0.927896),
        ((1, 5.5), 0.5, lambda runs: runs["E"] >= 68, 0.396644),
    ],
)
def test_stationary_laws(psi, sigma_r, measure, expected):
    values = {"psi_r": psi[0], "psi_e": psi[1], "sigma_e": 0.05, "sigma_r": sigma_r}
    network = THYMUS.with_parameters(**values, **clone_of_size(PAPER.parameters, 0.03))
    times = np.linspace(2000, 12_000, 501)
    runs = simulate(network.starting_at([30, 50]), t_end=times[-1], times=times, runs=64, seed=1)
    means = measure(runs).mean(axis=1)
    error = means.std(ddof=1) / 8
    assert means.mean() == pytest.approx(expected, abs=SIGMAS * error)
    assert error < 0.025 * expected


@pytest.mark.parametrize(
    ("psi", "keep", "sigma", "expected"),
    [((2, 7), 1, [0, 0.01, 1], [0, 0.682, 0.006]), ((1, 5.5), 0.1, [0, 1], [0.999, 0.037])],
)
def test_reference_fractions_that_respond(psi, keep, sigma, expected):
    network, expected = with_thymus(PAPER), np.array(expected)
    start = clones(*psi, 0.1, 500).under(len(sigma), keep, sigma_e=sigma, sigma_r=sigma)
    assert start.states[0].tolist() == ([27, 195] if keep == 1 else [8, 16])
    fates = start.after(network, 400, 0, seed=1).fates(network).reshape(500, -1)
    error = np.sqrt((expected * (1 - expected) + 1e-3) * (1 / 500 + 1 / 1000))
    assert np.all(np.abs(np.mean(fates == "responsive", axis=0) - expected) < SIGMAS * error)


def test_a_clone_gets_the_phase_of_a_thorough_search():
    psi_r, psi_e = np.random.default_rng(1).uniform([0, 0], [4, 20], (1000, 2)).T
    thorough = PhaseSurvey.over(PAPER, psi_r=psi_r[:, None], psi_e=psi_e[:, None])
    found = Clones.of(PAPER, psi_r, psi_e, np.ones(1000))
    np.testing.assert_array_equal(found.phase, thorough.phases())
    cells, states = thorough.roots.cell[thorough.centres], thorough.roots.states[thorough.centres]
    np.testing.assert_allclose(found.states[cells], states, atol=1)
    assert np.all(np.delete(found.states, cells, axis=0) == [1000, 2000])


def test_the_time_of_a_response_is_that_of_the_same_run():
    start = clones(1.17, 8.29, 0.1, 400)
    responds = start.after(PAPER, 60, 7, seed=1).fates(PAPER) == "responsive"
    times = start.response_times(PAPER, responds, 60, 7, seed=1)
    alone = PAPER.with_parameters(**clone_of_size(PAPER.parameters, 0.1)).starting_at([133, 245])
    expected = simulate(alone, t_end=60, runs=range(7, 407), seed=1, stop_when="E >= 365").end_time
    assert 100 < responds.sum() < 350
    np.testing.assert_array_equal(times, np.where(responds, expected, np.nan))
