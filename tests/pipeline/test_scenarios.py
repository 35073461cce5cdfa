import pytest

from crossreg import InputError
from crossreg.locations import CONFIGS
from crossreg.pipeline.config import load_config, load_config_files
from crossreg.pipeline.planning import plan_experiments
from crossreg.pipeline.scenarios import (
    compares_own_model,
    require_effect,
    scenarios_of,
    swept_value,
)


def test_a_sweep_is_every_combination():
    found = scenarios_of(load_config({"sweep": {"m_r": ["5e-2", 0.2], "perturbation.keep": [0.5]}}))
    assert list(found) == ["m_r=0.05,perturbation.keep=0.5", "m_r=0.2,perturbation.keep=0.5"]
    config = found["m_r=0.05,perturbation.keep=0.5"].config
    assert [values.m_r for values in config.parameter_sets.values()] == [0.05, 0.05]
    assert (config.perturbation.keep, swept_value(config, "perturbation.keep")) == (0.5, 0.5)


def test_a_variants_own_parameter_can_be_swept():
    (found,) = scenarios_of(
        load_config({"model": "thymic_influx", "sweep": {"sigma": [2]}})
    ).values()
    assert found.config.model_parameters == {"sigma": 2}


def test_the_shipped_example():
    assert len(scenarios_of(load_config_files([CONFIGS / "phase_iv.yaml"]))) == 24


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        ({"sweep": {"mr": [1]}}, "unknown parameter 'mr'; did you mean 'm_r'"),
        ({"sweep": {"s": [2, 2.5]}}, "sweep at s = 2.5: .* must be a whole number"),
        ({"sweep": {"s": [2, 2]}}, "sweep.s .* lists 2.0 twice"),
        ({"sweep": {"s": 2}}, "sweep.s = 2 must be a list"),
        ({"sweep": {"psi_e": [2]}}, "write spectrum.psi_e"),
        ({"sweep": {"spectrum.rusn": [2]}}, "did you mean 'runs'"),
        ({"sweep": {"a": range(1, 12), "s": range(1, 11)}}, "make 110; the most is 100"),
        ({"scenarios": {"x": {"spectrum": {"runs": 1}}}}, "scenarios.x: spectrum.runs = 1 must"),
        ({"scenarios": {"x": {"sweep": {}}}}, "'sweep' belongs to the whole run"),
        ({"scenarios": {"../x": {}}}, "must be a name"),
    ],
)
def test_a_mistake_is_named(layer, message):
    with pytest.raises(InputError, match=message):
        scenarios_of(load_config(layer))


COMPARED = ["phase_map", "atlas", "perturbation", "spectrum"]
NO_RUNS = {"perturbation": {"enabled": False}, "spectrum": {"enabled": False}}


@pytest.mark.parametrize(
    ("key", "values", "layer"),
    [
        ("own_model.parameters.b", [2, 4], {"own_model": {"file": "brusselator"}}),
        ("own_model.parameters.b", [2], {"own_model": {"file": "brusselator"}}),
        ("escape.runs", [20, 40], {}),
        ("spectrum.runs_per_job", [16, 32], {}),
        ("omega_e", [1, 2], {}),
        ("perturbation.keep", [0.5, 0.6], NO_RUNS),
        ("seed", [1, 2], NO_RUNS),
    ],
)
def test_a_sweep_that_changes_nothing_is_refused(key, values, layer):
    config = load_config(layer, {"sweep": {"m_r": [0.1, 0.2], key: values}})
    with pytest.raises(InputError, match=f"sweep: {key} changes none of the results"):
        require_effect(config, COMPARED)


def test_a_sweep_that_changes_something_is_not():
    sweep = {"seed": [1, 2], "s": [3], "a": [900], "sigma": [1, 2], "spectrum.psi_e": [198, 199]}
    require_effect(load_config({"model": "thymic_influx", "sweep": sweep}), COMPARED)


def test_the_atlas_is_that_of_the_compared_map():
    planned = plan_experiments(load_config({"phase_map": {"parameter_set": "fluctuation"}}))
    assert planned["atlas"].setup.parameters == planned["phase_map"].setup.parameters


@pytest.mark.parametrize(
    ("layer", "is_own"),
    [
        ({"sweep": {"own_model.parameters.b": [1, 2], "seed": [1, 2]}}, True),
        ({"scenarios": {"plain": None, "long": {"own_runs": {"t_end": 9}}}}, True),
        ({"sweep": {"m_r": [1, 2]}, "scenarios": {"long": {"own_runs": {"t_end": 9}}}}, False),
        ({"sweep": {"seed": [1, 2]}}, False),
    ],
)
def test_which_model_is_compared(layer, is_own):
    assert (
        compares_own_model(load_config({"own_model": {"file": "brusselator"}, **layer})) == is_own
    )
