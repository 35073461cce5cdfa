"""The experiments beyond the paper's figures."""

import numpy as np
import pytest

from crossreg import cross_regulation, solve_ode
from crossreg.experiments.beyond import controls, fate_map, forcing
from crossreg.experiments.beyond.cycle_map import cycles_of
from crossreg.experiments.paper import perturbation
from crossreg.methods.ode.oscillation import mean_period
from crossreg.table import Table, columns
from crossreg.tcells.phases import PhaseSurvey
from networks import SIGMAS


def at(psi_r, psi_e):
    return {"parameters": dict(cross_regulation(psi_r=psi_r, psi_e=psi_e).parameters)}


def test_cycles_beside_the_responsive_state_and_elsewhere():
    points = np.array([[2.2, 11], [1.6, 10], [3, 13], [1.6, 14], [2, 5], [0.3, 5]])
    survey = PhaseSurvey.over(cross_regulation(), psi_r=points[:, :1], psi_e=points[:, 1:])
    found = cycles_of(survey, settle=3000)
    assert found["phase"].tolist() == ["I", "I", "IV", "I", "II", "I"]
    assert found["has_cycle"].tolist() == [True, True, True, False, False, False]
    assert found["outcome"].tolist() == [*["cycle"] * 3, "rest", "rest", "no start"]
    first = [found[key][0] for key in ("period", "E_low", "E_high")]
    np.testing.assert_allclose(first, [30.501432, 30.503, 3578.43], rtol=1e-3)


def test_noise_adds_no_upswings():
    times = np.linspace(0, 200, 2001)
    signal = np.sin(2 * np.pi * times / 20) + np.random.default_rng(1).normal(0, 0.1, 2001)
    assert mean_period(times, signal) == pytest.approx(20, rel=0.01)
    assert np.isnan(mean_period(times, times))


def test_reference_forcing_thresholds():
    found = forcing.find_thresholds(at(1.17, 7.5), 600, [0.02, 0.14, 0.2, 0.5])["threshold"]
    np.testing.assert_allclose(found, [0.173, 0.091, 0.120, 0.455], atol=0.003 + 0.002)


def test_the_least_amplitude_is_found_although_larger_ones_fail_to_switch():
    assert forcing.find_thresholds(at(1.17, 7.5), 600, [0.08])["threshold"][0] < 0.12
    forced = cross_regulation(psi_r=1.17, psi_e=7.5)
    start = forcing.stable_point(forced).state
    ends = [solve_ode(forced.with_forcing("a", size, 0.08), [600], start) for size in (0.12, 0.125)]
    assert [end[0, 1] < 100 for end in ends] == [True, False]


def test_forcing_switches_runs_only_near_resonance():
    counts = [forcing.count_outcomes(at(1.17, 7.5), 300, 1, w, 0.15, [0, 32]) for w in (0.14, 2)]
    assert counts[0]["responsive"] - counts[1]["responsive"] > SIGMAS * np.sqrt(32 / 2)


@pytest.mark.parametrize(("kicks", "fate"), [(0, "tolerant"), (1, "responsive"), (200, "extinct")])
def test_strong_kicks_have_three_outcomes(kicks, fate):
    """Alone, E grows at the rate 4.5, so it is lost once a kick takes more than e^(4.5 T)."""
    counts = perturbation.count_outcomes("x", at(1, 5.5), 1, 0.2, 50, kicks, [0, 16])
    assert counts[fate] == 16


def test_fates_of_a_tile():
    plane = {"psi_r": [0, 2], "psi_e": [4, 14], "cells": [2, 2], "rows": [0, 2]}
    counts = fate_map.count_tile(at(0, 0), 1, **plane, seed=1, horizon=60, runs=[0, 16])
    # Two cells have no tolerant point; [1.5, 6.5] is in II, and [1.5, 11.5] is deep in I.
    assert (counts["tolerant"] + counts["responsive"] + counts["extinct"]).tolist() == [
        0,
        16,
        0,
        16,
    ]
    assert counts["tolerant"][1] == 16
    assert counts["responsive"][3] > 0


def test_scores_by_hand():
    fates = {"tolerant": [8, 5, 0], "responsive": [2, 0, 10], "extinct": [0, 5, 0]}
    cells = Table(columns(size=1, phase=["II", "IV", "I"], runs=10, **fates)).to_pandas()
    score = fate_map._score(cells, "mean_field")
    assert score["right_tolerance"] == score["right_fate"] == 23 / 30
    assert score["right_fate_sem"] == pytest.approx(np.sqrt((16 + 25) / 9) / 30)


def test_a_size_without_a_tolerant_point_is_marked():
    table = controls.scale_correction(at(0.1, 5), [1, 10])
    assert np.isnan([table["first_order"], table["resummed"]]).all()
