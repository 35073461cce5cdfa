"""The quick workflow, end to end."""

import re
import sys

import pytest

from crossreg import __version__, read_table
from project import assert_same_table, jobs_in, run, undescribed


def test_ten_figures_in_both_formats(finished):
    for number in range(1, 11):
        pdf, png = sorted((finished.root / "results/figures").glob(f"fig{number:02}_*"))
        assert (pdf.read_bytes()[:4], png.read_bytes()[1:4]) == (b"%PDF", b"PNG")


def test_tables_have_their_fixed_columns_and_metadata(finished):
    fixed = {
        "phase_map": {"psi_r", "psi_e", "phase", "phase_esa_first_order", "phase_esa_resummed"},
        "spectrum": {"omega", "power_lna", "power_sim", "power_sem"},
        "perturbation": {"duration", "kicks", "runs", "p_switch"},
    }
    for name, required in fixed.items():
        assert required <= finished.table(name).columns.keys()
    for path in (finished.root / "results/tables").iterdir():
        metadata = read_table(path).metadata
        assert (metadata["seed"], metadata["version"], metadata["format_version"]) == (
            1,
            __version__,
            1,
        )
        assert metadata["settings"]
    assert set(finished.table("phase_map")["phase"]) == {"0", "I", "II", "III", "IV"}
    assert finished.table("spectrum")["power_lna"][0] == pytest.approx(3799.537)


@pytest.mark.slow
def test_tables_do_not_depend_on_chunks_cores_or_processor(project, finished):
    names = ["spectrum", "escape_times", "phase_map"]
    config = """
        scenario: recut
        spectrum: {runs_per_job: 59}
        escape: {runs_per_job: 31}
        phase_map: {rows_per_job: 27}
    """
    targets = [f"results/recut/tables/{name}.parquet" for name in names]
    project.run(*targets, "-c1", config=config, env={"NUMBA_CPU_NAME": "generic"})
    for name in names:
        assert_same_table(project.table(name, "recut"), finished.table(name))
    assert project.pending() == {}, "a scenario must leave the default results alone"


@pytest.mark.parametrize(
    ("config", "message"),
    [("seed: 1\nseed: 2", "'seed' is given twice"), ("spectrum: {psi_e: 78}", "is in phase 0")],
)
def test_bad_config_gets_one_message_before_any_job(fresh, config, message):
    result = fresh.attempt("paper", config=config)
    assert result.returncode != 0
    assert result.stdout.count(message) == 1
    assert "Traceback" not in result.stdout
    assert not (fresh.root / "results").exists()


@pytest.mark.slow
def test_directory_option(finished, tmp_path):
    elsewhere = tmp_path / "else where"
    snakefile = str(finished.root / "Snakefile")
    words = ["-c1", "results/tables/rays.parquet", "--directory", str(elsewhere)]
    result = run([sys.executable, "-m", "snakemake", "-s", snakefile, *words], tmp_path)
    assert result.returncode == 0, result.stdout
    assert len(read_table(elsewhere / "results/tables/rays.parquet")) == 3 * 201
    assert f"The tables are in {elsewhere}/results/tables/." in result.stdout


@pytest.mark.slow
def test_a_run_in_a_subfolder_says_so(fresh):
    command = [sys.executable, "-m", "snakemake", "-c1", "draw_fig01_mechanism"]
    printed = run(command, fresh.root / "workflow").stdout
    assert "This run started in workflow/, a subfolder of the checkout" in printed
    assert "The figures are in results/figures/." in printed


@pytest.mark.slow
@pytest.mark.parametrize("edited", ["spectrum: {runs: 8, psi_e: 199}", "spectrum: {rusn: 8}"])
def test_a_queued_job_keeps_the_settings_that_it_was_submitted_with(project, finished, edited):
    """The words are those with which a cluster's node starts Snakemake."""
    chunk = min((project.root / "results/chunks/spectrum").iterdir())
    chunk.unlink()
    job = ["--target-jobs", f"simulate_spectrum:task={chunk.stem}", "--mode", "remote"]
    project.run(*job, "--allowed-rules", "simulate_spectrum", "--no-hooks", config=edited)
    assert_same_table(
        read_table(chunk), read_table(finished.root / chunk.relative_to(project.root))
    )


@pytest.mark.slow
def test_as_a_module_with_a_partial_config(finished, tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"module cells:\n    snakefile: {str(finished.root / 'workflow/Snakefile')!r}\n"
        "    config: {'rays': {'points': '5'}}\n    prefix: 'cells'\n\n"
        "use rule * from cells as cells_*\n"
    )
    snakemake = [sys.executable, "-m", "snakemake", "-c1"]
    assert "cells_draw_fig10_spectrum" in jobs_in(
        run([*snakemake, "-n", "cells_paper"], tmp_path).stdout
    )
    result = run([*snakemake, "cells/results/tables/rays.parquet"], tmp_path)
    assert result.returncode == 0, result.stdout
    assert len(read_table(tmp_path / "cells/results/tables/rays.parquet")) == 3 * 5


@pytest.mark.slow
def test_large_config_plans_a_million_runs(fresh):
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-n",
        "paper",
        "--configfile",
        "config/large.yaml",
    ]
    jobs = jobs_in(run(command, fresh.root).stdout)
    assert (jobs["simulate_spectrum"], jobs["classify_phase_map"]) == (20, 22)


@pytest.mark.slow
def test_only_jobs_that_read_whole_tables_import_pandas(fresh, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import atexit, sys\n"
        "if 'crossreg.pipeline.job' in sys.orig_argv:\n"
        "    atexit.register(lambda: print(sys.argv[1], 'has pandas:', 'pandas' in sys.modules))\n"
    )
    log = fresh.run("draw_fig05_sample_runs", env={"PYTHONPATH": str(tmp_path)})
    found = set(re.findall(r"(\w+) has pandas: (\w+)", log))
    assert found == {("compute", "False"), ("gather", "False"), ("draw", "True")}


@pytest.mark.slow
def test_the_exact_map_is_made_on_request_and_leaves_the_report_alone(project):
    assert set(jobs_in(project.run("exact"))) == {
        *("compute_lifetime_map", "gather_lifetime_map", "draw_extra_lifetime_map")
    }
    cells = project.table("lifetime_map").to_pandas()
    assert len(cells) == 36
    assert (cells["mean_time"].notna() == (cells["E"] > 0)).all()
    assert cells["mean_time"][cells["phase"] == "II"].notna().all()
    assert undescribed(project) == set()
    project.run("gather_rays", "--forcerun", "gather_rays", config="lifetime_map: {size: 0.04}")
    assert (project.root / "results/_outdated/extra_lifetime_map.png").exists()
    assert (project.root / "results/report.html").exists()


def test_a_run_shows_its_progress_and_ends_with_the_report(finished):
    lines = (finished.root / "printed.txt").read_text().splitlines()
    assert len(lines) < 80
    assert sum(bool(re.search(r" \d+ of \d+ jobs  \w+$", line)) for line in lines) == 50
    assert "The report is results/report.html." in lines[-5:]


def test_the_papers_figures_come_first_and_one_line_says_so(finished):
    printed = (finished.root / "printed.txt").read_text()
    assert printed.count("The paper's figures are ready in results/figures/. The rest is") == 1
    log = max((finished.root / ".snakemake/log").iterdir(), key=lambda path: path.stat().st_size)
    started = re.findall(r"^(?:local)?rule (\w+):", log.read_text(), re.MULTILINE)
    last = max(index for index, rule in enumerate(started) if rule.startswith("draw_fig"))
    assert not [rule for rule in started[:last] if rule.startswith("draw_extra")]
    assert started.index("gather_lifetimes") > last
