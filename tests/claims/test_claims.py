"""Verdicts follow the tables, and the report shows them."""

import re

import numpy as np
import pytest

from crossreg import read_table
from crossreg.claims.verdicts import judge_all
from crossreg.report.page import Departures, Panel, render_page
from crossreg.table import Table, columns


@pytest.fixture(scope="module")
def tables(finished):
    return {
        path.stem: read_table(path).to_pandas()
        for path in (finished.root / "results/tables").iterdir()
    }


def altered(table, settings=None, **new_columns):
    changed = table.assign(**new_columns)
    changed.attrs["settings"] |= settings or {}
    return changed


def verdict(tables, key, **changed):
    return Table(judge_all(tables | changed)).where(key=key)["verdict"][0]


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("five_phases", "reproduced"),
        ("eigenvalue_formulas", "reproduced"),
        ("more_apcs", "reproduced"),
        ("sample_runs", "reproduced"),
        ("cycle_point_in_iv", "not reproduced"),
        ("iv_needs_unequal_q", "not reproduced"),
        ("threshold_needs_noise", "not reproduced"),
        ("esa_point_in_i", "reproduced under a stated reading"),
        ("correction_scaling", "reproduced under a stated reading"),
        ("spectrum_matches_lna", "does not apply"),
    ],
)
def test_verdicts_of_the_quick_run(tables, key, expected):
    assert tables["claims"].set_index("key")["verdict"][key] == expected


def test_a_verdict_turns_with_its_table(tables):
    points, summary = tables["cycle_fixed_points"], tables["escape_summary"]
    assert (
        verdict(tables, "cycle_point_in_iv", cycle_fixed_points=altered(points, phase="IV"))
        == "reproduced"
    )
    for phase, expected in [("I", "reproduced"), ("III", "not reproduced")]:
        both = altered(summary, phase_esa_first_order=phase, phase_esa_resummed=phase)
        assert verdict(tables, "esa_point_in_i", escape_summary=both) == expected
    for factor, expected in [(1.02, "reproduced"), (1.1, "not reproduced")]:
        power = factor * tables["spectrum"]["power_lna"]
        spectrum = altered(tables["spectrum"], {"runs": 6000}, power_sim=power)
        assert verdict(tables, "spectrum_matches_lna", spectrum=spectrum) == expected


def test_map_verdicts_turn_with_the_cells(tables):
    phase = np.repeat(["I", "III", "IV"], 100)
    swapped = np.repeat(["III", "I", "II"], [20, 180, 100])
    for resummed, expected in [
        (phase, "not reproduced"),
        (swapped, "reproduced under a stated reading"),
    ]:
        cells = columns(
            psi_e=5,
            phase=phase,
            phase_esa_first_order=phase,
            phase_esa_resummed=resummed,
            xi_is_covariance=True,
        )
        fine = altered(Table(cells, tables["phase_map"].attrs).to_pandas(), {"cells": [400, 400]})
        for key in ("iii_shrinks", "spots_in_i", "ii_inside_iv"):
            assert verdict(tables, key, phase_map=fine) == expected


@pytest.mark.parametrize("change", [{"m_e": 1.01}, {"model": {"file": "variant.yaml"}}])
def test_no_verdict_applies_to_other_parameters_or_models(tables, change):
    measured = {name: table for name, table in tables.items() if name != "claims"}
    others = {
        name: altered(
            table, change | {"parameters": table.attrs["settings"]["parameters"] | change}
        )
        for name, table in measured.items()
    }
    assert set(judge_all(others)["verdict"]) == {"does not apply"}


def test_another_point_affects_only_its_own_claims(tables):
    moved = altered(tables["escape_summary"], {"psi_e": 8})
    assert verdict(tables, "esa_point_in_i", escape_summary=moved) == "does not apply"
    assert verdict(tables, "five_phases", escape_summary=moved) == "reproduced"


def test_report_is_self_contained_and_complete(finished, tables):
    page = (finished.root / "results/report.html").read_text()
    assert page.count("data:image/png;base64,") == 15
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert all(f'id="{key}"' in page for key in tables["claims"]["key"])
    assert "not on record" not in page


def test_users_text_stays_text_in_the_report(tables):
    markup = "<script>{{ 7 * 7 }}</script>"
    panel = Panel("figure", b"", markup, {"file": markup})
    departures = Departures(False, {markup: {"s": 2}}, [("escape", markup)], {markup: ["cycle"]})
    page = render_page([panel], tables["claims"], [], {"seed": 1, "model": markup}, "0", departures)
    assert "<script>" not in page
    assert page.count("&lt;script&gt;{{ 7 * 7 }}") == 8


def test_snakemake_report(project):
    project.run("--report", "snakemake.html")
    assert "fig10_spectrum.png" in (project.root / "snakemake.html").read_text()
