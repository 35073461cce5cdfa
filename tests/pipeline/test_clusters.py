"""The generic profile and the jobs' environment, against stand-ins for a scheduler and a wheel."""

import os
import shutil
import sys

import pytest

from crossreg.locations import PACKAGE, PROFILES
from project import run


@pytest.fixture
def scheduler(tmp_path):
    def environment(**scripts):
        for name, text in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
            (tmp_path / name).chmod(0o755)
        return {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}

    return environment


ON_BIG = '[ "$1" = --clusters=big ] && case "$*" in *--jobs=7) printf "%s";; esac'


@pytest.mark.parametrize(
    ("job", "squeue", "sacct", "answer"),
    [
        ("7", "echo PENDING", "exit 1", "running"),
        ("7", "exit 1", "echo COMPLETED", "success"),
        ("7", "true", "echo CANCELLED by 0", "failed"),
        ("7", "exit 1", "exit 1", "failed"),
        ("7", "[ -e asked ] && echo RUNNING; touch asked", "exit 1", "running"),
        ("7;big", ON_BIG % "CLUSTER: big\\nCOMPLETED\\n", "exit 1", "success"),
        ("7;big", ON_BIG % "CLUSTER: big\\n", ON_BIG % "COMPLETED\\n", "success"),
    ],
)
def test_status(scheduler, tmp_path, job, squeue, sacct, answer):
    env = scheduler(squeue=squeue, sacct=sacct, sleep="true")
    log = run([PROFILES / "cluster-generic/status.sh", job], tmp_path, env).stdout
    assert log.splitlines()[-1] == answer


@pytest.mark.parametrize(
    ("jobs", "words"), [(["7", "8"], "7 8\n"), (["7;big", "8;big"], "--clusters=big 7 8\n")]
)
def test_cancel(scheduler, tmp_path, jobs, words):
    env = scheduler(scancel='echo "$@"')
    assert run([PROFILES / "cluster-generic/cancel.sh", *jobs], tmp_path, env).stdout == words


@pytest.mark.system
def test_the_generic_profile_from_a_path_with_a_space(scheduler, project):
    env = scheduler(
        sbatch='for last; do :; done; sh "$last" >&2; echo "7;big"', squeue="echo COMPLETED"
    )
    profile = ["--profile", str(project.root / "workflow/profiles/cluster-generic")]
    words = ["gather_rays", *profile, "--seconds-between-status-checks", "1"]
    assert "7;big" in project.run(*words, config="rays: {points: 2}", env=env)
    assert len(project.table("rays")) == 6


def test_a_job_in_conda_gets_only_our_package_from_beside_a_wheel(tmp_path):
    site = tmp_path / "site-packages"
    shutil.copytree(PACKAGE, site / "crossreg", ignore=shutil.ignore_patterns("__pycache__"))
    (site / "crossreg/bundle").mkdir()
    script = (
        "import os; from crossreg.pipeline.job_environment import export\n"
        "export(True); export(True); print(os.environ['CROSSREG_PYTHONPATH'])"
    )
    path = run([sys.executable, "-c", script], tmp_path, {"PYTHONPATH": str(site)}).stdout.strip()
    (site / "numpy.py").write_text("raise SystemExit('shadowed')")
    script = (
        "import crossreg as c; print(c.locations.PACKAGE if c.Network else '')\n"
        "from crossreg.codegen import kernel; print(kernel._search_path()[0])"
    )
    found = run([sys.executable, "-c", script], tmp_path, {"PYTHONPATH": path}).stdout
    assert found.splitlines() == [str(site / "crossreg"), path]
