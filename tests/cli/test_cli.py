import fcntl
import json
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crossreg import Kick, __version__, cross_regulation, read_table, simulate
from crossreg.cli import simulate as simulate_command
from crossreg.cli.main import main
from crossreg.cli.plot import Plot
from crossreg.pipeline.run_lock import LOCK
from project import run


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line):
        try:
            code = main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return call


def test_analyze_json(cli):
    code, out, _ = cli("analyze --set psi_r=1.17 --set psi_e=8.29 --json")
    result = json.loads(out)
    assert (code, result["phase"], result["phase_esa_resummed"]) == (0, "III", "I")
    assert [point["stable"] for point in result["fixed_points"]] == [False, True, True, False]
    focus, saddle = result["fixed_points"][2:]
    assert focus["state"] == pytest.approx({"E": 1330.77962, "R": 2454.10828})
    assert focus["eigenvalues"][0] == pytest.approx([-0.0206259717, 0.0976334039])
    assert focus["esa_first_order"][0] == pytest.approx([-0.036314236, 0.028160298])
    assert focus["esa_resummed"][0] == pytest.approx([0.005407205, 0.038609704])
    assert np.shape(focus["covariance"]) == (2, 2)
    assert saddle["covariance"] is None


def test_analyze_text(cli):
    _, out, _ = cli("analyze")
    assert "Phase III" in out
    assert "E = 1330.78, R = 2454.108: stable focus, tolerant" in out


@pytest.mark.parametrize("change", ["psi_e=1", "psi_e=0", "a=0", "m_r=0", "m_e=0", "q_r=0", "s=1"])
def test_analyze_at_degenerate_points_gives_strict_json(cli, change):
    code, out, err = cli(f"analyze --set {change} --json")
    assert (code, err) == (0, "")
    assert json.loads(out, parse_constant=pytest.fail)["fixed_points"][0]["state"] == {
        "E": 0,
        "R": 0,
    }
    assert cli(f"analyze --set {change}")[0] == 0


@pytest.mark.parametrize("cores", [1, 2])
def test_simulate_streams_the_same_runs_as_the_library(cli, monkeypatch, cores):
    monkeypatch.setattr(simulate_command, "_VALUES_IN_A_BATCH", 400)
    code, out, _ = cli(
        "simulate --set psi_e=9 --init E=862 --init R=509 --runs 7e1 --t-end 2 --points 5 "
        f"--seed 4 --cores {cores} --out 'new folder/f.parquet'"
    )
    table, times = read_table("new folder/f.parquet"), np.linspace(0, 2, 5)
    network = cross_regulation(psi_e=9).with_initial(E=862, R=509)
    expected = simulate(network, t_end=2, seed=4, runs=70, times=times)
    assert (code, list(table.columns)) == (0, ["run", "time", "E", "R"])
    np.testing.assert_array_equal(table["run"], np.repeat(range(70), 5))
    np.testing.assert_array_equal(table["time"], np.tile(times, 70))
    np.testing.assert_array_equal(table["R"], expected["R"].ravel())
    assert f"E = {expected.final[:, 0].mean():.7g} ±" in out
    assert (table.metadata["seed"], table.metadata["version"]) == (4, __version__)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze --set psi_ee=1", "did you mean 'psi_e'"),
        ("analyze --set psi_e", "expected NAME=VALUE"),
        ("analyze --set psi_e=8,29", "decimal point"),
        ("analyze --set psi_e=nan", "finite"),
        ("analyze --set s=2.5", "whole number"),
        ("analyze missing.yaml", "missing.yaml"),
        ("lifetime --until r", "did you mean 'R'"),
        ("lifetime --init R=0", "present at the start: R"),
        ("lifetime brusselator", "say with --until"),
        ("lifetime --tolerance 0", "tolerance must be above 0"),
        ("lifetime --max-states 1e4", "GB and"),
        ("simulate --out f.xlsx", "cannot write .xlsx; use .parquet or .csv"),
        ("simulate --plot f.parquet", "use .png"),
        ("export --out m.YAML", "cannot write .YAML; use .xml"),
        ("analyze --set ψ_r=1 --set psi_r=2", "given twice"),
        ("prune", "results/chunks does not exist"),
        ("simulate --init e=1", "did you mean 'E'"),
        ("simulate --init E=-1", "initial count of E"),
        ("simulate --init E=1.5", "initial count of E"),
        ("simulate --runs 0", "--runs"),
        ("simulate --t-end inf", "--t-end"),
        ("simulate --points 1e12", "--points"),
        ("simulate --out .", "not a regular file"),
        ("simulate --set psi_e=1e300 --set a=1e300 --out f.parquet", "E division"),
    ],
)
def test_bad_input_gets_a_message_and_loses_nothing(cli, tmp_path, line, message):
    (tmp_path / "f.parquet").write_text("earlier")
    code, _, err = cli(line)
    assert code != 0
    assert message in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("command", ["analyze", "simulate"])
def test_the_examples_in_the_help_work(cli, command):
    examples = cli(f"{command} --help")[1].split("examples:\n")[1].splitlines()
    codes = [cli(example.strip().removeprefix("crossreg"))[0] for example in examples[:2]]
    assert codes == [0, 0]


def test_a_border_of_the_map_is_marginal_and_never_phase_iv(cli):
    result = json.loads(cli("analyze --set s=2 --set psi_r=1.25 --set psi_e=5 --json")[1])
    assert {result[key] for key in result if key.startswith("phase")} == {"I"}
    point = result["fixed_points"][result["start_rests_at"]]
    assert (point["stability"], point["stable"], point["covariance"]) == ("marginal", False, None)
    assert point["state"] == pytest.approx({"E": 4000, "R": 0})


def write_model(species, *reactions):
    listed = [dict(zip(["equation", "rate"], x.split(" : "), strict=True)) for x in reactions]
    Path("m.yaml").write_text(json.dumps({"species": species, "reactions": listed}))


def test_analyze_says_what_it_cannot_vouch_for(cli):
    write_model({"X": 10}, "2 X -> 0 : X * (X - 1) / 2", "X -> 0 : 0.1 * X")
    out = cli("analyze m.yaml")[1]
    assert "X = 0.9: stable node" in out
    assert "Below one, the mean field means nothing" in out
    assert "a rate is negative" in out
    write_model({"X": 10}, "0 -> X : 1 + sin(t)")
    code, _, err = cli("analyze m.yaml")
    assert (code, "depend on time has no fixed points" in err) == (1, True)


def test_scale_and_init(cli):
    write_model({"X": 0.5, "Y": 0.25}, "X -> 0 : X")
    code, _, err = cli("simulate m.yaml")
    assert (code, err.count("\n"), "--scale 1000" in err) == (1, 1, True)
    assert cli("simulate m.yaml --scale 1000 --init X=7 --t-end 0 --out r.parquet")[::2] == (0, "")
    table = read_table("r.parquet")
    assert (table["X"][0], table["Y"][0], table.settings["scale"]) == (7, 250, 1000)


def test_lifetime(cli):
    small = "--set psi_r=1 --set psi_e=5.5 --set a=50 --set q_e=0.02 --set q_r=0.01"
    result = json.loads(cli(f"lifetime {small} --init E=41 --init R=81 --json")[1])
    assert result["mean_time"] == pytest.approx(351.484, abs=1e-3)
    assert result["exit_probability"] == pytest.approx({"E": 0.583043, "R": 0.416957}, abs=1e-6)
    write_model({"X": 2, "Y": 1}, "X -> 0 : X", "Y -> 0 : Y")
    assert "until X is 0: 1.5\n" in cli("lifetime m.yaml --until X")[1]


@pytest.mark.parametrize(("name", "delimiter"), [("f.csv", ","), ("f.TSV", "\t")])
def test_simulate_follows_the_extension(cli, monkeypatch, name, delimiter):
    monkeypatch.setattr(simulate_command, "_VALUES_IN_A_BATCH", 400)
    for out in (name, "f"):
        assert cli(f"simulate --runs 40 --t-end 0.1 --points 7 --out {out}")[0] == 0
    written = pd.read_csv(name, sep=delimiter, converters={"time": float})
    pd.testing.assert_frame_equal(written, read_table("f").to_pandas(), check_exact=True)


def test_the_plot_has_the_moments_of_all_runs(cli):
    network, times = cross_regulation(), np.linspace(0, 1, 3)
    plot, whole = Plot(network, times), simulate(network, t_end=1, seed=1, runs=9, times=times)
    for runs in (range(2), range(2, 9)):
        plot.add(simulate(network, t_end=1, seed=1, runs=runs, times=times))
    tables = plot.tables()
    np.testing.assert_allclose(tables["mean"]["R"], whole["R"].mean(axis=0))
    np.testing.assert_allclose(tables["spread"]["E"], whole["E"].std(axis=0, ddof=1))
    np.testing.assert_array_equal(tables["runs"]["E"], whole["E"][:5].ravel())
    assert cli("simulate --runs 3 --t-end 1 --plot p.png")[0] == 0
    assert Path("p.png").read_bytes()[1:4] == b"PNG"


def test_greek_letters_on_an_ascii_terminal(tmp_path):
    words = ["simulate", "--set", "ψ_r=2", "--runs", "2", "--t-end", "1", "--out", "ψ.parquet"]
    result = run(
        [sys.executable, "-m", "crossreg", *words], tmp_path, {"PYTHONIOENCODING": "ascii"}
    )
    assert ("+/-" in result.stdout, result.stdout[-18:]) == (True, "Wrote psi.parquet\n")
    assert read_table(tmp_path / "ψ.parquet").settings["parameters"]["psi_r"] == 2


def test_prune_removes_what_no_table_uses(cli, project, monkeypatch):
    monkeypatch.chdir(project.root)
    shutil.rmtree(".snakemake")
    before = set(Path("results/chunks").glob("*/*"))
    stray = Path("results/chunks/cycle_map/rows0-8-0123456789abcdef.parquet")
    stray.touch()
    Path("results/old/tables").mkdir(parents=True)
    Path("results/tables/rays.parquet").rename("results/old/tables/rays.parquet")
    Path("results/tables/spectrum.parquet").unlink()
    Path("results/tables/perturbation.parquet").write_text("damaged")
    going = {stray, *Path("results/chunks/spectrum").iterdir()}
    _, out, err = cli("prune --dry-run")
    assert set(map(Path, out.splitlines()[:-1])) == going
    assert ("keeping all chunks of perturbation" in err, stray.exists()) == (True, True)
    assert cli("prune")[1].startswith("Removed 3 chunk(s)")
    assert set(Path("results/chunks").glob("*/*")) == before - going


def test_prune_spares_the_chunks_of_the_latest_run(cli, project, monkeypatch):
    monkeypatch.chdir(project.root)
    shutil.rmtree("results/tables")
    assert cli("prune")[1].startswith("Removed 0 chunk(s)")
    with LOCK.open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert "another run of the workflow is using it" in cli("prune")[2]


@pytest.mark.parametrize("out", ["f.parquet", "f.csv"])
def test_each_run_takes_its_row_and_keeps_its_label(cli, monkeypatch, out):
    monkeypatch.setattr(simulate_command, "_VALUES_IN_A_BATCH", 200)
    rows = [f'"clone; {i}";{4 + i / 8};{100 + 9 * i}'.replace(".", ",") for i in range(40)]
    Path("rows.csv").write_text("\n".join(["Our clones", "name, in full;ψ_e;E", *rows]), "utf-16")
    words = "--kick 'time=0.5, keep.E=0.9, add.R=30' --stop-when 'E >= 900' --cores 2 --plot f.png"
    code, printed, _ = cli(f"simulate --each rows.csv --t-end 1 --points 2 {words} --out {out}")
    runs = simulate(
        cross_regulation(),
        t_end=1,
        seed=1,
        times=[0, 1],
        parameters={"psi_e": 4 + np.arange(40) / 8},
        initial={"E": 100 + 9 * np.arange(40)},
        kicks=Kick(0.5, {"E": 0.9}, {"R": 30}),
        stop_when="E >= 900",
    )
    assert (code, f"{runs.stopped.sum()} of 40 run(s) stopped" in printed) == (0, True)
    table = pd.read_csv(out) if out == "f.csv" else read_table(out).to_pandas()
    assert list(table)[5:] == ["name, in full", "stopped", "end_time"]
    np.testing.assert_array_equal(table.iloc[:, :5], runs.to_pandas())
    assert table["name, in full"][79] == "clone; 39"
    np.testing.assert_allclose(table["end_time"][::2], runs.end_time)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--each bad.csv", "bad.csv: line 4: parameter s counts sites"),
        ("--each none.csv", "none.csv: cannot be read"),
        ("--each rows.csv --runs 5", "it has 2 rows, one for each run"),
        ("--each rows.csv --set s=2", "given with --set too"),
        ("--each rows.csv --out rows.csv", "would overwrite the table"),
        ("--kick keep=0.5", "give a time"),
        ("--kick time=1,ad.R=5", "unknown key 'ad.R'"),
        ("--kick time=1,keep=0,5", "write a decimal point"),
        ("--kick time=1,add.T=5", "unknown species 'T'"),
        ("--stop-when E+R", "--stop-when: E+R: this is a number"),
    ],
)
def test_a_bad_protocol_is_refused_before_any_run(cli, words, message):
    Path("rows.csv").write_text("s\n3\n4\n")
    Path("bad.csv").write_text("s\n3\n\n2.5\n")
    code, _, error = cli(f"simulate --out f.parquet {words}")
    assert (code, message in error, Path("f.parquet").exists()) == (1, True, False), error


def test_lifetime_until_a_threshold(cli):
    words = "--set a=100 --set q_e=0.01 --set q_r=0.005 --init E=133 --init R=245"
    found = json.loads(cli(f"lifetime {words} --until E --until 'E >= 365' --json")[1])
    assert found["exit_probability"]["E >= 365"] == pytest.approx(0.99318642)
