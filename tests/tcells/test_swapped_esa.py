"""The possible mistake behind the paper's Figure 8, against an independent prototype."""

import numpy as np
import pytest

from crossreg import cross_regulation
from crossreg.methods.esa import Modes
from crossreg.tcells import swapped_esa
from crossreg.tcells.phases import PhaseSurvey
from crossreg.tcells.points import central_point
from crossreg.tcells.swapped_esa import SWAPPED, swapped


@pytest.mark.parametrize(
    ("psi_r", "psi_e", "real_parts"),
    [
        (3.5, 13, [-0.011002, -0.032682]),
        (4, 18, [0.012595, 0.012054]),
        (1.17, 8.29, [0.090209, -0.047996]),
    ],
)
def test_reference_values(psi_r, psi_e, real_parts):
    point = central_point(cross_regulation(psi_r=psi_r, psi_e=psi_e))
    np.testing.assert_allclose(swapped(Modes(point), ("E", "R")).real, real_parts, atol=6e-7)


def island():
    x, y = np.meshgrid(np.arange(2.025, 6, 0.05), np.arange(8.1, 22, 0.2))
    survey = PhaseSurvey.over(cross_regulation(), psi_r=x, psi_e=y)
    inside = (survey.phases() == "IV") & (survey.phases(SWAPPED) == "II")
    return x.ravel()[inside], y.ravel()[inside]


def test_the_island_is_closed():
    psi_r, psi_e = island()
    assert (psi_r.min(), psi_r.max()) == pytest.approx((2.8, 5.3), abs=0.15)
    assert (psi_e.min(), psi_e.max()) == pytest.approx((10.4, 19.4), abs=0.4)


def test_with_equal_units_there_is_no_island(monkeypatch):
    monkeypatch.setitem(swapped_esa.UNITS, "omega_r", 1000)
    assert not len(island()[0])
