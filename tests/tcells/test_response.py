"""When a clone starts to respond."""

import numpy as np
import pytest

from crossreg import cross_regulation, load_model
from crossreg.tcells.cross_regulation import clone_of_size
from crossreg.tcells.response import response_level, response_times
from networks import SIGMAS


def test_the_level_is_half_of_what_effectors_reach_alone():
    levels = response_level(cross_regulation(), {"psi_e": np.array([8.29, 5.5, 1.0011, 0.9])})
    np.testing.assert_array_equal(levels, [3645, 2250, 1, np.nan])
    assert response_level(load_model("thymic_influx")) == 3645
    # The bound effectors of a full response fill 7.29 of 8.29 sites.
    assert response_level(load_model("bound_cells")) == np.ceil((7290 + 3000 * 7.29 / 8.29) / 2)


def test_response_times_agree_with_the_master_equation():
    paper = cross_regulation()
    network = paper.with_parameters(**clone_of_size(paper.parameters, 0.1)).starting_at([133, 245])
    times = response_times(network, range(4000), t_end=1e4, seed=1)
    # The exact 53.05 includes the 0.7% that die out, which moves it by less than 0.2.
    assert np.nanmean(times) == pytest.approx(
        53.05, abs=0.2 + SIGMAS * np.nanstd(times) / 4000**0.5
    )
    assert np.isnan(times).mean() == pytest.approx(0.00681, abs=SIGMAS * (0.00681 / 4000) ** 0.5)


def test_a_clone_that_starts_above_the_level_has_no_response_time():
    start = cross_regulation().starting_at([4000, 2000])
    assert np.isnan(response_times(start, range(3), t_end=1, seed=1)).all()
