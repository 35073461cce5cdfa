"""The tutorial, and a long call, in a real Jupyter kernel. Needs the `notebook` extra."""

import os
import sys
from pathlib import Path

import pytest

from project import CHECKOUT

pytestmark = pytest.mark.system


@pytest.fixture(autouse=True)
def _this_python(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("JUPYTER_PLATFORM_DIRS", "1")


def pictures(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    return sum("image/png" in output.get("data", ()) for output in outputs)


def test_the_tutorial_runs_in_an_empty_folder_and_is_stored_with_its_pictures(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(CHECKOUT / "docs/tutorial.ipynb", 4)
    stored = pictures(notebook)
    NotebookClient(notebook, timeout=600).execute(cwd=str(tmp_path))
    assert pictures(notebook) == stored >= 7
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "call",
    [
        "simulate(model, t_end=1e9, runs=64, seed=1, cores=2, progress=True)",
        "first_passage(model, ['E', 'R'], progress=True)",
    ],
)
def test_a_long_call_shows_a_bar_and_the_interrupt_button_stops_it(call, tmp_path):
    from jupyter_client.manager import start_new_kernel

    manager, client = start_new_kernel(cwd=str(tmp_path))
    try:
        client.execute(f"import crossreg\nmodel = crossreg.cross_regulation()\ncrossreg.{call}")
        while "so far" not in (content := client.get_iopub_msg(timeout=300)["content"]).get(
            "text", ""
        ):
            assert "ename" not in content
        manager.interrupt_kernel()
        assert client.get_shell_msg(timeout=60)["content"]["ename"] == "KeyboardInterrupt"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
