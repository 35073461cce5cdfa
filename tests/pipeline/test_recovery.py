"""Locks are released only if they are provably ours and dead, with both of Snakemake's backends."""

import json
import os
import subprocess
import sys
import time

import pytest

from project import run

pytestmark = pytest.mark.slow

RULE = """
rule a:
    output: "results/{name}.html"
    shell: "echo 'crossreg</html>' > {output}; while [ -e hold ]; do sleep 0.1; done"
"""
OURS = """
from crossreg.pipeline import internals, recovery
internals.before_the_graph(workflow, recovery.recover_from_kill)
"""


class Folder:
    def __init__(self, root, backend):
        self.root, self.backend, self.held = root, backend, []
        (root / "ours.smk").write_text(OURS + RULE)
        (root / "theirs.smk").write_text(RULE)

    def command(self, owner, name, *words):
        options = ["-c1", "-s", f"{owner}.smk", "--persistence-backend", self.backend]
        return [sys.executable, "-m", "snakemake", f"results/{name}.html", *options, *words]

    def hold(self, owner, name):
        (self.root / "hold").touch()
        quiet = {"stderr": subprocess.DEVNULL, "start_new_session": True}
        self.held.append(subprocess.Popen(self.command(owner, name), cwd=self.root, **quiet))
        while not (self.root / f"results/{name}.html").exists():
            assert self.held[-1].poll() is None
            time.sleep(0.05)

    def kill(self):
        process = self.held.pop()
        os.killpg(process.pid, 9)
        process.wait()

    def log(self, *words):
        return run(self.command("ours", *words), self.root).stdout

    def is_locked(self, name):
        return "cannot be locked" in self.log(name, "-n", "--force", "--rerun-incomplete")


@pytest.fixture(params=["file", "db"])
def folder(tmp_path, request):
    folder = Folder(tmp_path, request.param)
    yield folder
    while folder.held:
        folder.kill()


def test_our_dead_lock_goes_and_the_live_one_of_another_workflow_stays(folder):
    folder.hold("theirs", "chunks/other")
    folder.hold("ours", "mine")
    folder.kill()
    assert "Nothing to be done" in folder.log("mine")
    assert folder.is_locked("chunks/other")


def test_what_is_not_provably_ours_and_dead_stays(folder):
    folder.hold("ours", "mine")
    assert folder.is_locked("mine")
    folder.kill()
    (record,) = (folder.root / ".snakemake/crossreg/runs").iterdir()
    record.write_text(json.dumps(json.loads(record.read_text()) | {"host": "another"}))
    assert folder.is_locked("mine")
    folder.hold("theirs", "dead")
    folder.kill()
    assert folder.is_locked("dead")
    folder.log("mine", "--unlock")
    assert not folder.is_locked("mine")
