"""Verdicts follow the tables, and the report shows them."""

import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from crossreg import read_table
from crossreg.claims.findings import find_all
from crossreg.claims.verdicts import judge_all
from crossreg.report.page import Departures, Panel, render_page
from crossreg.table import Table, columns
from project import CHECKOUT, run

YES, READING, NO = "reproduced", "reproduced under a stated reading", "not reproduced"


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
        ("more_apcs", "reproduced under a stated reading"),
        ("sample_runs", "reproduced"),
        ("cycle_point_in_iv", "reproduced under a stated reading"),
        ("iv_needs_unequal_q", "reproduced"),
        ("threshold_needs_noise", "does not apply"),
        ("esa_point_in_i", "reproduced under a stated reading"),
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
        power = factor * tables["spectrum"]["power_lna_windowed"]
        spectrum = altered(tables["spectrum"], {"runs": 6000}, power_sim=power)
        assert verdict(tables, "spectrum_matches_lna", spectrum=spectrum) == expected


def remade(tables, name, settings=None, **values):
    """A table with the metadata of the run's own, but these rows."""
    return altered(Table(columns(**values), tables[name].attrs).to_pandas(), settings)


def phase_map_of(tables, phase, resummed):
    rows = {"phase": phase, "phase_esa_first_order": phase, "phase_esa_resummed": resummed}
    return remade(
        tables, "phase_map", {"cells": [200, 200]}, psi_e=5, xi_is_covariance=True, **rows
    )


def test_map_verdicts_turn_with_the_cells(tables):
    phase = np.repeat(["I", "III", "IV"], [10_000, 10_000, 20_000])
    swapped = np.repeat(["III", "I", "II"], [20, 19_980, 20_000])
    for resummed, expected in [(phase, NO), (swapped, READING)]:
        for key in ("iii_shrinks", "spots_in_i", "ii_inside_iv"):
            assert verdict(tables, key, phase_map=phase_map_of(tables, phase, resummed)) == expected


def test_iii_shrinks_by_more_than_the_grid_resolves_whatever_the_spots(tables):
    phase = np.repeat(["I", "III"], 20_000)
    for lost, expected in [(2, NO), (200, READING)]:
        resummed = np.repeat(["III", "I", "III"], [5000, 15_000 + lost, 20_000 - lost])
        assert (
            verdict(tables, "iii_shrinks", phase_map=phase_map_of(tables, phase, resummed))
            == expected
        )


@pytest.mark.parametrize(("reaching", "expected"), [(8, YES), (1, READING), (0, NO)])
def test_more_apcs_is_judged_over_whole_phases(tables, reaching, expected):
    passage = np.repeat(["III I", "II IV II", "II"], [10, reaching, 10 - reaching])
    rays = remade(tables, "regions_rays", phase=np.repeat(["III", "II"], 10), passage=passage)
    assert verdict(tables, "more_apcs", regions_rays=rays) == expected


@pytest.mark.parametrize(("phase", "expected"), [("IV", READING), ("I", NO)])
def test_the_point_of_figure_6_may_be_rounded(tables, phase, expected):
    nearby = altered(tables["controls_rounding"], phase=phase)
    assert verdict(tables, "cycle_point_in_iv", controls_rounding=nearby) == expected


@pytest.mark.parametrize(("spread", "expected"), [(0.05, YES), (0.005, NO)])
def test_cycles_must_fluctuate_measurably(tables, spread, expected):
    run = np.repeat(np.arange(-1, 40), 5)
    peak, period = 1 + spread * (run >= 0) * np.random.default_rng(1).normal(size=(2, len(run)))
    cycles = remade(tables, "regions_cycles", run=run, peak=peak, period=period)
    assert verdict(tables, "cycles_fluctuate", regions_cycles=cycles) == expected


@pytest.mark.parametrize(("slope", "expected"), [(-0.95, READING), (-0.5, NO)])
def test_the_scaling_is_that_of_the_resummed_form(tables, slope, expected):
    slopes = remade(tables, "regions_scaling", slope=np.full(20, slope))
    assert verdict(tables, "correction_scaling", regions_scaling=slopes) == expected


def fates(tables, phase, **values):
    usual = {"psi_r": 1, "psi_e": 9, "horizon": 10, "runs": 32, "both_early": 32, "lost_e": 0}
    rows = {"window": ["wide"] * 9 + ["ray_end"], "phase": [phase] * 9 + ["II"], **usual, **values}
    return remade(tables, "regions_fates", {"runs": 32}, **rows)


@pytest.mark.parametrize(
    ("both", "swing", "expected"), [(30, 0.3, YES), (30, 0.9, NO), (3, 0.3, NO)]
)
def test_tolerance_from_a_cycle_must_be_noise_and_must_last(tables, both, swing, expected):
    """The end of the ray, in the mean field's own II, is calm each time and decides nothing."""
    table = fates(tables, "IV", both=[both] * 9 + [32], swing=[swing] * 9 + [0], swing_mean_field=1)
    assert verdict(tables, "cycle_to_tolerance", regions_fates=table) == expected


@pytest.mark.parametrize(("lost", "expected"), [(5, YES), (0, NO)])
def test_extinction_counts_anywhere_in_iii(tables, lost, expected):
    wide = fates(tables, "III", lost_e=[0] * 8 + [lost, 9], both=0, swing=0, swing_mean_field=0)
    near = remade(tables, "fate_map", {"cells": [28, 28]}, phase="III", size=1, extinct=0, runs=32)
    assert verdict(tables, "extinction_from_iii", regions_fates=wide, fate_map=near) == expected


@pytest.mark.parametrize(
    ("key", "column", "gentle", "strong", "expected"),
    [
        ("kick_threshold", "has_curve", False, True, YES),
        ("kick_threshold", "has_curve", True, False, READING),
        ("kick_threshold", "has_curve", False, False, NO),
        ("threshold_needs_noise", "responsive_at_half", 0, 15, YES),
        ("threshold_needs_noise", "responsive_at_half", 15, 0, READING),
        ("threshold_needs_noise", "responsive_at_half", 2, 2, NO),
        ("switching_below_threshold", "responsive_just_below", 9, 9, YES),
        ("switching_below_threshold", "responsive_just_below", 9, 1, READING),
        ("switching_below_threshold", "responsive_just_below", 1, 1, NO),
    ],
)
def test_the_claims_about_kicks_can_go_any_way(tables, key, column, gentle, strong, expected):
    usual = {"has_curve": True, "responsive_at_half": 0, "responsive_just_below": 0}
    rows = usual | {"keep": np.repeat([0.8, 0.2], 40), column: np.repeat([gentle, strong], 40)}
    rows |= {
        "phase": "III",
        "runs": 16,
        "mean_field_threshold": 5,
        "left_at_one": np.arange(80) % 3,
    }
    assert (
        verdict(tables, key, kick_map=remade(tables, "kick_map", {"runs": 16}, **rows)) == expected
    )


@pytest.mark.parametrize("change", [{"m_e": 1.01}, {"model": {"file": "variant.yaml"}}])
def test_no_verdict_applies_to_other_parameters_or_models(tables, change):
    measured = {name: table for name, table in tables.items() if name not in ("claims", "findings")}
    others = {
        name: altered(
            table, change | {"parameters": table.attrs["settings"]["parameters"] | change}
        )
        for name, table in measured.items()
    }
    assert set(judge_all(others)["verdict"]) == {"does not apply"}


def test_sweeps_without_kicks_leave_the_claims_to_the_map(tables):
    rows = {"phase": "III", "keep": np.repeat([0.8, 0.2], 40), "has_curve": True, "runs": 16}
    rows |= {"mean_field_threshold": 5, "left_at_one": 0}
    rows |= {"responsive_at_half": 0, "responsive_just_below": 0}
    changed = {
        name: altered(tables[name], {"runs": 100}, kicks=0)
        for name in ("perturbation", "strong_kicks")
    }
    changed["kick_map"] = remade(tables, "kick_map", {"runs": 16}, **rows)
    assert verdict(tables, "kick_threshold", **changed) == YES
    assert verdict(tables, "threshold_needs_noise", **changed) == NO


def test_another_point_affects_only_its_own_claims(tables):
    moved = altered(tables["escape_summary"], {"psi_e": 8})
    assert verdict(tables, "esa_point_in_i", escape_summary=moved) == "does not apply"
    assert verdict(tables, "five_phases", escape_summary=moved) == "reproduced"


def test_report_is_self_contained_and_complete(finished, tables):
    page = (finished.root / "results/report.html").read_text()
    assert page.count("data:image/png;base64,") == 17
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert all(f'id="{key}"' in page for key in tables["claims"]["key"])
    assert "not on record" not in page
    assert page.index('id="claims"') < page.index('id="figures"')
    assert all(
        f'href="#{name}"' in page and f'id="{name}"' in page for name in tables["claims"]["figure"]
    )
    widths = dict(re.findall(r'id="(\w+)">\s*<img style="width: ([\d.]+)%', page))
    assert (widths["fig03_phase_map"], widths["fig09_switching"]) == ("100.0", "48.6")


def test_a_finding_is_left_out_when_its_verdict_turns(tables):
    claims = tables["claims"].assign(verdict=YES, value=0.016, uncertainty=0.002)
    texts = find_all(tables, claims)["text"]
    assert "by 1.6 ± 0.2%" in texts[1]
    claims.loc[claims["key"] == "limit_cycle", "verdict"] = NO
    assert find_all(tables, claims)["text"].tolist() == [
        f"We check {len(claims)} claims of the paper: reproduced, {len(claims) - 1}; not "
        "reproduced, 1."
    ]


def test_the_readme_is_rewritten_or_checked_from_the_tables(finished, tmp_path):
    readme = Path(shutil.copy(CHECKOUT / "README.md", tmp_path))
    script = [
        sys.executable,
        CHECKOUT / "docs/findings.py",
        "results/tables/findings.parquet",
        readme,
    ]
    codes = [
        run(script + flags, finished.root).returncode for flags in (["--check"], [], ["--check"])
    ]
    assert codes == [1, 0, 0]
    assert "does not apply" in readme.read_text()
    assert readme.read_text().endswith((CHECKOUT / "README.md").read_text().split("/findings")[1])


def test_users_text_stays_text_in_the_report(tables):
    markup = "<script>{{ 7 * 7 }}</script>"
    panel = Panel("figure", b"", markup, {"file": markup})
    departures = Departures(False, {markup: {"s": 2}}, [("escape", markup)], {markup: ["cycle"]})
    page = render_page([panel], tables["claims"], [], {"seed": 1, "model": markup}, "0", departures)
    assert "<script>" not in page
    assert page.count("&lt;script&gt;{{ 7 * 7 }}") == 8


@pytest.mark.slow
def test_snakemake_report(project):
    project.run("--report", "snakemake.html")
    assert "fig10_spectrum.png" in (project.root / "snakemake.html").read_text()


@pytest.mark.parametrize(("mean", "words"), [(470, "runs agree"), (475, "runs do not agree")])
def test_the_escapes_are_checked_against_the_master_equation(tables, mean, words):
    exact = {"psi_r": 1.17, "psi_e": 8.29, "size": 1, "mean_time": 460.9}
    runs = {"runs": 1000, "censored": 0, "mean_time": mean, "mean_time_sem": 4}
    changed = {
        "lifetimes_exact": altered(tables["lifetimes_exact"], **exact),
        "escape_summary": altered(tables["escape_summary"], {"runs": 1000}, **runs),
    }
    claim = Table(judge_all(tables | changed)).where(key="noise_ends_tolerance").row()
    assert f"a mean of 460.9, and the {words}" in claim["evidence"]
