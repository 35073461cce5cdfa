"""`crossreg run` from a new environment, outside the checkout. Needs a package index."""

import os
import shutil
import sys
import sysconfig

import pytest

from crossreg import read_table
from project import CHECKOUT, assert_same_table, run

pytestmark = pytest.mark.system
# Interpreters to try, separated like PATH.
PYTHONS = os.environ.get("CROSSREG_TEST_PYTHONS", sys.executable).split(os.pathsep)
INSTALL = ["env/bin/python", "-m", "pip", "install", "--quiet", "--no-compile"]


def succeed(command, folder):
    # Only the modules that are used get compiled, and only once.
    result = run(command, folder, {"PYTHONDONTWRITEBYTECODE": ""})
    assert result.returncode == 0, result.stdout[-4000:]
    return result.stdout


def run_installed(crossreg, target, folder, finished):
    folder.mkdir()
    (folder / "quick.yaml").write_text(succeed([crossreg, "config", "quick"], folder))
    succeed([crossreg, "run", "--cores", "2", target, "--configfile", "quick.yaml"], folder)
    tables = list((folder / "results/tables").iterdir())
    assert tables
    for path in tables:
        table, expected = read_table(path), finished.table(path.stem)
        assert_same_table(table, expected, rtol=1e-6)
        assert table.metadata["fingerprint"] == expected.metadata["fingerprint"]


def test_a_wheel_runs_the_workflow_on_the_newest_python(finished, tmp_path):
    succeed([sys.executable, "-m", "pip", "wheel", "--no-deps", CHECKOUT], tmp_path)
    succeed([PYTHONS[-1], "-m", "venv", "env"], tmp_path)
    succeed([*INSTALL, next(tmp_path.glob("*.whl"))], tmp_path)
    folder = tmp_path / "my paper"
    run_installed(tmp_path / "env/bin/crossreg", "paper", folder, finished)
    assert len(list((folder / "results/figures").glob("fig*"))) == 20
    # Its scripts have to be in the package too.
    command = ["run", "-c2", "results/explorer.html", "--configfile", "quick.yaml"]
    succeed([tmp_path / "env/bin/crossreg", *command], folder)
    assert "<canvas" in (folder / "results/explorer.html").read_text()
    shutil.rmtree(tmp_path / "env")


def test_an_install_from_git_runs_the_workflow(finished, tmp_path):
    """It borrows our dependencies, since the wheel's test shows that they install."""
    succeed([sys.executable, "-m", "venv", "env"], tmp_path)
    succeed([*INSTALL, "--no-deps", f"git+{CHECKOUT.as_uri()}"], tmp_path)
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = succeed(["env/bin/python", "-c", "import crossreg; print(crossreg.__file__)"], tmp_path)
    assert where.startswith(str(packages))
    crossreg = tmp_path / "env/bin/crossreg"
    run_installed(crossreg, "draw_fig10_spectrum", tmp_path / "my paper", finished)
