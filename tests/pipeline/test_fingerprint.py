"""Whatever code can change a result changes its fingerprint."""

import ast
import json
import random
import shutil
import sys
from pathlib import Path

import pytest

from crossreg.locations import PACKAGE, modules_in
from crossreg.pipeline.fingerprint import words_of
from crossreg.source import reach
from crossreg.source.outline import outline_of
from networks import network_of
from project import run

CAN_ONLY_REFUSE = ("_check_parameters", "_check_conditions", "_anywhere")
# Runs each job twice, and notes the functions that it calls once its modules are loaded.
TRACE = """
import json, sys
from pathlib import Path
from crossreg.pipeline import job
file, traces = Path(sys.argv[1]), []
for kind, described, outputs in json.loads(file.read_text()):
    getattr(job, kind)(json.loads(described), list(map(Path, outputs)))
    for module in [m for name, m in sys.modules.items() if name.startswith("crossreg.")]:
        for value in list(vars(module).values()):
            # A job has the parsed model in its fingerprint, in place of the code that reads it.
            if hasattr(value, "cache_clear") and value.__name__ != "_parsed":
                value.cache_clear()
    called = set()
    sys.setprofile(lambda f, *_: called.add((f.f_globals.get("__name__"), f.f_code.co_qualname)))
    getattr(job, kind)(json.loads(described), list(map(Path, outputs)))
    sys.setprofile(None)
    traces.append([call for call in called if str(call[0]).startswith("crossreg.")])
file.write_text(json.dumps(traces))
"""


def jobs_of(project):
    """One for each function that computes, and for each rule that does not."""
    found = {}
    for log in sorted((project.root / "results/logs").rglob("*.log")):
        kind, described = log.read_text().splitlines()[0].split(" ", 1)
        job = json.loads(described)
        found[job.get("function", log.stem), job.get("module")] = kind, job
    return found.values()


@pytest.mark.slow
def test_every_function_that_a_job_calls_is_in_its_fingerprint(finished, tmp_path):
    jobs = [(k, job) for k, job in jobs_of(finished) if k != "draw" or "fig0" in job["figure"]]
    assert set(dict(jobs)) == {"compute", "gather", "draw", "judge", "report", "explore"}
    calls, file = [], tmp_path / "calls.json"
    for kind, job in jobs:
        count = {"gather": len(job.get("tables", ())), "judge": 2}.get(kind, 1)
        calls.append([kind, json.dumps(job), [f"{tmp_path}/{i}.png" for i in range(count)]])
    file.write_text(json.dumps(calls))
    package = {"PYTHONPATH": str(finished.root / "workflow")}
    printed = run([sys.executable, "-c", TRACE, file], finished.root, package)
    assert printed.returncode == 0, printed.stdout[-4000:]
    for (_, job), trace in zip(jobs, json.loads(file.read_text()), strict=True):
        # The report has the experiments in its fingerprint through their tables.
        shown = [modules_in("experiments")[p["setup"]["name"]] for p in job.get("experiments", ())]
        covered = reach.Reach(
            [*job["code"][0], *shown], ["crossreg.experiments.setup._parsed"]
        ).statements
        for module, function in trace:
            if function in CAN_ONLY_REFUSE:
                continue
            statements = reach.outline(module).definitions.get(function.split(".")[0], ())
            assert covered[module].issuperset(statements), (job["code"][0], module, function)


def mutations(tree):
    """Functions that each make one small change to the meaning."""
    skipped = [
        n for n in ast.walk(tree) if isinstance(n, ast.Expr) and isinstance(n.value, ast.Constant)
    ]
    skipped += [
        n
        for n in ast.walk(tree)
        if isinstance(n, ast.If) and "TYPE_CHECKING" in ast.unparse(n.test)
    ]
    remarks = {inner for node in skipped for inner in ast.walk(node)}
    for node in (node for node in ast.walk(tree) if node not in remarks):
        match node:
            case ast.Constant(value=str() | bool() | int() | float() as value):
                other = ("" if value else "x") if isinstance(value, str) else value + 1
                yield lambda node=node, other=other: setattr(node, "value", other)
            case ast.BinOp():
                other = ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
                yield lambda node=node, other=other: setattr(node, "op", other)
            case ast.Tuple(elts=items) | ast.Call(args=items) if len(set(map(ast.dump, items))) > 1:
                yield lambda items=items: items.append(items.pop(0))
            case ast.Attribute():
                yield lambda node=node: setattr(node, "attr", node.attr + "s")
            case ast.FunctionDef(body=[*_, _, _] as body):
                yield body.pop


def said(source):
    return [statement.digest for statement in outline_of(source.encode()).statements]


def test_small_random_edits_change_what_a_module_says(tmp_path, monkeypatch):
    monkeypatch.setenv("CROSSREG_CACHE_DIR", str(tmp_path))
    chance, files = random.Random(1), sorted(PACKAGE.rglob("[a-z]*.py"))
    for path in chance.choices(files, k=100):
        before = ast.unparse(tree := ast.parse(path.read_text()))
        if edits := list(mutations(tree)):
            chance.choice(edits)()
            assert said(ast.unparse(tree)) != said(before), path


@pytest.mark.parametrize("seed", range(3))
def test_a_random_edit_to_a_function_that_runs_changes_the_fingerprint(seed, monkeypatch):
    called, chance = set(), random.Random(seed)
    sys.setprofile(lambda frame, *_: called.add((frame.f_code.co_filename, frame.f_code.co_name)))
    network_of({"X": 1}, f"X -> 0 : X^{seed + 2}").jacobian([1])
    sys.setprofile(None)
    roots = ["crossreg.model.network.Network.from_text"]
    before, real = reach.Reach(roots).digest, reach.outline
    for file, function in chance.sample(sorted(c for c in called if str(PACKAGE) in c[0]), 12):
        tree = ast.parse(Path(file).read_text())
        named = [n for n in ast.walk(tree) if getattr(n, "name", "") == function]
        if len(named) == 1 and (edits := list(mutations(named[0]))):
            chance.choice(edits)()
            edited = outline_of(ast.unparse(tree).encode())
            monkeypatch.setattr(
                reach,
                "outline",
                lambda m, e=edited, f=file: e if str(reach.path_of(m)) == f else real(m),
            )
            assert reach.Reach(roots).digest != before, (file, function)


def test_an_empty_string_has_its_place():
    assert said('ends = ("", "_low")') != said('ends = ("_low", "")')
    assert said('"""Why."""\nends = ("",  "_low")  # and how') == said("ends = '', '_low'")


def test_the_reactants_are_part_of_a_model():
    plain, catalysed = (
        network_of({"A": 1, "B": 1}, f"{x} : A / B") for x in ("A -> 0", "A + B -> B")
    )
    assert plain.describe() != catalysed.describe()


def test_every_way_of_reaching_code_is_followed(tmp_path):
    ways = {
        "from .a import x": "crossreg.new.a",
        "from . import b": "crossreg.new.b",
        "from ..c import *": "crossreg.c",
        "from .d import x as y": "crossreg.new.d.inner",
        "import crossreg.new.e as e": "crossreg.new.e",
        "z = import_module('.f', __package__)": "crossreg.new.f",
        "if TYPE_CHECKING: pass\nelse: from .g import x as g": "crossreg.new.g",
        "import beside": "beside",
        "from .patch import unused": "crossreg.new.patch",
    }
    use = "def run():\n    from .h import x as h\n    return x, b.x, y, e, z, g, h"
    shutil.copytree(PACKAGE, tmp_path / "crossreg", ignore=shutil.ignore_patterns("__pycache__"))
    files = dict.fromkeys([*ways.values(), "crossreg.new.h", "crossreg.new.idle"], "x = 1") | {
        "crossreg.new.d.__init__": "from .inner import x",
        "crossreg.new.patch": "import math\nmath.pi = unused = 3",
        "crossreg.new.main": "\n".join([*ways, use, "from . import idle", "def f(): idle.x"]),
        "crossreg.new.by_api": "from crossreg import simulate\ndef run(): simulate()",
        "beside": "print(1)",
    }
    for module, text in files.items():
        path = tmp_path.joinpath(*module.split(".")).with_suffix(".py")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    script = "from crossreg.source.reach import Reach\n"
    script += "for name in 'main', 'by_api': print(*Reach([f'crossreg.new.{name}.run']).statements)"
    main, by_api = map(str.split, run([sys.executable, "-c", script], tmp_path).stdout.splitlines())
    assert set(main) == {*ways.values(), *(f"crossreg.new.{name}" for name in ("d", "h", "main"))}
    assert "crossreg.methods.gillespie.driver" in by_api


@pytest.mark.parametrize(
    ("other", "is_same"),
    [('# why\n\n text.color:  "#112233"', True), ('text.color: "#112234"', False)],
)
def test_a_style_changes_with_a_colour_and_not_with_a_comment(tmp_path, other, is_same):
    (first := tmp_path / "a.mplstyle").write_text('text.color: "#112233"')
    (second := tmp_path / "b.mplstyle").write_text(other)
    assert (words_of(first) == words_of(second)) == is_same
