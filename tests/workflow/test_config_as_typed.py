"""A config means what was typed, whichever way it comes in."""

import sys
from pathlib import Path

import pytest
import yaml

from crossreg import InputError, read_table
from crossreg.cli.run import snakemake_words
from crossreg.io.as_typed import as_typed, with_texts
from crossreg.io.yaml_file import read_yaml
from crossreg.pipeline.config import load_config
from project import CHECKOUT, run

OUTER = """
other: {seed: 8}
cells:
  seed: 010
  scenario: 1.10
  scenarios: {007: null, no: {}}
  own_model: {initial: {NO: 010}}
  own_spectrum: {species: NO, enabled: no}
  sweep: {s: [010, 1e1]}
"""


def test_a_part_of_a_file_is_restored(tmp_path):
    (tmp_path / "outer.yaml").write_text(OUTER)
    given = yaml.safe_load(OUTER)["cells"] | {"follow_model": False}
    restored = as_typed(given, [tmp_path / "outer.yaml"], {})
    assert restored == read_yaml(tmp_path / "outer.yaml")["cells"] | {"follow_model": False}
    assert as_typed({"seed": 3}, [tmp_path / "outer.yaml"], {}) == {"seed": 3}


def test_numbers_of_the_command_line_are_restored():
    texts = {"a": "1.10", "b": "007", "c": "5", "d": "{x: 1}"}
    values = {"a": 1.1, "b": 7, "c": 6, "d": {"x": "1"}}
    assert with_texts(values, texts) == {**values, "a": "1.10", "b": "007"}


def test_a_truth_value_in_place_of_a_name_is_explained():
    with pytest.raises(InputError, match=r"own_spectrum\.species = False .* unless quoted"):
        load_config({"own_spectrum": {"species": False}})


@pytest.fixture
def words(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.yaml").write_text("seed: 2")
    return lambda line: snakemake_words(line.split())


@pytest.mark.parametrize(
    ("line", "targets", "rest"),
    [
        ("--configfile a.yaml paper -c2", ["paper"], "--configfile a.yaml -c2"),
        ("own --configfile=a.yaml r/x.png", ["own", "r/x.png"], "--configfile a.yaml"),
        ("--config seed=2 paper", ["paper"], "--config seed=2"),
        ("--cores 2 paper -- -odd", [], "--cores 2 paper -- -odd"),
    ],
)
def test_targets_are_not_swallowed(words, line, targets, rest):
    found = words(line)
    assert (found[: len(targets)], found[len(targets) + 2 :]) == (targets, rest.split())


@pytest.mark.parametrize(
    ("data", "content"),
    [(b"", {}), (b"# nothing\n", {}), ("seed: 010 # ψ".encode("utf-16"), {"seed": "010"})],
)
def test_a_file_that_snakemake_cannot_open_is_copied(words, data, content):
    Path("b.yaml").write_bytes(data)
    assert yaml.safe_load(Path(words("--configfile b.yaml")[-1]).read_text()) == content


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--configfile a.yaml gone.yaml", "gone.yaml: No such file"),
        ("--configfile b.yaml", "b.yaml, line 2: not UTF-8"),
        ("--config a.yaml", "a file needs --configfile"),
    ],
)
def test_what_cannot_be_read_is_explained(words, line, message):
    Path("b.yaml").write_bytes("seed: 2\n# café".encode("cp1252"))
    with pytest.raises(InputError, match=message):
        words(line)


@pytest.mark.slow
def test_crossreg_run_in_a_folder_with_a_config(tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("rays: {points: 3}\nseed: 4")
    (tmp_path / "wide.yaml").write_text("seed: 5", "utf-16")
    words = ["-c1", "--config", "scenario=1.10", "--configfile", "wide.yaml", "gather_rays"]
    result = run([sys.executable, "-m", "crossreg", "run", *words], tmp_path)
    assert "Read config/config.yaml" in result.stdout
    table = read_table(tmp_path / "results/1.10/tables/rays.parquet")
    assert (len(table), table.metadata["seed"]) == (9, 5)
    (tmp_path / "config/config.yaml").write_text("samples: a\ngenome: b\nseed: x")
    assert "Left out config/" in run([*result.args, "-n"], tmp_path).stdout


@pytest.mark.slow
def test_a_module_reads_the_outer_config_as_typed(tmp_path):
    (tmp_path / "outer.yaml").write_text("cells: {seed: 010, scenario: 007, rays: {points: 2}}")
    (tmp_path / "Snakefile").write_text(
        "configfile: 'outer.yaml'\n"
        f"module cells:\n    snakefile: {str(CHECKOUT / 'workflow/Snakefile')!r}\n"
        "    config: config['cells']\n\nuse rule * from cells\n"
    )
    run([sys.executable, "-m", "snakemake", "-c1", "gather_rays"], tmp_path)
    assert read_table(tmp_path / "results/007/tables/rays.parquet").metadata["seed"] == 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "message"), [(None, "No such file"), (b"", "is empty"), (b"# \xe9", "not UTF-8")]
)
def test_a_bad_default_config_gets_one_message(fresh, data, message):
    path = fresh.root / "config/config.yaml"
    path.unlink() if data is None else path.write_bytes(data)
    log = fresh.attempt("paper").stdout
    assert (log.count(message), "config.yaml" in log, "Traceback" in log) == (1, True, False)
