"""`crossreg run` from a new environment, outside the checkout. Needs a package index."""

import os
import shutil
import sys

import pytest

from crossreg import read_table
from project import CHECKOUT, assert_same_table, run

pytestmark = pytest.mark.system
# Interpreters to try, separated like PATH.
PYTHONS = os.environ.get("CROSSREG_TEST_PYTHONS", sys.executable).split(os.pathsep)


def succeed(command, folder):
    result = run(command, folder)
    assert result.returncode == 0, result.stdout[-4000:]
    return result.stdout


@pytest.mark.parametrize(
    ("python", "source"), [(PYTHONS[0], "git"), *((python, "wheel") for python in PYTHONS[-1:])]
)
def test_installed_package_runs_the_workflow(finished, tmp_path, python, source):
    if source == "wheel":
        succeed([sys.executable, "-m", "pip", "wheel", "--no-deps", CHECKOUT], tmp_path)
    requirement = next(tmp_path.glob("*.whl"), f"git+{CHECKOUT.as_uri()}")
    succeed([python, "-m", "venv", "env"], tmp_path)
    succeed(["env/bin/python", "-m", "pip", "install", "--quiet", requirement], tmp_path)

    crossreg, folder = tmp_path / "env/bin/crossreg", tmp_path / "my paper"
    folder.mkdir()
    (folder / "quick.yaml").write_text(succeed([crossreg, "config", "quick"], folder))
    command = [crossreg, "run", "--cores", "2", "paper", "--configfile", "quick.yaml"]
    succeed(command, folder)
    assert len(list((folder / "results/figures").glob("fig*"))) == 20
    for path in (folder / "results/tables").iterdir():
        table, expected = read_table(path), finished.table(path.stem)
        assert_same_table(table, expected, rtol=1e-6)
        assert table.metadata["fingerprint"] == expected.metadata["fingerprint"]
    shutil.rmtree(tmp_path / "env")
