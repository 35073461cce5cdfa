"""The docs' examples run, and their links and lists are whole."""

import os
import re
import sys
from pathlib import Path

import pytest

from project import CHECKOUT, run, undescribed

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


def blocks(page, language):
    text = (CHECKOUT / "docs" / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_python_example(capsys):
    exec(blocks("api.md", "python")[0], {})
    assert capsys.readouterr().out.splitlines()[-1].startswith("351.48")


def test_the_example_of_runs_that_differ(capsys):
    exec(blocks("runs.md", "python")[0], {})
    assert capsys.readouterr().out.splitlines()[-1].startswith("53.052")


@pytest.mark.slow
def test_tutorial(fresh):
    for name, text in zip(
        ["sis.yaml", "sis-config.yaml"], blocks("own-models.md", "yaml"), strict=True
    ):
        (fresh.root / name).write_text(text)
    script = "".join(blocks("own-models.md", "sh")[:2])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = run(["sh", "-ec", script], fresh.root, {"PATH": path})
    assert result.returncode == 0, result.stdout[-3000:]
    assert "S = 333.3333, I = 666.6667: stable node" in result.stdout
    cells = fresh.table("own_map")
    assert set(cells["stable"][cells["x"] > cells["y"]]) == {"S+I"}
    assert set(cells["stable"][cells["x"] < cells["y"]]) == {"S"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"#]+)', page.read_text())
    links = set(links) - {"results/explorer.html", "results/report.html"}  # which a run makes
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_table_and_column_is_described(finished):
    assert undescribed(finished) == set()
