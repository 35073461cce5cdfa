"""Users' models in the workflow."""

import numpy as np
import pytest

from closed_form import MeanField
from crossreg import InputError
from crossreg.adapting.guide import Absent
from crossreg.experiments.own import own_map
from crossreg.experiments.setup import source_of
from crossreg.pipeline import planning
from crossreg.pipeline.config import load_config
from crossreg.pipeline.planning import plan_experiments
from crossreg.tcells.published import MAP_SET
from networks import SIGMAS

OWN = """
own_model: {file: "my $(model) 'x'.yaml", parameters: {V: 300, b: 1}}
own_map: {x: {parameter: a, range: [0.2, 2]}, y: {parameter: b, range: [0.2, 5]}, cells: [20, 20]}
own_runs: {t_end: 5, samples: 51}
own_spectrum: {runs: 200, samples: 512}
"""


@pytest.mark.slow
def test_own_model_gets_its_three_figures_and_reruns_when_it_changes(fresh):
    file = "my $(model) 'x'.yaml"
    (fresh.root / "config/models/brusselator.yaml").rename(fresh.root / file)
    fresh.run("own", config=OWN)
    assert len(list((fresh.root / "results/figures").glob("extra_own_*"))) == 6
    cells, spectrum = fresh.table("own_map"), fresh.table("own_spectrum")
    expected = np.where(cells["y"] < 1 + cells["x"] ** 2, "X+Y", "none")
    np.testing.assert_array_equal(cells["stable"], expected)
    assert np.all(
        np.abs(spectrum["power_sim"] - spectrum["power_lna"]) < (SIGMAS + 1) * spectrum["power_sem"]
    )

    fresh.edit(file, "# The Brusselator", "# A Brusselator")
    assert fresh.pending("own", config=OWN) == {}
    fresh.edit(file, "mass_action: 1}", "mass_action: 1.1}")
    assert len(fresh.pending("own", config=OWN)) == 9


@pytest.mark.slow
def test_a_variant_stands_in_for_the_papers_model(project, finished):
    config = "{model: config/models/thymic_influx.yaml, model_parameters: {sigma: 0.01}}"
    project.run("results/figures/fig04_limit_cycle.png", config=config)
    assert project.table("cycle_fixed_points")["R"][0] == pytest.approx(0.1)
    assert project.table("cycle_fixed_points")["kind"].tolist().count("responsive") == 1


def test_two_stable_points_with_the_same_species_are_counted(tmp_path):
    (tmp_path / "m.yaml").write_text(
        "species: {X: 1}\nparameters: {p: 0, q: 0}\nreactions:\n"
        "- {equation: 0 -> X, rate: p + 60 * X^2}\n- {equation: X -> 0, rate: q * X + X^3}\n"
    )
    model = {**source_of(str(tmp_path / "m.yaml"), {}), "parameters": {}}
    x, y = {"parameter": "p", "range": [0, 24000]}, {"parameter": "q", "range": [1000, 1200]}
    assert own_map.classify_tile(model, x, y, [2, 1], [0, 1])["stable"].tolist() == ["2 × X", "X"]


BRUSSELATOR = {"own_model": {"file": "brusselator"}}
NO_MAP = {"own_map": {"enabled": False}}


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ([{"model": "brusselator"}], "model: brusselator lacks E, R, s, q_e"),
        ([{"model": "thymic_influx", "model_parameters": {"sgima": 1}}], "did you mean 'sigma'"),
        ([{"model": "thymic_influx", "model_parameters": {"a": 1}}], "not a further parameter"),
        ([{"model": "hypergeometric", "parameter_sets": {"map": {"s": 6}}}], "requires s <= 5"),
        ([{"own_model": {"file": "nowhere.yaml"}}], "own_model: nowhere.yaml is neither"),
        ([BRUSSELATOR], "own_map: give two different parameters"),
        ([BRUSSELATOR, NO_MAP, {"own_spectrum": {"species": "x"}}], "did you mean 'X'"),
    ],
)
def test_a_model_that_does_not_fit_is_refused(layers, message):
    def check(config):
        for key, planned in plan_experiments(config).items():
            if key.startswith("own_") and planned.settings.enabled:
                planning.check(planned, config.limits)

    with pytest.raises(InputError, match=message):
        check(load_config(*layers))


def own_experiment(key, *layers):
    return planning.adapted(plan_experiments(load_config(*layers))[key])


def test_a_model_without_a_stable_point_has_no_spectrum():
    with pytest.raises(Absent, match="no stable fixed point"):
        own_experiment("own_spectrum", BRUSSELATOR, {"own_model": {"parameters": {"b": 3}}})


def test_a_whole_number_parameter_is_an_axis():
    axes = {"x": {"parameter": "s", "range": [1, 4]}, "y": {"parameter": "psi_r", "range": [0, 8]}}
    model = {"own_model": {"file": "cross-regulation"}}
    planned = own_experiment("own_map", model, {"own_map": {**axes, "cells": [200, 4]}})
    planning.check(planned, load_config().limits)
    (task,) = planned.tasks.values()
    cells = task.function(**task.arguments)
    assert cells["x"].tolist() == [1, 2, 3, 4] * 4
    names = {"I": "E", "II": "E+R", "III": "E; E+R", "IV": "none"}
    for s, psi_r, stable in zip(cells["x"], cells["y"], cells["stable"], strict=True):
        assert stable == names[MeanField(MAP_SET | {"s": s}).phase(psi_r, 8.29)]


def test_a_model_with_time_in_its_rates_keeps_its_runs(tmp_path):
    (tmp_path / "m.yaml").write_text("species: {X: 1}\nreactions: [{equation: 0 -> X, rate: t}]")
    model = {"own_model": {"file": str(tmp_path / "m.yaml")}}
    planning.check(own_experiment("own_runs", model), load_config().limits)
    for key in ("own_map", "own_spectrum"):
        with pytest.raises(Absent, match="time"):
            own_experiment(key, model)


def planned_for(tmp_path, text, key, **own_model):
    (tmp_path / "m.yaml").write_text(text)
    config = load_config({"own_model": {"file": str(tmp_path / "m.yaml"), **own_model}})
    return plan_experiments(config)[key], config.limits


FRACTIONAL = "species: {X: 0.5}\nreactions: [{equation: X -> 0, rate: X}]"


def test_fractional_amounts_need_a_scale_for_runs(tmp_path):
    planned, limits = planned_for(tmp_path, FRACTIONAL, "own_runs")
    assert "not whole numbers" in planned.context["notices"][0]
    with pytest.raises(InputError, match=r"own_runs: .*own_model\.scale in a config"):
        planning.check(planning.adapted(planned), limits)
    planned, limits = planned_for(tmp_path, FRACTIONAL, "own_runs", scale="1e3")
    planning.check(planning.adapted(planned), limits)
    mean_field, runs = (task.function(**task.arguments) for task in planned.tasks.values())
    assert (planned.context["notices"], mean_field["X"][0], runs["X"][0]) == ([], 500, 500)


@pytest.mark.slow
def test_a_model_with_time_gets_its_runs_and_one_that_explodes_is_stopped(fresh):
    model, config = fresh.root / "m.yaml", "own_model: {file: m.yaml}"
    model.write_text("species: {X: 10}\nreactions: [{equation: 0 -> X, rate: 1 + sin(t)}]")
    assert "Skipped extra_own_map" in fresh.run("own", config=config)
    assert [path.name for path in fresh.root.glob("results/figures/*.png")] == [
        "extra_own_runs.png"
    ]
    model.write_text("species: {X: 10}\nreactions: [{equation: X -> 2 X, rate: X}]")
    result = fresh.attempt("own", config=config + "\nown_map: {enabled: false}")
    assert (result.returncode, "Error: X explodes" in result.stdout) == (1, True)
