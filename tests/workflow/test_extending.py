"""Users' own rules and experiments."""

import re
import sys

import pytest

from project import CHECKOUT, jobs_in, run

EXPERIMENT = '''
from crossreg.experiments.settings import Experiment, Point
from crossreg.experiments.setup import build
from crossreg.experiments.task import Task
from crossreg.table import columns


class Settings(Point, Experiment):
    """The rates at the start."""


def plan(settings, setup):
    return [Task("all", rates, {"model": setup.model(settings)})]


def gather(settings, setup, chunks):
    return {"": (result for _, result in chunks)}


def rates(model):
    return columns(rate=build(model).rates([100, 200]))
'''
FIGURE = """
from crossreg.figures import style


def draw(rates):
    figure, (axes,) = style.panels(style.COLUMN, 2)
    axes.plot(rates["rate"])
    return figure
"""


@pytest.mark.slow
def test_an_experiment_takes_a_module_a_figure_rules_and_values(project):
    """Its rules are those of `strong_kicks`, renamed."""
    beyond = (project.root / "workflow/rules/beyond.smk").read_text()
    rules = re.search(r"^module strong_kicks:.*? marker=.*?\n", beyond, re.MULTILINE | re.DOTALL)[0]
    for path, text in {
        "workflow/crossreg/experiments/beyond/rates.py": EXPERIMENT,
        "workflow/crossreg/figures/beyond/extra_rates.py": FIGURE,
        "workflow/report/extra_rates.rst": "The four rates.",
        "workflow/rules/beyond.smk": "\n\n" + rules.replace("strong_kicks", "rates"),
        "config/config.yaml": "rates: {parameter_set: map, psi_r: 2.2, psi_e: 11}",
    }.items():
        with (project.root / path).open("a") as file:
            file.write(text)
    assert set(jobs_in(project.run())) == {
        *("simulate_rates", "gather_rates", "draw_extra_rates", "judge_claims", "write_report")
    }
    assert project.table("rates")["rate"].round(3).tolist() == [770.255, 29.282, 100, 20]
    assert "The four rates." in (project.root / "results/report.html").read_text()


@pytest.mark.slow
def test_the_documented_rule_of_ones_own(project):
    page = (CHECKOUT / "docs/workflow.md").read_text()
    with (project.root / "Snakefile").open("a") as file:
        file.write(re.search(r"^rule spectrum_csv:.*?(?=```)", page, re.MULTILINE | re.DOTALL)[0])
    assert jobs_in(project.run("spectrum_csv")) == {"spectrum_csv": 1}
    assert (project.root / "results/spectrum.csv").read_text().startswith("omega,power_lna")


@pytest.mark.slow
def test_a_module_may_take_some_rules_and_change_one(finished, tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"module cells:\n    snakefile: {str(finished.root / 'workflow/Snakefile')!r}\n"
        "    config: {'rays': {'points': 3}}\n\n"
        "use rule gather_rays from cells as cells_*\n\n"
        "use rule classify_rays from cells as my_rays with:\n    priority: 3\n"
    )
    result = run([sys.executable, "-m", "snakemake", "-c1", "cells_gather_rays"], tmp_path)
    assert result.returncode == 0, result.stdout
    assert jobs_in(result.stdout) == {"my_rays": 1, "cells_gather_rays": 1}


@pytest.mark.slow
def test_a_module_may_leave_rules_out_and_take_them_later(project):
    (project.root / "Snakefile").write_text(
        "module cells:\n    snakefile: 'workflow/Snakefile'\n    config: config\n\n"
        "use rule * from cells exclude gather_spectrum, draw_extra_forcing as cells_*\n\n"
        "use rule gather_spectrum from cells as mine with:\n    priority: 3\n"
    )
    (project.root / "results/tables/spectrum.parquet").unlink()
    made = jobs_in(project.run("cells_all"))
    assert {"mine", "cells_draw_fig10_spectrum", "cells_write_report"} <= set(made)


@pytest.mark.slow
def test_the_picture_of_the_graph_shows_every_rule_of_a_default_run(fresh):
    """`make graph` redraws it."""
    drawn = re.findall(r"<text[^>]*>(\w+)</text>", (CHECKOUT / "docs/graph.svg").read_text())
    assert sorted(drawn) == sorted(fresh.pending())


def test_the_list_of_rules_is_a_table_of_contents(fresh):
    lines = fresh.run("--list-rules").splitlines()[1:]
    assert len(lines) > 75
    assert [line for line in lines if not re.fullmatch(r"\w+ \([A-Z][^.]+(\.\w+)?\.\)", line)] == []
