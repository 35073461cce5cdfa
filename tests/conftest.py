import fcntl
import os
from pathlib import Path

import pytest
from hypothesis import settings

from project import Project

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """One folder for all of pytest's workers. .ci/run names one for both of its calls."""
    if named := os.environ.get("CROSSREG_TEST_FOLDER"):
        return Path(named)
    base = tmp_path_factory.getbasetemp()
    return base.parent if "PYTEST_XDIST_WORKER" in os.environ else base


@pytest.fixture(scope="session", autouse=True)
def kernel_cache(shared_folder):
    """Tests start from a cold cache and leave the user's alone."""
    os.environ["CROSSREG_CACHE_DIR"] = str(shared_folder / "kernels")


@pytest.fixture(scope="session")
def finished(shared_folder, kernel_cache):
    """A copy of the checkout in which the quick workflow has run. Tests must not change it."""
    project = Project(shared_folder / "a finished project")
    with (shared_folder / "finished.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not project.root.exists():
            printed = Project.fresh(project.root).attempt()
            assert printed.returncode == 0, printed.stdout[-4000:]
            (project.root / "printed.txt").write_text(printed.stdout)
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy of that, to change."""
    return finished.copy_to(tmp_path / "it's a project")


@pytest.fixture
def fresh(tmp_path):
    return Project.fresh(tmp_path / "fresh")


@pytest.fixture(params=["direct", "uniformized"], scope="module")
def method(request):
    return request.param
