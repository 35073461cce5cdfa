"""A run is ended early only where its fate cannot change."""

import numpy as np
import pytest

from crossreg import cross_regulation, first_passage, load_model, simulate
from crossreg.tcells import early_fates
from crossreg.tcells.early_fates import deciding_states, sealed_response
from crossreg.tcells.fates import fates_by_basin
from crossreg.tcells.points import start_tolerant
from networks import resized

CLONE = start_tolerant(resized(cross_regulation(), 0.2))


@pytest.mark.parametrize("network", [CLONE, CLONE.with_forcing("a", 0.05, 0.14)])
def test_the_fates_are_those_of_whole_runs(network):
    options = {"seed": 2, "runs": 48, "method": "uniformized"}
    early, whole = deciding_states(network, 250, **options), simulate(network, t_end=250, **options)
    assert 5 < np.any(early != whole.final, axis=1).sum() < 48
    np.testing.assert_array_equal(fates_by_basin(CLONE, early), fates_by_basin(CLONE, whole.final))


@pytest.mark.slow
def test_the_bound_holds_by_the_master_equation(monkeypatch):
    """With a bound that is large enough to be checked. Tolerance would need 980 regulators."""
    monkeypatch.setattr(early_fates, "NEGLIGIBLE", 1e-3)
    small = resized(cross_regulation(), 0.4)
    least_e, most_r = sealed_response(small, 100)
    assert most_r > 0
    ends = first_passage(small.with_initial(E=least_e, R=most_r), ["R", "E", "R >= 490"])
    assert ends.exit_probability["R"] > 1 - 1e-3


@pytest.mark.parametrize(
    "network",
    [load_model("thymic_influx"), resized(cross_regulation(), 0.002), cross_regulation(psi_e=0.9)],
    ids=["regulators come back", "too few cells", "no response"],
)
def test_no_fate_is_sealed(network):
    assert sealed_response(network, 500) is None


def test_regulators_that_can_invade_must_be_gone():
    assert sealed_response(cross_regulation(psi_r=2.2, psi_e=11), 500)[1] == 0
