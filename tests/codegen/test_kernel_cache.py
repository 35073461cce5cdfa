import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from crossreg import simulate
from crossreg.codegen import cache
from crossreg.locations import PACKAGE
from networks import fluctuation

# Prints a hash of trajectories, first-passage times included, and whether numba was called.
ENSEMBLE = """
import hashlib, sys, crossreg
started = []
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and started.append(1))
network = crossreg.cross_regulation(a=10, q_e=0.1, q_r=0.05).with_initial(E=13, R=25)
options = {"t_end": 200, "seed": 3, "runs": 200, "times": range(9), "stop_on_extinction": [*"ER"]}
runs = [crossreg.simulate(network, method=key, **options) for key in ("direct", "uniformized")]
bits = b"".join(r.samples.tobytes() + r.end_time.tobytes() for r in runs)
digest = hashlib.sha256(bits).hexdigest()
print(digest, bool(started))
"""
# The same cache without numba's compile time.
RATE = """
import ctypes
from crossreg.codegen.lowering import compile_expressions
from crossreg.model.expression import name
address, x = compile_expressions([name("x") * name("x")], ["x"]), (ctypes.c_double * 2)(3, 0)
ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3)(address)(x, None, ctypes.byref(x, 8))
print(x[1])
"""


def together(script, *environments):
    started = [
        subprocess.Popen(
            [sys.executable, "-c", script], env=os.environ | env, stdout=subprocess.PIPE, text=True
        )
        for env in environments
    ]
    outputs = [process.communicate()[0].split() for process in started]
    assert [process.returncode for process in started] == [0] * len(started)
    return outputs


def test_a_new_rate_parameter_compiles_nothing(monkeypatch):
    before = simulate(fluctuation(), t_end=1, seed=1, runs=4)
    monkeypatch.setattr(cache, "_object_code", None)
    changed = fluctuation(psi_r=100, psi_e=300).with_parameters(a=1, m_e=2, q_r=0, m_r=1)
    assert simulate(changed, t_end=1, seed=1, runs=4).final.tolist() != before.final.tolist()


@pytest.mark.slow
def test_jobs_on_different_processors_share_a_cold_cache_and_agree_to_the_bit(tmp_path):
    native = {"CROSSREG_CACHE_DIR": str(tmp_path)}
    generic = native | {"NUMBA_CPU_NAME": "generic"}
    hashes, compiled = zip(*together(ENSEMBLE, native, generic, native, generic), strict=True)
    assert len(set(hashes)) == 1
    assert sorted(compiled) == ["False", "False", "True", "True"]


def test_a_damaged_cache_is_repaired(tmp_path):
    environment = {"CROSSREG_CACHE_DIR": str(tmp_path)}
    together(RATE, environment)
    (stored,) = tmp_path.glob("*.o")
    whole = stored.read_bytes()
    stored.write_bytes(whole[:200])
    assert together(RATE, environment, environment) == [["9.0"]] * 2
    assert stored.read_bytes() == whole


def test_a_cache_that_cannot_be_written_costs_only_time():
    # Below a file, so that not even root can write there.
    environment = {"CROSSREG_CACHE_DIR": str(Path(__file__) / "cache")}
    assert together(RATE, environment, environment) == [["9.0"]] * 2


def test_an_edit_to_code_that_is_compiled_in_is_never_served_or_stored(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "crossreg", ignore=shutil.ignore_patterns("__pycache__"))
    environment = {"CROSSREG_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    environment["PYTHONDONTWRITEBYTECODE"] = "1"
    # It is outside the folder of the code that writes the kernel.
    source = tmp_path / "crossreg/model/expression.py"
    right = source.read_text()
    wrong = right.replace("return [results[root] for", "return [results[root.args[0]] for")
    assert together(RATE, environment) == [["9.0"]]
    source.write_text(wrong)
    # A process that has loaded the wrong code compiles it after the edit is undone.
    undo = f"import crossreg.codegen.lowering\nopen({str(source)!r}, 'w').write({right!r})"
    assert together(RATE, environment) == [["3.0"]]
    for stored in tmp_path.glob("*.o"):
        stored.unlink()
    assert together(undo + RATE, environment) == [["3.0"]]
    assert together(RATE, environment) == [["9.0"]]


def test_another_numba_or_llvmlite_compiles_anew(tmp_path):
    changes = ["", "c.version = lambda name: '99'", "c.llvmlite.__version__ = '99'"]
    for change in changes:
        script = f"import crossreg.codegen.cache as c\n{change}{RATE}"
        together(script, {"CROSSREG_CACHE_DIR": str(tmp_path)})
    assert len(list(tmp_path.glob("*.o"))) == len(changes)
