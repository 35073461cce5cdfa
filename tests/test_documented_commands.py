"""Every command in the README and the docs runs as written. A long one is a dry or a small run."""

import os
import re
import sys
from pathlib import Path

import pytest
import yaml

from crossreg.cli.main import main
from crossreg.io.yaml_file import read_yaml
from crossreg.pipeline.config import merge
from project import CHECKOUT, run

PAGES = ["README.md", "config/README.md", "results/README.md"]
PAGES += sorted(f"docs/{path.name}" for path in (CHECKOUT / "docs").glob("*.md"))
BIN = Path(sys.executable).parent
INLINE = re.compile(r"`((?:[A-Z_]+=\S+ )*(?:snakemake|crossreg|make|pip|python) [^`]+)`")
# The flag goes first, since a list of files or values would swallow it.
DRY_RUNS = """
snakemake() {
    case $1 in --report | --lint | --unlock) ;; *) set -- --dry-run "$@" ;; esac
    command snakemake "$@"
}
crossreg() {
    if [ "$1" = run ]; then set -- run --dry-run "${@:2}"; fi
    if [ "$1" = lifetime ]; then set -- "$@" --set={a=10,q_e=0.1,q_r=0.05} --init={E,R}=9; fi
    command crossreg "$@"
}
make() { command make --dry-run "$@"; }
pip() { command pip "$@" --dry-run --no-deps; }
python() { command python "$@" --help; }
"""


def is_synopsis(command):
    """It has placeholders, or only names a subcommand."""
    return bool(re.search(r"[\[…]", command)) or re.fullmatch(r"crossreg \w+", command)


def commands_of(page):
    text = (CHECKOUT / page).read_text()
    blocks = re.findall(r"^```sh\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    inline = [command for command in INLINE.findall(text) if not is_synopsis(command)]
    return blocks + [command.replace("--cores N", "--cores 2") for command in dict.fromkeys(inline)]


def write_files_of(page, folder):
    """The examples that the page says to save. Any other my.yaml is the reader's own."""
    text = (CHECKOUT / page).read_text()
    names = re.findall(r"[Ss]aved? (?:it |this )?as `(\S+)`", text) or ["my.yaml"]
    examples = re.findall(r"^```yaml\n(.*?)^```", text, re.MULTILINE | re.DOTALL) or ["seed: 2"]
    for name, example in zip(names, examples, strict=True):
        (folder / name).write_text(example)


@pytest.mark.system
@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)])
def test_commands(page, project, tmp_path):
    root = project.root
    for name in ("Makefile", "pyproject.toml", "README.md", "LICENSE", "benchmarks"):
        (root / name).symlink_to(CHECKOUT / name)
    (root / ".venv").symlink_to(BIN.parent)
    # With the quick sizes as defaults, the project's results are those of a default run.
    layers = [read_yaml(root / "config" / name) for name in ("config.yaml", "quick.yaml")]
    (root / "config/config.yaml").write_text(yaml.safe_dump(merge(layers)))
    write_files_of(page, root)
    env = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "HOME": str(tmp_path)}
    env["XDG_CONFIG_HOME"] = os.environ.get("XDG_CONFIG_HOME", str(Path.home() / ".config"))
    for command in commands_of(page):
        result = run(["bash", "-ec", DRY_RUNS + command], root, env)
        assert result.returncode == 0, f"{command}\n{result.stdout[-3000:]}"


def test_synopses_name_real_commands_and_flags(capsys):
    found = [c for page in PAGES for c in INLINE.findall((CHECKOUT / page).read_text())]
    synopses = [command for command in found if is_synopsis(command)]
    assert len(synopses) > 6
    for synopsis in synopses:
        with pytest.raises(SystemExit, match="0"):
            main([synopsis.split()[1], "--help"])
        flags = set(re.findall(r"--[\w-]+", capsys.readouterr().out))
        assert set(re.findall(r"--[\w-]+", synopsis)) <= flags, synopsis
