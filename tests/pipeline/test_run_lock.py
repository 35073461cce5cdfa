"""One run at a time in a folder, whichever way the one before it ended."""

import json
import os
import subprocess
import sys
import time

import pytest

from crossreg import InputError
from crossreg.pipeline.run_lock import LOCK, chunks_of_latest_run
from project import run

TAKE = "from crossreg.pipeline.run_lock import take\ntake(['a chunk'])\n"
NO_FLOCK = "import fcntl\ndef flock(*_): raise OSError(37, 'No locks')\nfcntl.flock = flock\n"


def attempt(folder, before=""):
    return run([sys.executable, "-c", before + TAKE], folder).stdout


@pytest.fixture
def holder(tmp_path):
    command = [sys.executable, "-c", TAKE + "print(flush=True)\ninput()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        process.stdout.readline()
        yield process
        process.kill()


def test_a_live_run_is_respected_and_a_killed_one_is_not(tmp_path, holder):
    assert "another run of the workflow is using it" in attempt(tmp_path)
    with pytest.raises(InputError, match="another run"):
        chunks_of_latest_run(tmp_path)
    holder.kill()
    holder.wait()
    assert chunks_of_latest_run(tmp_path) == ["a chunk"]
    assert attempt(tmp_path) == ""


@pytest.mark.parametrize("host", ["another", None])
def test_where_the_lock_cannot_be_seen_its_age_decides(tmp_path, holder, host):
    holder.kill()
    holder.wait()
    path, before = tmp_path / LOCK, "" if host else NO_FLOCK
    if host:
        path.write_text(json.dumps(json.loads(path.read_text()) | {"host": host}))
    assert "If that run was killed, try again in" in attempt(tmp_path, before)
    os.utime(path, (time.time() - 61,) * 2)
    assert attempt(tmp_path, before) == ""
    assert attempt(tmp_path, before) == "", "a run that has ended leaves the folder free"
