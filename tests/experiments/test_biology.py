"""The repertoire and the two treatments."""

import numpy as np
import pytest
from scipy.stats import kstest, loguniform, truncpareto

from crossreg.errors import InputError
from crossreg.experiments.clone_sources import clones_from
from crossreg.pipeline.config import load_config
from crossreg.pipeline.planning import adapted, configured
from crossreg.table import Table, concatenate
from networks import SIGMAS

FEW = {"clones": 60, "scan_clones": 12, "horizon": 20, "strengths": [1], "ratios": [10]}


def planned(key, settings, **config):
    return adapted(configured(key, load_config({key: settings, **config})))


def tables_of(key, settings, **config):
    plan = planned(key, settings, **config)
    chunks = ((task, task.function(**task.arguments)) for task in plan.tasks.values())
    tables = plan.module.gather(plan.settings, plan.setup, chunks)
    return {name: Table(t if isinstance(t, dict) else concatenate(t)) for name, t in tables.items()}


def test_clones_follow_their_distributions():
    drawn = clones_from(load_config().repertoire.distribution.source(1, "first"), range(20_000))
    laws = {
        "psi_r": loguniform(0.8, 3),
        "psi_e": loguniform(3, 9),
        "size": truncpareto(1, 100, scale=0.04),
    }
    assert all(kstest(drawn[key], law.cdf).pvalue > 1e-4 for key, law in laws.items())
    correlations = np.corrcoef(np.log(list(drawn.values())))[np.triu_indices(3, 1)]
    assert np.abs(correlations).max() < SIGMAS / 20_000**0.5


@pytest.mark.parametrize(
    ("key", "settings", "cut"),
    [
        ("repertoire", FEW, {"clones_per_job": 25}),
        (
            "waking",
            {"runs": 4, "bystanders": 30, "duration": 20, "rest": 5, "amplitudes": [0.5]},
            {"runs_per_job": 3, "bystanders_per_job": 16},
        ),
    ],
)
def test_no_result_depends_on_the_jobs(key, settings, cut):
    whole, parts = tables_of(key, settings), tables_of(key, settings | cut)
    np.testing.assert_equal(*([t.columns for t in tables.values()] for tables in (whole, parts)))


def test_a_users_clones_keep_their_labels_and_decide_the_fingerprint(tmp_path):
    file = tmp_path / "clones.csv"
    file.write_text("name;ψ_r;ψ_e;size\nsafe;1;5,5;2\nlost;0,1;8;0,5\nweak;1;0,5;0,1\n")
    settings = FEW | {"clones_file": str(file), "horizon": 60}
    tables, before = tables_of("repertoire", settings), planned("repertoire", settings).fingerprint
    clones = tables["clones"]
    assert clones["name"].tolist() == ["safe", "lost", "weak"]
    assert clones["fate"].tolist() == ["tolerant", "responsive", "extinct"]
    assert clones["mean_field_fate"].tolist() == clones["fate"].tolist()
    assert np.isfinite(clones["response_time"]).tolist() == [False, True, False]
    assert tables["sizes"]["clones"].tolist() == [1, 1, 1]
    assert set(tables["conditions"].where(distribution="first", sizes="all")["clones"]) == {3}
    file.write_text(file.read_text().replace("5,5", "5,65"))
    assert planned("repertoire", settings).fingerprint != before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("psi_r,psi_e\n1,5\n", "no column size"),
        ("psi_r,psi_e,size\n1,5,1\n1,5,0\n", "line 3: size must be a finite number, above 0"),
        ("psi_r,psi_e,size\n-1,5,1\n", "line 2: psi_r must be"),
        ("psi_r,psi_e,size,fate\n1,5,1,good\n", "column 'fate' too"),
        (None, "cannot be read"),
    ],
)
def test_a_bad_table_of_clones_is_refused_before_any_work(tmp_path, text, message):
    if text:
        (tmp_path / "clones.csv").write_text(text)
    with pytest.raises(InputError, match=f"repertoire: clones_file: .*clones.csv.*{message}"):
        planned("repertoire", {"clones_file": str(tmp_path / "clones.csv")})


def test_the_window_of_a_transfer():
    settings = {"sizes": [1], "doses": [0.4, 1, 3.7], "runs": 32, "follow_up": 10}
    tables = tables_of("therapy", settings)
    alone = tables["transfer"].where(keep=1)
    assert alone["regulators"].tolist() == [0, 649, 1623, 6003]
    assert (alone["responsive"][0], alone["tolerant"][2]) == (32, 32)
    assert alone["extinct"][3] / 32 > 0.95 - SIGMAS * (0.95 * 0.05 / 32) ** 0.5
    for keep, least in [(1, 898.9), (0.1, 762.9)]:
        works = tables["mean_field"].where(keep=keep, fate="tolerant")["regulators"]
        assert least <= works[0] < 1.013 * least
    assert 3600 < tables["mean_field"].where(keep=1, fate="tolerant")["regulators"][-1] < 5100
    assert tables["round_trip"]["tolerant"].tolist() == [32, 0, 32]


def test_a_resonant_dose_wakes_the_target_and_a_steady_one_does_not():
    settings = {"amplitudes": [0.12], "frequencies": [1], "runs": 24, "bystanders": 2}
    doses = tables_of("waking", settings)[""].where(distribution="first")
    assert doses["omega"].tolist() == pytest.approx([0, 0, 0.16], abs=2e-3)
    assert np.all((doses["p_target_responsive"] > 0.5) == [False, False, True])


def test_the_clones_follow_an_edited_model_unless_they_were_typed_for_it():
    edited = {"parameter_sets": {"map": {"m_r": 0.2}}}
    settings = planned("repertoire", {"second_distribution": {"psi_r": [1, 2]}}, **edited).settings
    assert (settings.distribution.psi_r, settings.second_distribution.psi_r) == ((1.6, 6), (1, 2))
    assert planned("therapy", {}, **edited, follow_model=False).settings.psi_r == 2
