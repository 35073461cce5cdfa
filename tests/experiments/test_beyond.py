"""The experiments beyond the paper's figures."""

import numpy as np
import pytest

from crossreg import cross_regulation, solve_ode
from crossreg.experiments import region_runs
from crossreg.experiments.beyond import (
    controls,
    fate_map,
    forcing,
    kick_map,
    lifetime_map,
    lifetimes,
)
from crossreg.experiments.cycles import cycles_of
from crossreg.experiments.paper import perturbation
from crossreg.methods.ode.oscillation import mean_period
from crossreg.table import Table, columns
from crossreg.tcells.phases import PhaseSurvey
from networks import SIGMAS, resized

SAMPLER = {"seed": 1, "method": "uniformized"}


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


@pytest.mark.slow
def test_forcing_switches_runs_only_near_resonance():
    counts = [
        forcing.count_outcomes(at(1.17, 7.5), 300, SAMPLER, w, 0.15, [0, 32]) for w in (0.14, 2)
    ]
    assert counts[0]["responsive"] - counts[1]["responsive"] > SIGMAS * np.sqrt(32 / 2)


@pytest.mark.parametrize(("kicks", "fate"), [(0, "tolerant"), (1, "responsive"), (200, "extinct")])
def test_strong_kicks_have_three_outcomes(kicks, fate):
    """Alone, E grows at the rate 4.5, so it is lost once a kick takes more than e^(4.5 T)."""
    counts = perturbation.count_outcomes("x", at(1, 5.5), SAMPLER, 0.2, 50, [kicks], [0, 16])
    assert counts[fate] == 16


def test_fates_of_a_tile():
    plane = {"psi_r": [0, 2], "psi_e": [4, 14], "cells": [2, 2], "rows": [0, 2]}
    counts = fate_map.count_tile(at(0, 0), 1, **plane, sampler=SAMPLER, horizon=60, runs=[0, 16])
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
    fates |= {"cycling": [0, 5, 0], "starts_on_cycle": False}
    cells = Table(columns(size=1, phase=["II", "IV", "I"], runs=10, **fates)).to_pandas()
    score = fate_map._score(cells, "mean_field")
    # The runs on the cycle of IV are no failure of the mean field.
    assert (score["right_tolerance"], score["right_fate"]) == (28 / 30, 23 / 30)
    on_cycle = fate_map._score(cells.assign(starts_on_cycle=[False, False, True]), "mean_field")
    assert on_cycle["right_fate"] == 13 / 30
    assert score["right_fate_sem"] == pytest.approx(np.sqrt((16 + 25) / 9) / 30)


def test_a_size_without_a_tolerant_point_is_marked():
    table = controls.scale_correction(at(0.1, 5), [1, 10])
    assert np.isnan([table["first_order"], table["resummed"]]).all()


def scored(phases, tolerant, runs=100):
    cells = columns(size=1, phase=phases, runs=runs, tolerant=tolerant, responsive=0)
    cells |= columns(cycling=np.zeros(len(phases)), starts_on_cycle=False)
    frame = Table(cells | {"extinct": cells["runs"] - cells["tolerant"]}).to_pandas()
    return Table(fate_map._score(frame, "mean_field")).row()


def test_a_score_has_its_baseline_and_balanced_accuracy():
    score = scored(["II", "II", "I", "I"], [15, 5, 5, 0])
    assert (score["right_tolerance"], score["baseline"]) == (215 / 400, 375 / 400)
    assert (score["right_fate"], score["baseline_fate"]) == (20 / 400, 375 / 400)
    assert score["balanced_accuracy"] == pytest.approx((20 / 25 + 195 / 375) / 2)
    assert scored(["I"] * 4, [15, 5, 5, 0])["balanced_accuracy"] == 0.5
    assert np.isnan(scored(["II", "I"], [0, 0])["balanced_accuracy"])


def test_the_error_of_the_balanced_accuracy_is_its_scatter():
    counts = np.random.default_rng(1).binomial(100, [0.6, 0.3, 0.2, 0.05], (150, 4))
    scores = [scored(["II", "II", "I", "I"], row) for row in counts]
    values, errors = ([s[f"balanced_accuracy{end}"] for s in scores] for end in ("", "_sem"))
    assert np.std(values) == pytest.approx(np.mean(errors), rel=SIGMAS / np.sqrt(2 * len(counts)))


def test_the_kick_map_at_the_reference_points():
    """One literal kick switches [1, 5.5]; at [1.25, 6.3] the mean field needs three."""
    sweeps = [
        Table(kick_map._sweep(cross_regulation(psi_r=x, psi_e=y), 0.2, 400, 10, SAMPLER, 16)).row()
        for x, y in [(1, 5.5), (1.25, 6.3)]
    ]
    assert [(row["mean_field_threshold"], row["has_curve"]) for row in sweeps] == [
        (1, False),
        (3, True),
    ]


def test_fates_at_the_reference_points():
    table = region_runs.fates_at(
        at(1, 5), [[19.3, 97], [21, 84]], sampler=SAMPLER, horizon=500, runs=64
    )
    assert table["phase"].tolist() == ["III", "II"]
    for count, fraction in [(table["lost_e"][0], 250 / 256), (table["both"][1], 115 / 256)]:
        error = np.sqrt(fraction * (1 - fraction) * (1 / 64 + 1 / 256))
        assert abs(count / 64 - fraction) < SIGMAS * error


def test_the_measured_cycles_of_the_mean_field_are_the_reference_cycle():
    cycles = Table(
        region_runs.measure_cycles(at(2.2, 11), sampler=SAMPLER, duration=130, runs=2)
    ).where(run=-1)
    np.testing.assert_allclose(cycles["period"], 30.501432, atol=0.1)
    np.testing.assert_allclose(cycles["peak"], 3578.43, rtol=1e-3)
    assert len(cycles["peak"]) >= 3


def test_sizes_at_which_runs_do_not_end_are_not_simulated():
    ending, lasting = (
        lifetimes.sum_lifetimes(at(1, 5.5), k, SAMPLER, 300, 4, [0, 8]) for k in (0.03, 1)
    )
    assert (ending["runs"], ending["exits"], lasting["runs"]) == (8, 8, 0)


def test_the_extrapolation_continues_the_last_slope():
    size = np.array([0.1, 0.2, 0.4])
    rows = columns(psi_r=1, psi_e=5, size=size, cells=100 * size, mean_time=np.exp([1, 3, 9]))
    line = lifetimes._extrapolate(Table(columns(**rows, phase="III", refusal="")), 1)
    ends = [line[key][-1] for key in ("cells", "log10_time", "log10_time_before")]
    assert ends == pytest.approx([100, 27 / np.log(10), 21 / np.log(10)])
    unstable = lifetimes._extrapolate(Table(columns(**rows, phase="IV", refusal="")), 1)
    assert len(unstable["size"]) == 0


@pytest.mark.slow
def test_cells_and_borders_of_the_lifetime_map():
    small = {"parameters": dict(resized(cross_regulation(), 0.05).parameters)}
    limits = {"tolerance": 1e-6, "max_states": 10**6, "max_factored_states": 1}
    cells = lifetime_map.solve_cells(small, limits, [-0.25, 1.25], [5, 6], [3, 1], [1, 3])
    assert cells["refusal"].tolist() == ["no tolerant point to start on", ""]
    assert (cells["psi_r"][1], cells["E"][1], cells["R"][1]) == (1, 41, 81)
    assert cells["mean_time"][1] == pytest.approx(351.484, abs=1e-3)
    ends = dict(lifetime_map._ends_of_tolerance(cross_regulation(), [2, 4], 10.8794, "mean_field"))
    assert ends == pytest.approx({"low": 3}, abs=2e-4), "the reference point of the Hopf line"


@pytest.mark.parametrize(("longest", "follows"), [(29, True), (31, False)])
def test_a_border_follows_equal_lifetimes_within_a_factor_of_3(longest, follows):
    borders = Table(columns(theory="x", refusal="", mean_time=[10, 15, 20, longest]))
    assert lifetime_map._score(borders, "x")["follows_equal_lifetime"] == follows
