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
