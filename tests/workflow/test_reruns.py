"""What the real `snakemake` does after each kind of change."""

import os
import shutil
import time

import pytest

from project import assert_same_table, jobs_in

SPECTRUM = {"simulate_spectrum": 2, "gather_spectrum": 1, "draw_fig10_spectrum": 1}
TABLE = "results/tables/spectrum.parquet"


def test_a_second_run_does_nothing_even_after_the_project_has_moved(project):
    log = project.run()
    assert log.index("Nothing to be done") < log.index("The report is results/report.html")


def test_comments_and_spelling_rerun_nothing(project):
    project.edit(
        "workflow/crossreg/tcells/cross_regulation.py", "# The fractions", "\n\n# Fractions"
    )
    project.edit("workflow/crossreg/methods/lna.py", '"""The linear noise', '"""A linear noise')
    project.edit("workflow/crossreg/figures/crossreg.mplstyle", "# The STIX", "# STIX")
    project.edit("config/config.yaml", "psi_e: 198.0", "psi_e: 198")
    nested = "parameter_sets={fluctuation: {q_e: 1e-5, s: 3.0}}"
    config = "\N{BYTE ORDER MARK}spectrum: {samples: '1024', runs: 9.6e1}\r\n"
    assert project.pending("--config", nested, config=config) == {}


@pytest.mark.slow
def test_code_that_no_job_runs_reruns_nothing(project):
    for path, old, new in [
        ("model/files/antimony_import.py", "pip install", "pip3 install"),
        ("model/files/yaml_model.py", "has no value", "lacks a value"),
        ("model/parser.py", "must have the form", "needs the form"),
        ("adapting/paper.py", "_LASTING = 5", "_LASTING = 6"),
        ("pipeline/planning.py", "ask for less", "want less"),
        ("pipeline/config.py", "is missing", "is absent"),
        ("experiments/paper/spectrum.py", "is below the frequency", "is under the frequency"),
    ]:
        project.edit(f"workflow/crossreg/{path}", old, new)
    assert project.pending() == {}


@pytest.mark.slow
def test_an_edit_to_an_experiment_stays_within_it(project):
    project.edit(
        "workflow/crossreg/experiments/paper/spectrum.py", "power[kept]", "power[kept] + 0"
    )
    assert project.pending("paper") == {"gather_spectrum": 1, "draw_fig10_spectrum": 1}
    project.edit("workflow/crossreg/experiments/paper/spectrum.py", "sums.real", "sums.real + 0")
    assert project.pending("paper") == SPECTRUM


def test_one_setting_reruns_one_experiment(project):
    assert project.pending("paper", config="spectrum: {psi_e: 199}") == SPECTRUM
    assert project.pending() == {}, "a dry run must change nothing"


@pytest.mark.slow
def test_style_and_units_rerun_no_simulation(project):
    project.edit("workflow/crossreg/figures/crossreg.mplstyle", "font.size: 9", "font.size: 8")
    assert [rule[:8] for rule in project.pending("paper")] == ["draw_fig"] * 10
    rules = project.pending("paper", config="parameter_sets: {map: {omega_r: 1}}")
    assert {rule.split("_")[0] for rule in rules} == {"gather", "draw"}


@pytest.mark.slow
def test_a_rate_law_reruns_everything_but_the_schematics(project, fresh):
    project.edit("workflow/crossreg/tcells/cross_regulation.py", '"m_e * E"', '"1.01 * m_e * E"')
    everything = fresh.pending("paper")
    del everything["draw_fig01_mechanism"], everything["draw_fig02_reactions"]
    assert project.pending("paper") == everything


@pytest.mark.slow
def test_the_code_that_runs_every_job_reruns_them_all(project, fresh):
    project.edit("workflow/crossreg/pipeline/job.py", "100_000", "200_000")
    assert project.pending("paper") == fresh.pending("paper")


def test_the_simulation_kernel_reruns_simulations_and_no_map(project):
    project.edit("workflow/crossreg/methods/gillespie/inspection.py", "= -1, -2", "= -9, -2")
    rules = project.pending("paper")
    assert {"simulate_spectrum", "simulate_perturbation", "draw_fig07_escape"} <= rules.keys()
    assert not [rule for rule in rules if "map" in rule]


@pytest.mark.slow
def test_more_runs_or_points_compute_only_what_is_new(project, finished):
    config = """
        spectrum: {runs: 144}
        perturbation: {sweeps: [{duration: 50, kicks: [2, 3, 6]}]}
    """
    tables = [TABLE, "results/tables/perturbation.parquet"]
    assert jobs_in(project.run(*tables, config=config)) == {
        "simulate_spectrum": 1,
        "gather_spectrum": 1,
        "simulate_perturbation": 1,
        "gather_perturbation": 1,
    }
    assert project.table("spectrum")["runs"][0] == 144
    # Going back computes nothing, and the chunks that are left over stay out.
    assert jobs_in(project.run(*tables)) == {"gather_spectrum": 1, "gather_perturbation": 1}
    for name in ("spectrum", "perturbation"):
        assert_same_table(project.table(name), finished.table(name), rtol=0)


@pytest.mark.slow
def test_a_change_is_noticed_in_results_copied_from_a_cluster(project):
    shutil.rmtree(project.root / ".snakemake")
    shutil.rmtree(project.root / "results/chunks")
    assert project.pending() == {}
    ahead = time.time() + 3600
    for path in (project.root / "results").rglob("*spectrum.*"):
        os.utime(path, (ahead, ahead))
    log = project.run("results/figures/fig10_spectrum.png", config="spectrum: {psi_e: 199}")
    assert jobs_in(log) == SPECTRUM
    assert project.table("spectrum").settings["psi_e"] == 199


@pytest.mark.slow
def test_a_table_from_elsewhere_is_noticed_although_snakemake_recorded_the_right_one(project):
    project.run(
        "results/other/tables/spectrum.parquet", config="{scenario: other, spectrum: {runs: 48}}"
    )
    shutil.copy(project.root / "results/other/tables/spectrum.parquet", project.root / TABLE)
    assert project.pending(TABLE) == {"gather_spectrum": 1}
