"""Killed runs, full disks and damaged files."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest

from project import assert_same_table, jobs_in

TABLE = "results/tables/perturbation.parquet"


@pytest.mark.slow
def test_a_killed_run_resumes_and_keeps_its_chunks(fresh, finished):
    chunks = fresh.root / "results/chunks/perturbation"
    process = subprocess.Popen(
        fresh.command(TABLE, "-c1"), cwd=fresh.root, stderr=subprocess.DEVNULL
    )
    while len(done := sorted(chunks.glob("*.parquet"), key=os.path.getmtime)) < 2:
        assert process.poll() is None
        time.sleep(0.01)
    psutil.Process(process.pid).suspend()
    second = fresh.attempt(TABLE)
    for victim in [psutil.Process(process.pid), *psutil.Process(process.pid).children(True)]:
        with suppress(psutil.NoSuchProcess):
            victim.send_signal(signal.SIGKILL)
    process.wait()
    assert second.returncode != 0
    assert "another run of the workflow is using it" in second.stdout

    written = done[0].stat().st_mtime_ns
    assert jobs_in(fresh.run(TABLE))["simulate_perturbation"] < 3
    assert done[0].stat().st_mtime_ns == written
    assert_same_table(fresh.table("perturbation"), finished.table("perturbation"), rtol=0)


@pytest.mark.slow
def test_a_write_that_runs_out_of_room_leaves_nothing_behind(project, finished, tmp_path):
    """A limit on the jobs' file size stands in for a full disk."""
    (tmp_path / "sitecustomize.py").write_text(
        "import resource, sys\n"
        "if 'compute' in sys.orig_argv:\n"
        "    resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))\n"
    )
    table, chunks = "results/tables/spectrum.parquet", project.root / "results/chunks/spectrum"
    kept, lost = sorted(chunks.iterdir())
    lost.unlink()
    (project.root / table).unlink()
    result = project.attempt(table, env={"PYTHONPATH": str(tmp_path)})
    assert result.returncode != 0
    assert f"cannot make results/chunks/spectrum/{lost.name}" in result.stdout
    assert list(chunks.iterdir()) == [kept]

    assert jobs_in(project.run(table)) == {"simulate_spectrum": 1, "gather_spectrum": 1}
    assert_same_table(project.table("spectrum"), finished.table("spectrum"), rtol=0)


@pytest.mark.slow
def test_damaged_files_are_reported_by_name(project):
    table = project.root / TABLE
    table.write_bytes(table.read_bytes()[:-9])
    first, second, *_ = sorted((project.root / "results/chunks/perturbation").iterdir())
    shutil.copy(first, second)
    result = project.attempt(TABLE)
    assert result.returncode != 0
    assert f"{TABLE} is truncated" in result.stdout
    assert f"{second.name} holds the result of other settings" in result.stdout
    assert "Error in rule gather_perturbation" in result.stdout
    assert "Traceback" not in result.stdout


EDIT_ON_IMPORT = """
import pathlib, sys
def edit(event, arguments):
    path = pathlib.Path({path!r})
    if event == "import" and arguments[0] == {module!r} and {old!r} in (text := path.read_text()):
        path.write_text(text.replace({old!r}, {new!r}))
if {kind!r} in sys.orig_argv:
    sys.addaudithook(edit)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "output", "path", "old", "new"),
    [
        ("gather", "tables/spectrum.parquet", "crossreg/methods/spectra.py", "np.pi", "3.0"),
        (
            "draw",
            "figures/fig10_spectrum.png",
            "crossreg/figures/crossreg.mplstyle",
            "size: 9",
            "size: 8",
        ),
        ("judge", "tables/claims.parquet", "crossreg/claims/claim.py", "does not apply", "moot"),
        ("report", "report.html", "report/fig10_spectrum.rst", "Figure", "Picture"),
        ("report", "report.html", "crossreg/report/page.py", '"""Filling in', '"""Writing'),
    ],
)
def test_code_that_is_edited_under_a_job_stores_nothing(
    project, tmp_path, kind, output, path, old, new
):
    """The edit comes after the job's first check, when it imports a library."""
    module = "pydantic" if kind == "gather" else "pandas"
    hook = EDIT_ON_IMPORT.format(
        path=f"workflow/{path}", module=module, old=old, new=new, kind=kind
    )
    (tmp_path / "sitecustomize.py").write_text(hook)
    (project.root / "results" / output).unlink()
    result = project.attempt(f"results/{output}", env={"PYTHONPATH": str(tmp_path)})
    assert new in (project.root / "workflow" / path).read_text()
    is_remark = '"""' in old
    assert (project.root / "results" / output).exists() == is_remark
    assert ("code has changed since the workflow started" in result.stdout) != is_remark
