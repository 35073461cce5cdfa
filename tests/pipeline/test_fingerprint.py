"""Whatever code can change a result changes its fingerprint."""

import json
import shutil
import sys

import pytest

from crossreg.locations import PACKAGE, modules_in
from crossreg.pipeline.fingerprint import STORAGE, digests_of, style_fingerprint
from project import run

# They hash code, and pass arguments and results on as they are.
PLUMBING = {"crossreg.pipeline", "crossreg.pipeline.fingerprint", "crossreg.locations"}


def fingerprinted(kind, job):
    experiments = modules_in("experiments")
    match kind:
        case "compute":
            return [job["module"]]
        case "gather":
            return [experiments[job["planned"]["setup"]["name"]], "crossreg.pipeline.tasks"]
        case "draw":
            return [job["figure"], "crossreg.figures.output"]
        case "judge":
            return ["crossreg.claims.verdicts", "crossreg.claims.findings"]
    # The experiments are in it through their tables.
    shown = [experiments[planned["setup"]["name"]] for planned in job["experiments"]]
    return ["crossreg.pipeline.report_contents", *shown]


def test_every_module_that_a_job_loads_is_in_its_fingerprint(finished):
    kinds = set()
    for log in (finished.root / "results/logs").rglob("*.log"):
        call, loaded, *_ = log.read_text().splitlines()
        kind, job = call.split(" ", 1)
        covered = digests_of(*fingerprinted(kind, json.loads(job)), STORAGE)
        assert len(loaded.split()) > 5
        assert set(loaded.split()[1:]) - covered.keys() - PLUMBING == set(), log.name
        kinds.add(kind)
    assert kinds == {"compute", "gather", "draw", "judge", "report"}


def test_every_way_of_importing_is_followed(tmp_path):
    ways = {
        "from .a import x": "crossreg.new.a",
        "from . import b": "crossreg.new.b",
        "from ..c import *": "crossreg.c",
        "from .d import x": "crossreg.new.d.inner",
        "import crossreg.new.e as e": "crossreg.new.e",
        "import_module('.f', __package__)": "crossreg.new.f",
        "if TYPE_CHECKING: pass\nelse: from .g import x": "crossreg.new.g",
        "import beside": "beside",
    }
    shutil.copytree(PACKAGE, tmp_path / "crossreg", ignore=shutil.ignore_patterns("__pycache__"))
    files = dict.fromkeys(ways.values(), "") | {
        "crossreg.new.d.__init__": "from .inner import x",
        "crossreg.new.main": "\n".join(ways),
        "crossreg.new.by_api": "from crossreg import simulate",
    }
    for module, text in files.items():
        path = tmp_path.joinpath(*module.split(".")).with_suffix(".py")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    script = "from crossreg.pipeline.fingerprint import digests_of as d\n"
    script += "for name in 'main', 'by_api': print(*d('crossreg.new.' + name))"
    main, by_api = map(str.split, run([sys.executable, "-c", script], tmp_path).stdout.splitlines())
    assert set(main) == {*ways.values(), "crossreg.new.d", "crossreg.new.main"}
    assert "crossreg.methods.gillespie.driver" in by_api


@pytest.mark.parametrize(
    ("other", "is_same"),
    [('# why\n\n text.color:  "#112233"', True), ('text.color: "#112234"', False)],
)
def test_a_style_changes_with_a_colour_and_not_with_a_comment(tmp_path, other, is_same):
    (tmp_path / "a").write_text('text.color: "#112233"')
    (tmp_path / "b").write_text(other)
    assert (style_fingerprint(tmp_path / "a") == style_fingerprint(tmp_path / "b")) == is_same
