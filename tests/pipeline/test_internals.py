"""Snakemake's internals still mean what we take them to mean."""

import json
import re
import sys

import pytest

from crossreg.locations import PACKAGE
from project import CHECKOUT, run

IMPORT = "import json\nfrom crossreg.pipeline import internals\n"


@pytest.fixture
def ask(tmp_path):
    """Run a Snakefile, and return all that it printed with `say`."""

    def snakemake(text, *words):
        say = "def say(x): print('said', json.dumps(x, default=str), file=open('said', 'a'))\n"
        (tmp_path / "Snakefile").write_text(IMPORT + say + text + "\n")
        result = run([sys.executable, "-m", "snakemake", "-c1", *words], tmp_path)
        assert result.returncode == 0, result.stdout
        lines = (tmp_path / "said").read_text().splitlines()
        return [json.loads(line.removeprefix("said ")) for line in lines]

    return snakemake


def test_config_sources(ask, tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.yaml").write_text("x: 1")
    (tmp_path / "inner.smk").write_text(f"{IMPORT}found = internals.is_module(workflow)")
    (files, values, texts), modules = ask(
        "configfile: 'a.yaml'\nsay(internals.config_sources(workflow))\n"
        "module inner:\n    snakefile: 'inner.smk'\nuse rule * from inner\n"
        "say([internals.is_module(workflow), inner.found])",
        *("--list-rules", "--configfile", "c.yaml", "b.yaml", "--config", "yy=02"),
    )
    assert [file[-6:] for file in files] == ["a.yaml", "c.yaml", "b.yaml"]
    assert (values, texts, modules) == ({"yy": 2}, {"yy": "02"}, [False, True])


@pytest.mark.parametrize("words", [[], ["--software-deployment-method", "conda"]])
def test_uses_conda(ask, words):
    assert ask("say(internals.uses_conda(workflow))", "--list-rules", *words) == [bool(words)]


@pytest.mark.slow
def test_is_main_process(ask):
    """A `run:` job with a shadow folder gets a Snakemake of its own, as a job on a cluster does."""
    rule = "rule a:\n    output: touch('a')\n    shadow: 'shallow'\n    run: pass"
    assert ask(f"say(internals.is_main_process(workflow))\n{rule}") == [True, False]


@pytest.mark.slow
def test_make_default_target(ask):
    rules = "".join(f"rule {name}:\n    input: lambda _: say('{name}') or []\n" for name in "ab")
    assert set(ask(f"{rules}internals.make_default_target(workflow, rules.b)")) == {"b"}


@pytest.mark.slow
@pytest.mark.parametrize("words", [[], ["--directory", "."]])
def test_has_other_directory(ask, words):
    said = ask("say(internals.has_other_directory(workflow))", "--list-rules", *words)
    assert said == [bool(words)]


def test_no_other_file_reaches_into_snakemake():
    rule_files = [CHECKOUT / "Snakefile", *(CHECKOUT / "workflow").rglob("*.smk")]
    files = [*PACKAGE.rglob("*.py"), *rule_files, CHECKOUT / "workflow/Snakefile"]
    reaching = re.compile(r"(?<![/\w])workflow\.[a-z_]+[ .(),\n]|[\"']\.snakemake[\"']")
    assert [path.name for path in files if reaching.search(path.read_text())] == ["internals.py"]
    assert not re.search(r"\._[a-z]", (PACKAGE / "pipeline/internals.py").read_text())
