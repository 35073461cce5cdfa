"""Editing a parameter or a rate law, and running again."""

import numpy as np
import pytest

from crossreg import read_table
from crossreg.figures.footnotes import footnotes
from crossreg.figures.paper import fig09_switching
from project import jobs_in

FIGURE_9 = "results/figures/fig09_switching.png"


def edit(**values):
    return f"parameter_sets: {{map: {values}}}".replace("'", "")


def figures(project, folder="figures"):
    return {path.stem for path in (project.root / "results" / folder).glob("*.png")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("s", "skipped"),
    [
        (8, set()),
        (
            2,
            {
                "fig09_switching",
                "extra_forcing",
                "extra_strong_kicks",
                "extra_kick_map",
                "extra_lifetimes",
                "extra_therapy",
            },
        ),
    ],
)
def test_an_edit_runs_to_the_end(project, finished, s, skipped):
    log = project.run(config=edit(s=s))
    assert figures(project) == figures(finished) - skipped - {"extra_swapped_esa"}
    page = (project.root / "results/report.html").read_text()
    assert f"s = {s}." in page
    for name in skipped:
        assert f"Skipped {name}: the model has no phase III" in log
        assert name in page[page.index('id="skipped"') : page.index('id="figures"')]
        assert name in figures(project, "_outdated")
    assert (project.root / "results/tables/perturbation.parquet").exists() == (not skipped)
    used = project.table("cycle_ode").settings
    moved = f"is moved to [{used['psi_r']:g}, {used['psi_e']:g}]"
    assert moved in log
    assert moved in page
    verdicts = project.table("claims")
    applying = verdicts["key"][verdicts["verdict"] != "does not apply"]
    about_the_other_set = ["coherent_oscillations", "sample_runs"]
    assert applying.tolist() == about_the_other_set
    assert "Nothing to be done" in project.run(config=edit(s=s))


@pytest.mark.slow
def test_a_moved_point_is_said_and_earlier_figures_are_set_aside(project, finished):
    log = project.run(FIGURE_9, config=edit(a=200))
    note = "[1, 5.5], here in phase I, is rescaled to [5, 27.5] in phase III"
    assert f"perturbation: {note}" in log
    table = project.table("perturbation")
    assert (table.settings["psi_r"], table.settings["psi_e"]) == (5, 27.5)
    assert footnotes([table.settings]) == ["Unlike the paper: a = 200.", f"{note}."]
    untouched = {"fig01_mechanism", "fig02_reactions", "fig05_sample_runs", "fig10_spectrum"}
    assert figures(project) == {"fig09_switching", *untouched}
    assert figures(project, "_outdated") == figures(finished) - untouched
    assert not (project.root / "results/report.html").exists()
    heights = [(p.root / FIGURE_9).read_bytes()[20:24] for p in (finished, project)]
    assert heights[0] < heights[1], "the footnote makes the picture taller"


def test_asking_for_a_figure_that_does_not_exist_gives_the_reason(fresh):
    result = fresh.attempt("results/figures/fig04_limit_cycle.pdf", config=edit(m_r=1))
    assert result.returncode != 0
    assert result.stdout.count("the model has no stable limit cycle") == 1
    assert "Traceback" not in result.stdout


@pytest.mark.slow
def test_experiments_can_be_switched_off(project):
    log = project.run(config="{spectrum: {enabled: false}, controls: {enabled: false}}")
    assert jobs_in(log) == {"judge_claims": 1, "write_report": 1}
    for text in (log, (project.root / "results/report.html").read_text()):
        assert "spectrum.enabled is false" in text
        assert "controls.enabled is false" in text
    claim = project.table("claims").where(key="eigenvalue_formulas").row()
    assert claim["evidence"] == "controls_formulas was skipped."


@pytest.mark.slow
def test_an_edited_rate_law_is_another_model(project):
    project.edit("workflow/crossreg/tcells/cross_regulation.py", '"m_e * E"', '"1.001 * m_e * E"')
    sections = (project.root / "results/chunks").iterdir()
    off = "".join(f"{p.name}: {{enabled: false}}\n" for p in sections if p.name != "sample_runs")
    project.run(config=off)
    assert "rate laws in crossreg's source" in (project.root / "results/report.html").read_text()
    claim = project.table("claims").where(key="sample_runs").row()
    assert claim["evidence"] == "sample_runs was computed with edited rate laws."
    assert footnotes([project.table("sample_runs").settings]) == [
        "Unlike the paper: edited rate laws."
    ]


@pytest.mark.parametrize("extinct", [0, 1])
def test_figure_9_shows_extinctions_when_there_are_any(finished, extinct):
    table = read_table(finished.root / "results/tables/perturbation.parquet").to_pandas()
    table = table.assign(p_extinct=extinct, p_extinct_low=extinct, p_extinct_high=extinct)
    figure = fig09_switching.draw(table)
    drawn = [line.get_ydata() for line in figure.axes[0].lines if line.get_marker() == "x"]
    assert np.concatenate([[], *drawn]).tolist() == [1] * len(table) * extinct
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert ("fraction extinct" in labels) == bool(extinct)
