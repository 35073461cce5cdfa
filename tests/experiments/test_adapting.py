"""Settings are adapted to the model, judged by the closed form of the mean field."""

import os
from itertools import groupby

import numpy as np
import pytest
import yaml

from closed_form import MeanField
from crossreg import InputError, cross_regulation, stable_point
from crossreg.adapting import guide
from crossreg.adapting.guide import Absent
from crossreg.experiments.paper.perturbation import mean_field_threshold
from crossreg.locations import CONFIGS
from crossreg.pipeline import planning
from crossreg.pipeline.config import load_config
from crossreg.pipeline.planning import plan_experiments
from crossreg.tcells.atlas import chart
from crossreg.tcells.points import start_tolerant
from crossreg.tcells.published import SETS

# The phases that an experiment's point may be in, the best first.
PHASES = {
    "escape": ["III", "II"],
    "controls": ["III", "II"],
    "perturbation": ["III"],
    "strong_kicks": ["III"],
    "forcing": ["III"],
    "therapy": ["III"],
    "waking": ["III"],
    "bound_escape": ["III", "II"],
    "bound_spectrum": ["II", "III", "I"],
    "spectrum": ["II", "III", "I"],
}
FOR_THE_PAPER_ONLY = ("island", "regions")
PASSAGES = [["III", "I"], ["II", "IV"], ["IV", "II"]]


def adapted(key, *layers, **changes):
    config = load_config({"parameter_sets": dict.fromkeys(SETS, changes)}, *layers)
    planned = planning.adapted(plan_experiments(config)[key])
    planning.check(planned, config.limits)
    return planned


def place(point):
    return point.psi_r, point.psi_e


def random_sets(seed):
    rng = np.random.default_rng([2026, seed])
    factors = dict(zip(("a", "q_e", "q_r", "m_e", "m_r"), 5 ** rng.uniform(-1, 1, 5), strict=True))
    s = 1 + seed % 10
    return {n: {"s": s} | {k: p[k] * f for k, f in factors.items()} for n, p in SETS.items()}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("CROSSREG_TEST_SETS", 50))))
def test_every_experiment_has_a_suitable_point_or_a_true_reason(seed):
    config = load_config({"parameter_sets": random_sets(seed)})
    fields = {
        name: MeanField(values.model_dump()) for name, values in config.parameter_sets.items()
    }
    exist = {name: field.phases() for name, field in fields.items()}
    for key, configured in plan_experiments(config).items():
        name = configured.settings.parameter_set
        try:
            planned = planning.adapted(configured)
        except Absent:
            assert_truly_absent(key, fields[name], exist[name])
        else:
            planning.check(planned, config.limits)
            assert_suits(key, planned.settings, fields[name], exist[name])


def assert_truly_absent(key, field, exist):
    if key in FOR_THE_PAPER_ONLY:
        assert np.all(field.per_psi != MeanField(SETS["map"]).per_psi)
    elif key == "cycle":
        assert "IV" not in exist
        assert "repelling" not in exist or not field.has_cycle_beside_the_hopf_line()
    elif key == "bifurcation":
        assert "IV" not in exist
        assert not field.has_ray_from_iii_to_i()
    else:
        needs = PHASES | dict.fromkeys(
            ["lifetimes", "lifetime_map", "fate_map"], ("II", "III", "IV")
        )
        needs["kick_map"] = ["III"]
        assert not exist & set(needs[key]), key


def assert_suits(key, settings, field, exist):
    if key in PHASES:
        allowed, phase = PHASES[key], field.phase(*place(settings))
        assert phase in allowed, key
        assert not exist & set(allowed[: allowed.index(phase)]), key
    elif key == "cycle":
        assert field.has_cycle_at(*place(settings))
    elif key in ("sample_runs", "lifetimes"):
        parts = {"0", "I", "II"} if key == "sample_runs" else {"II", "III", "IV"}
        assert parts & exist <= {field.phase(*place(point)) for point in settings.points} <= parts
    elif key in ("rays", "bifurcation"):
        for ray in settings.paths:
            along = np.outer(np.linspace(1, ray.factor, 41), place(ray))
            assert [phase for phase, _ in groupby(field.phase(*p) for p in along)] in PASSAGES
    elif key == "phase_map":
        assert 15 <= settings.psi_e[1] * field.per_psi[1] <= 101


@pytest.mark.parametrize("changes", [{}, {"s": 2}, {"m_r": 0.004}, {"s": 6, "m_r": 0.05}])
def test_the_atlas_against_the_closed_form(changes):
    network = cross_regulation(**changes)
    atlas, field = chart(network), MeanField(network.parameters)
    assert {stretch.phase for stretch in atlas.stretches} == field.phases()
    for stretch in atlas.stretches[::7]:
        if stretch.phase != "repelling" and stretch.width > 0.005:
            assert field.phase(*stretch.at(0.5)) == stretch.phase


def test_the_same_mean_field_gets_the_same_places():
    planned = adapted("perturbation", a=200, q_r=1e-3)
    assert place(planned.settings) == (2.5, 27.5)
    assert planned.context["configured"] == {"psi_r": 1, "psi_e": 5.5}
    assert "rescaled to [2.5, 27.5]" in planned.context["adaptations"][0]
    window = adapted("phase_map", a=200, q_r=1e-3).settings
    assert (window.psi_r, window.psi_e) == ((0, 10), (0, 100))


def test_what_suits_stays():
    for key in ("escape", "perturbation", "spectrum", "phase_map", "rays"):
        assert (
            adapted(key, q_e=1.001e-3 if key != "spectrum" else 1.001e-5).context["configured"]
            == {}
        )


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("escape", {"psi_r": 5, "psi_e": 7}),
        ("perturbation", {"psi_r": 2.1, "psi_e": 5.5}),
        ("phase_map", {"psi_r": [0, 3]}),
        ("rays", {"paths": [{"psi_r": 1, "psi_e": 2, "factor": 2, "figure": 3}]}),
    ],
)
def test_what_was_typed_for_the_edited_model_stays(key, typed):
    assert adapted(key, {key: typed}, m_r=0.2).context["configured"] == {}


def test_a_typed_point_at_which_the_experiment_cannot_run_moves():
    planned = adapted("perturbation", {"perturbation": {"psi_r": 0.1, "psi_e": 7}}, m_r=0.2)
    assert MeanField(planned.setup.parameters).phase(*place(planned.settings)) == "III"


@pytest.mark.parametrize(
    ("layer", "changes"),
    [({"follow_model": False}, {"m_r": 0.2}), ({"escape": {"psi_r": 0.5}}, {"omega_e": 1})],
)
def test_without_following_an_unsuitable_point_is_an_error(layer, changes):
    with pytest.raises(InputError, match=r"escape: .* is in phase I"):
        adapted("escape", layer, **changes)


def test_kicks_enclose_the_threshold():
    planned = adapted("perturbation", s=8)
    settings = planned.settings
    start = start_tolerant(cross_regulation(s=8, psi_r=settings.psi_r, psi_e=settings.psi_e))
    for sweep in settings.sweeps:
        threshold = mean_field_threshold(start, sweep.duration, 0.8, settings.threshold_limit)
        assert min(sweep.kicks) < threshold < max(sweep.kicks)


def test_frequencies_enclose_the_peak():
    planned = adapted("spectrum", m_e=5, m_r=5, a=5000)
    point = stable_point(cross_regulation(**planned.setup.model(planned.settings)["parameters"]))
    assert planned.settings.omega_max == 15
    assert point.eigenvalues[0].imag == pytest.approx(5 * 0.744331787)


@pytest.mark.slow
def test_the_spectrum_moves_to_where_runs_keep_both_species():
    planned = adapted("spectrum", {"spectrum": {"runs": 32, "samples": 512}}, s=5, m_r=0.1)
    assert "psi_r" in planned.context["configured"]
    (task,) = planned.tasks.values()
    assert task.function(**task.arguments)["runs_lost"][0] == 0


@pytest.mark.slow
def test_the_exact_map_keeps_its_cost_unless_its_size_was_typed():
    larger = {"a": 4000, "q_e": 2.5e-4, "q_r": 1.25e-4}
    assert adapted("lifetime_map", **larger).settings.size == 0.05
    assert adapted("lifetime_map", {"lifetime_map": {"size": 0.1}}, **larger).settings.size == 0.1


def test_work_past_the_limits_is_refused_after_following():
    with pytest.raises(InputError, match=r"escape: .*limits\.events"):
        adapted("escape", {"escape": {"runs": 1e9}}, m_r=0.2)


def test_the_shipped_places_are_those_of_the_config():
    def places(value):
        if isinstance(value, dict) and "psi_r" in value and "size_exponent" not in value:
            yield tuple(np.ravel(value[key])[-1] for key in ("psi_r", "psi_e"))
        for inner in value.values() if isinstance(value, dict) else value:
            yield from places(inner) if isinstance(inner, dict | list) else ()

    config = yaml.safe_load((CONFIGS / "config.yaml").read_text())
    found = set(places({key: config[key] for key in config.keys() - FOR_THE_PAPER_ONLY}))
    assert found == {*guide.SHIPPED_POINTS, guide.NEAR_WINDOW, guide.WIDE_WINDOW}
