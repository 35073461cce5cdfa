"""The shipped profiles on a real SLURM. Needs root, SLURM and the `cluster` extra."""

import re

import pytest

from project import CHECKOUT, assert_same_table, run

pytestmark = pytest.mark.system
FAST = ["--seconds-between-status-checks", "2"]
# The test cluster has no accounting database.
SLURM = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]


@pytest.mark.parametrize(
    ("profile", "words"),
    [("slurm", ["paper", *SLURM]), ("cluster-generic", ["results/tables/spectrum.parquet"])],
)
def test_cluster_gives_the_local_tables(fresh, finished, tmp_path, profile, words):
    command = fresh.command(*words, *FAST, "--profile", f"workflow/profiles/{profile}")
    # A retry would hide a fault, and jobs must cope with a cold cache.
    command += ["--retries", "0"]
    cold = {"CROSSREG_CACHE_DIR": str(tmp_path / "kernels")}
    result = run(
        ["bash", CHECKOUT / ".ci/with-slurm", "timeout", "900", *command], fresh.root, cold
    )
    assert result.returncode == 0, result.stdout[-6000:]

    submissions = len(re.findall("submitted with SLURM jobid|with external jobid", result.stdout))
    assert 0 < submissions < len(list((fresh.root / "results/chunks").glob("*/*.parquet")))
    log = max((fresh.root / ".snakemake/log").iterdir(), key=lambda path: path.stat().st_size)
    verbs = set(re.findall(r"^\s*rule ([a-z]+)_", log.read_text(), re.MULTILINE))
    assert "simulate" in verbs
    assert not verbs & {"gather", "draw"}, "these are to stay on the submitting host"
    tables = [path.stem for path in (fresh.root / "results/tables").iterdir()]
    assert "spectrum" in tables
    for name in tables:
        assert_same_table(fresh.table(name), finished.table(name))


def test_a_sweep_on_a_cluster(fresh, finished):
    """The nodes must find the tasks of a scenario whose point has moved."""
    config = "{sweep: {a: [200, 1000]}, perturbation: {enabled: false}, atlas: {enabled: false}}"
    words = ["compare", *SLURM, *FAST, "--profile", "workflow/profiles/slurm", "--retries", "0"]
    command = ["bash", CHECKOUT / ".ci/with-slurm", "timeout", "900"]
    result = run([*command, *fresh.command(*words, config=config)], fresh.root)
    assert result.returncode == 0, result.stdout[-6000:]
    assert fresh.table("compare")["spectrum_psi_e"].tolist() == [990, 198]
    assert_same_table(fresh.table("spectrum", "scenarios/a=1000"), finished.table("spectrum"))


# The partition takes jobs but starts none, until the config has been replaced.
EDIT_WHILE_QUEUED = """
scontrol update PartitionName=ci State=DOWN
"${@:2}" &
until [ -n "$(squeue --noheader)" ] || ! kill -0 $!; do sleep 0.2; done
echo "$1" > own.yaml
scontrol update PartitionName=ci State=UP
wait $! && squeue --noheader --states=all --format='cores: %C'
"""


@pytest.mark.parametrize("edit", ["spectrum: {psi_r: 250, runs: 8}", "spectrum: {rnus: 8}"])
def test_queued_jobs_keep_their_settings(fresh, finished, edit):
    words = ["gather_spectrum", *SLURM, *FAST, "--profile", "workflow/profiles/slurm"]
    command = ["bash", CHECKOUT / ".ci/with-slurm", "timeout", "900", "bash", "-c"]
    command += [EDIT_WHILE_QUEUED, "-", edit, *fresh.command(*words, "--retries", "0", config="{}")]
    result = run(command, fresh.root)
    assert result.returncode == 0, result.stdout[-6000:]
    assert_same_table(fresh.table("spectrum"), finished.table("spectrum"))
    # The tasks of a group run one at a time, so a second core would idle.
    assert re.findall(r"cores: (\d+)", result.stdout) == ["1"]
