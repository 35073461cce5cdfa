"""Scenarios and sweeps in one run."""

import numpy as np
import pytest

from project import assert_same_table, jobs_in

SWEEP = """
scenarios: {as-printed: null}
sweep: {s: [%s]}
perturbation: {sweeps: [{duration: 50, kicks: [2, 6]}]}
"""


@pytest.mark.slow
def test_a_sweep_shares_chunks_and_grows_by_the_new_value(project, finished):
    first = jobs_in(project.run("compare", config=SWEEP % "3"))
    assert [rule for rule in first if not rule.startswith("gather")] == ["draw_extra_compare"]
    assert_same_table(project.table("spectrum", "scenarios/s=3"), finished.table("spectrum"), 0)

    log = project.run("compare", config=SWEEP % "3, 2")
    assert "Skipped perturbation in s=2: the model has no phase III" in log
    assert {rule: n for rule, n in jobs_in(log).items() if "gather_scenario" in rule} == {
        f"gather_scenario_{name}": 1 for name in ("phase_map", "atlas", "spectrum")
    }
    table = project.table("compare").to_pandas().set_index("scenario")
    assert table["s"].to_dict() == {"as-printed": 3, "s=3": 3, "s=2": 2}
    np.testing.assert_allclose(table.filter(like="share_").sum(axis=1), 1)
    assert table["share_III"]["s=3"] == np.mean(finished.table("phase_map")["phase"] == "III")
    assert (table["share_III"]["s=2"], table["least_psi_e_III"]["s=2"]) == (0, np.inf)
    assert set(project.table("compare_switching")["scenario"]) == {"as-printed", "s=3"}

    project.run(config=SWEEP % "3, 2")
    section = (project.root / "results/report.html").read_text().split('<h2 id="scenarios">')[1]
    assert (
        section.index("extra_compare") < section.index("s = 2") < section.index('id="provenance"')
    )


@pytest.mark.slow
def test_a_named_scenario_can_be_run_alone(fresh):
    config = "{scenario: few, scenarios: {few: {rays: {points: 3}}}}"
    fresh.run("gather_rays", config=config)
    assert len(fresh.table("rays", "few")) == 3 * 3


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("seed: 1", "neither `scenarios` nor `sweep`"),
        ("{sweep: {seed: [1, 2, 3]}, limits: {jobs: 8}}", "in all scenarios: needs up to"),
    ],
)
def test_what_cannot_be_compared_is_refused(fresh, config, message):
    result = fresh.attempt("compare", config=config)
    assert result.returncode != 0
    assert message in result.stdout
    assert not (fresh.root / "results").exists()


@pytest.mark.slow
def test_a_sweep_of_ones_own_model(project):
    (project.root / "sis.yaml").write_text(
        "species: {S: 990, I: 10}\nparameters: {beta: 3}\nreactions:\n"
        "  - {equation: S + I -> 2 I, rate: beta * S * I / 1000}\n  - {equation: I -> S, rate: I}"
    )
    config = (
        "{own_model: {file: sis.yaml}, own_runs: {t_end: 20, samples: 11, runs: 30},"
        " own_spectrum: {enabled: false}, sweep: {own_model.parameters.beta: [2, 4]}}"
    )
    made = jobs_in(project.run("compare", config=config))
    assert not [rule for rule in made if "own_runs" not in rule and "compare" not in rule]
    table = project.table("compare")
    assert table["own_model.parameters.beta"].tolist() == [2, 4]
    assert not [key for key in table.columns if "psi" in key or "share" in key]
    # The endemic level is N (1 − 1/β).
    np.testing.assert_allclose(table["I_mean_field"], [500, 750], rtol=1e-5)
    assert np.all(np.abs(table["I_mean"] - [500, 750]) < 4 * table["I_sem"])
    assert (project.root / "results/figures/extra_compare.png").is_file()
