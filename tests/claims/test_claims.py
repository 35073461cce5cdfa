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
        ("more_apcs", "not reproduced"),
        ("more_apcs_make_cycles", "reproduced under a stated reading"),
        ("coherent_oscillations", "not reproduced"),
        ("sample_runs", "reproduced"),
        ("cycle_point_in_iv", "reproduced under a stated reading"),
        ("iv_needs_unequal_q", "reproduced"),
        ("threshold_needs_noise", "does not apply"),
        ("esa_point_in_i", "not reproduced"),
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


def phase_map_of(tables, phase, first_order, resummed, cells=200):
    rows = {"phase": phase, "phase_esa_first_order": first_order, "phase_esa_resummed": resummed}
    rows = {key: np.repeat(values, cells**2 // len(values)) for key, values in rows.items()}
    settings = {"cells": [cells, cells]}
    return remade(tables, "phase_map", settings, psi_r=1, psi_e=5, xi_is_covariance=True, **rows)


@pytest.mark.parametrize("key", ["iii_shrinks", "spots_in_i", "ii_inside_iv"])
def test_one_form_of_the_esa_decides_every_verdict_on_figure_8(tables, key):
    same = np.repeat(["I", "III", "IV"], [100, 100, 200])
    changed = np.repeat(["III", "I", "II"], [2, 198, 200])
    for forms, expected in [
        ((same, same), [NO, NO, NO]),
        ((same, changed), [NO, NO, YES]),
        ((changed, same), [READING, YES, NO]),
        ((changed, changed), [YES, YES, YES]),
    ]:
        claims = Table(judge_all(tables | {"phase_map": phase_map_of(tables, same, *forms)}))
        row = claims.where(key=key).row()
        assert [row[f"verdict{end}"] for end in ("", "_first_order", "_resummed")] == expected


@pytest.mark.parametrize("cells", [200, 400])
def test_areas_decide_on_any_grid_and_the_spots_count_for_iii(tables, cells):
    phase = np.repeat(["I", "III"], 200)
    for spots, expected in [(1, [YES, NO]), (15, [NO, YES])]:
        corrected = np.repeat(["III", "I", "III"], [spots, 220 - spots, 180])
        table = phase_map_of(tables, phase, corrected, corrected, cells)
        keys = ("iii_shrinks", "spots_in_i")
        assert [verdict(tables, key, phase_map=table) for key in keys] == expected


@pytest.mark.parametrize(("reaching", "expected"), [(10, YES), (1, READING), (0, NO)])
def test_more_apcs_from_ii_are_judged_over_the_whole_phase(tables, reaching, expected):
    passage = np.repeat(["II IV II", "II"], [reaching, 10 - reaching])
    rays = remade(tables, "regions_rays", phase="II", passage=passage)
    assert verdict(tables, "more_apcs_make_cycles", regions_rays=rays) == expected


@pytest.mark.parametrize(("outcome", "expected"), [("responsive", YES), ("cycle", NO)])
def test_entering_phase_i_is_not_yet_a_response(tables, outcome, expected):
    rays = altered(tables["regions_rays"], past_border=outcome)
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


@pytest.mark.parametrize(
    ("both", "swing", "expected"), [(30, 0.3, YES), (30, 0.9, NO), (3, 0.3, NO)]
)
def test_tolerance_from_a_cycle_must_be_noise_and_must_last(tables, both, swing, expected):
    """The end of the ray, in the mean field's own II, is calm each time and decides nothing."""
    rows = {"window": ["wide"] * 9 + ["ray_end"], "phase": ["IV"] * 9 + ["II"], "horizon": 10}
    rows |= {"runs": 32, "both_early": 32, "lost_e": 0, "swing_early": 0, "swing_mean_field": 1}
    rows |= {"both": [both] * 9 + [32], "swing": [swing] * 9 + [0]}
    table = remade(tables, "regions_fates", {"runs": 32}, **rows)
    assert verdict(tables, "cycle_to_tolerance", regions_fates=table) == expected


@pytest.mark.parametrize(("high", "expected"), [(300, YES), (700, NO)])
def test_the_swings_must_halve_along_the_ray(tables, high, expected):
    rows = {
        "ray": 2,
        "factor": [1, 7],
        "runs": 128,
        "both": 100,
        "E_high": [1000, high],
        "E_low": 0,
    }
    runs = remade(tables, "bifurcation_runs", {"runs": 128}, **rows, E_low_sem=1, E_high_sem=20)
    assert verdict(tables, "swings_shrink", bifurcation_runs=runs) == expected


@pytest.mark.parametrize(
    ("key", "responsive", "extinct", "expected"),
    [
        ("extinction_from_iii", 0, [0, 50, 0, 0], YES),
        ("extinction_from_iii", 0, [400, 0, 400, 50], READING),
        ("extinction_from_iii", 0, [400, 1, 400, 1], NO),
        ("noise_makes_responses", [0, 100, 100, 0], 10, YES),
        ("noise_makes_responses", 100, [300, 0, 300, 0], READING),
        ("noise_makes_responses", 100, 200, NO),
    ],
)
def test_the_fates_of_tolerant_clones_by_size_and_phase(tables, key, responsive, extinct, expected):
    rows = {"size": [1, 1, 0.1, 0.1], "phase": ["II", "III"] * 2, "runs": 400}
    rows |= {"responsive": responsive, "extinct": extinct}
    cells = remade(tables, "fate_map", {"cells": [28, 28]}, **rows)
    assert verdict(tables, key, fate_map=cells) == expected


@pytest.mark.parametrize(("small", "large", "expected"), [(1, 8, YES), (6, 8, NO), (1, 5, NO)])
def test_the_mean_field_must_fit_large_clones_and_fail_for_small(tables, small, large, expected):
    rows = {"size": np.repeat([0.1, 10], 16), "runs": 8, "both": np.repeat([small, large], 16)}
    sizes = remade(tables, "regions_sizes", {"runs": 32}, **rows)
    assert verdict(tables, "small_clones_differ", regions_sizes=sizes) == expected


def kick_map_of(tables, **values):
    rows = {"phase": "III", "keep": np.repeat([0.8, 0.2], 40), "runs": 16, "has_curve": True}
    rows |= {"mean_field_threshold": 5, "left_at_one": np.arange(80) % 3}
    rows |= {"responsive_well_below": 2, "responsive_just_below": 2}
    return remade(tables, "kick_map", {"runs": 16}, **rows | values)


@pytest.mark.parametrize(
    ("key", "column", "gentle", "strong", "expected"),
    [
        ("kick_threshold", "has_curve", False, True, YES),
        ("kick_threshold", "has_curve", True, False, READING),
        ("kick_threshold", "has_curve", False, False, NO),
        ("threshold_needs_noise", "mean_field_threshold", np.nan, 1, YES),
        ("threshold_needs_noise", "mean_field_threshold", 30, np.nan, NO),
        ("switching_below_threshold", "responsive_well_below", 9, 0, YES),
        ("switching_below_threshold", "responsive_just_below", 9, 0, READING),
        ("switching_below_threshold", "responsive_just_below", 2, 16, NO),
    ],
)
def test_the_claims_about_kicks_can_go_any_way(tables, key, column, gentle, strong, expected):
    cells = kick_map_of(tables, **{column: np.repeat([gentle, strong], 40)})
    assert verdict(tables, key, kick_map=cells) == expected


@pytest.mark.parametrize(("responsive", "expected"), [([0, 99], YES), ([99, 0], READING), (5, NO)])
def test_the_limit_of_frequent_kicks(tables, responsive, expected):
    rows = {"keep": [0.8, 0.2], "runs": 100, "responsive": responsive, "extinct": 0}
    limit = remade(tables, "regions_kicks", {"runs": 32}, **rows)
    assert verdict(tables, "frequent_kicks_always_switch", regions_kicks=limit) == expected


@pytest.mark.parametrize(("threshold", "expected"), [(0.2, YES), (0.09, NO)])
def test_a_wave_that_switches_the_mean_field_shows_no_resonance(tables, threshold, expected):
    p = np.array([0, 0, 0, 0, 0, 1, 0])
    rows = {"amplitude": [0] + [0.06] * 3 + [0.12] * 3, "omega": [0] + [0.02, 0.14, 0.5] * 2}
    rows |= {
        "runs": 100,
        "responsive": 100 * p,
        "p_switch": p,
        "p_low": p - 0.03,
        "p_high": p + 0.03,
    }
    changed = {
        "forcing": remade(tables, "forcing", {"runs": 100}, **rows),
        "forcing_mean_field": altered(tables["forcing_mean_field"], threshold=threshold),
    }
    assert verdict(tables, "resonant_forcing", **changed) == expected


@pytest.mark.parametrize(
    ("depleted", "expected"),
    [([500, 300, 100], YES), ([500, 600, 100], READING), ([500, 100, 490], NO), ([210, 50, 0], NO)],
)
def test_a_thymus_must_protect_from_a_depletion_that_does_harm(tables, depleted, expected):
    rows = {"distribution": np.repeat(["first", "second"], 6), "sizes": "all", "ratio": 1}
    rows |= {"sigma_e": [0, 0.1, 1] * 4, "keep": [1, 1, 1, 0.1, 0.1, 0.1] * 2, "clones": 1000}
    rows |= {"responsive": [200] * 3 + [500, 300, 100] + [200] * 3 + depleted, "p_responsive": 0.2}
    scans = remade(tables, "repertoire_conditions", **rows)
    assert verdict(tables, "thymectomy", repertoire_conditions=scans) == expected


@pytest.mark.parametrize(
    ("tolerant", "expected"), [([64, 0, 63], YES), ([64, 0, 40], NO), ([64, 60, 64], NO)]
)
def test_a_switch_must_go_both_ways_and_need_the_treatments(tables, tolerant, expected):
    counts = {"runs": 64, "tolerant": tolerant, "responsive": 64 - np.array(tolerant)}
    arms = altered(tables["therapy_round_trip"], {"runs": 64}, **counts)
    assert verdict(tables, "reversible_switch", therapy_round_trip=arms) == expected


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
    changed = {
        name: altered(tables[name], {"runs": 100}, kicks=0)
        for name in ("perturbation", "strong_kicks")
    }
    changed["kick_map"] = kick_map_of(tables)
    assert verdict(tables, "kick_threshold", **changed) == YES
    assert verdict(tables, "threshold_needs_noise", **changed) == NO


def test_another_point_affects_only_its_own_claims(tables):
    moved = altered(tables["escape_summary"], {"psi_e": 8})
    assert verdict(tables, "esa_point_in_i", escape_summary=moved) == "does not apply"
    assert verdict(tables, "five_phases", escape_summary=moved) == "reproduced"


def test_report_is_self_contained_and_complete(finished, tables):
    page = (finished.root / "results/report.html").read_text()
    assert page.count("data:image/png;base64,") == 21  # the first is shown twice
    assert all(
        link.startswith(("data:", "#", "explorer.html"))
        for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert all(f'id="{key}"' in page for key in tables["claims"]["key"])
    assert "not on record" not in page
    assert 'href="explorer.html"' in page
    assert page.index('id="findings"') < page.index('id="figures"') < page.index('id="claims"')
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
    (tally,) = find_all(tables, claims)["text"]
    counted = len(claims) - 2  # without the checks of our own code
    assert tally.endswith(
        f"{counted} of the paper's claims. We reproduce {counted - 1} as they stand. "
        "We cannot reproduce 1."
    )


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
    assert "This run cannot judge" in readme.read_text()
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
