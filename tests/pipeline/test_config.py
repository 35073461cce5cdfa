import json

import jsonschema
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from crossreg import InputError
from crossreg.cli.config import override_schema
from crossreg.locations import CONFIGS
from crossreg.pipeline import planning
from crossreg.pipeline.config import load_config, load_config_files
from crossreg.pipeline.key_reference import key_reference
from crossreg.pipeline.planning import plan_experiments
from crossreg.pipeline.scenarios import scenarios_of, swept_value

CLEAN = "spectrum:\n  runs: 7000\n  psi_e: 200.0\nparameter_sets:\n  map:\n    q_e: 0.00001\n"


@pytest.fixture
def load(tmp_path):
    def from_text(text):
        path = tmp_path / "own.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_config_files([path])

    return from_text


def check(config):
    for planned in plan_experiments(config).values():
        planning.check(planned, config.limits)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("0.00001", "1e-5"),
        CLEAN.replace("200.0", "2.0e2").replace("7000", "7e3"),
        CLEAN.replace("200.0", "'200'").replace("7000", '" 7000.0"'),
        CLEAN.replace("7000", "07000"),
        CLEAN.replace("7000", "7_000"),
        CLEAN + "escape:\n  # runs: 5\n",
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace(": ", ":\xa0"),
        json.dumps(yaml.safe_load(CLEAN)),
    ],
)
def test_other_spellings_give_the_clean_config(load, text):
    assert load(text).model_dump_json() == load(CLEAN).model_dump_json()


@given(st.floats(1e-30, 1e30), st.sampled_from(["{!r}", "{:.17e}", "{:.17E}", " {!r} "]))
def test_a_number_as_text_is_that_number(value, form):
    assert load_config({"spectrum": {"psi_r": form.format(value)}}).spectrum.psi_r == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("spectrum: {rusn: 5}", "spectrum: unknown key 'rusn'; did you mean 'runs'"),
        ("sed: 5", "unknown key 'sed'; did you mean 'seed'"),
        ("spectrum:\n  runs: 5\n  runs: 6", "line 3: the key 'spectrum.runs' is given twice"),
        ("perturbation:\n  keep: 0,8", "perturbation.keep = 0,8 has a comma"),
        ("perturbation: {keep: 0,8}", "perturbation.keep has a comma"),
        ("phase_map: {psi_r: [0,5, 4]}", "phase_map.psi_r .* decimals take a point"),
        (
            f"lifetimes: {{points: {[{'psi_r': 1, 'psi_e': n} for n in range(5)]}}}",
            "lifetimes.points: has 5 entries, but its figure has room for only 4 panels",
        ),
        ("fate_map: {sizes: [1, 2, 3, 4, 5]}", "fate_map.sizes .* room for only 4 panels"),
        ("parameter_sets: {map: {m_e: -1}}", "map.m_e = -1.0 must be greater than 0"),
        ("spectrum: {psi_e: .nan}", "spectrum.psi_e = .nan must be a finite number"),
        ("spectrum: {psi_e: NaN}", "spectrum.psi_e = NaN must be a finite number"),
        ("parameter_sets: {map: {s: 2.5}}", "map.s = 2.5 must be a whole number"),
        ("phase_map: {psi_e: [3, 3]}", r"phase_map.psi_e = \[3, 3\] is an empty range"),
        ("perturbation: {sweeps: []}", "perturbation.sweeps .* is empty"),
        ("perturbation: {sweeps: [{duration: 1, kicks: [2, 2]}]}", "kicks .* lists 2 twice"),
        ("spectrum: {runs: yes}", "spectrum.runs = yes must be a finite number"),
        ("spectrum: {runs: }", "spectrum.runs = nothing must be a finite number"),
        ("spectrum: 5", "spectrum = 5 must be a group of keys"),
        ("spectrum: {parameter_set: mpa}", "no set 'mpa'; did you mean 'map'"),
        ("parameter_sets: {new: {s: 3}}", "parameter_sets.new.a is missing"),
        ("scenario: ../elsewhere", "scenario .* must be a name"),
        ("scenario: chunks", "already a name"),
        ("a: [1", "own.yaml, line 1: not valid YAML"),
        ("- 1", "own.yaml: expected lines"),
        ("a: &a [*a]", "more than 20 levels"),
        ("# é\nseed: 1".encode("latin-1"), "not UTF-8"),
    ],
)
def test_a_mistake_gets_the_key_and_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("spectrum: {psi_e: 78}", "spectrum: .* is in phase 0"),
        ("spectrum: {parameter_set: map, psi_r: 3, psi_e: 13}", "spectrum: .* is in phase IV"),
        ("perturbation: {psi_r: 2}", "phase II, and has no stable responsive"),
        ("escape: {psi_r: 0.5}", "phase I, and has no stable tolerant"),
        ("cycle: {psi_r: 0.5}", "cycle: .* phase I"),
        ("spectrum: {interval: 1}", "aliasing"),
        ("spectrum: {runs: 1e15}", "spectrum: .* core-hours.*limits.events"),
        ("phase_map: {cells: [1e9, 1e9]}", "phase_map: .*limits.events"),
        ("phase_map: {cells: [5000, 5000]}", "phase_map: .*limits.memory_mb"),
        ("sample_runs: {samples: 1e9}", "sample_runs: .*limits.memory_mb"),
        ("spectrum: {runs: 1e5, runs_per_job: 1}", "spectrum: .*limits.jobs"),
        ("limits: {events: 1e9}", "limits.events is 1e"),
    ],
)
def test_senseless_or_huge_work_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        check(load(text))


@pytest.mark.parametrize("name", ["config", "quick", pytest.param("large", marks=pytest.mark.slow)])
def test_shipped_configs_pass_the_schema_and_the_checks(name):
    path = CONFIGS / f"{name}.yaml"
    jsonschema.validate(yaml.safe_load(path.read_text()), override_schema())
    check(load_config_files([path]))


def test_the_schema_refuses_a_wrong_value():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"perturbation": {"keep": 1.5}}, override_schema())


def test_generated_files_are_current():
    """`make reference` rewrites them."""
    assert json.loads((CONFIGS / "config.schema.json").read_text()) == override_schema()
    assert (CONFIGS / "README.md").read_text() == key_reference()


def test_greek_letters_stand_for_their_names(load):
    greek = "spectrum: {ψ_e: 200}\nparameter_sets: {map: {Ω_r: 5}}\nescape: {ψ_r: 2}"
    config = load(greek + "\nlifetimes: {points: [{ψ_r: 1, ψ_e: 3}]}\nsweep: {escape.ψ_e: [7]}")
    (swept,) = scenarios_of(config).values()
    assert (config.spectrum.psi_e, config.parameter_sets["map"].omega_r) == (200, 5)
    assert (config.lifetimes.points[0].psi_e, swept_value(swept.config, "escape.ψ_e")) == (3, 7)
