"""Wall time and memory of the whole workflow, in a scratch folder and from a cold kernel cache."""

import argparse
import csv
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from crossreg.locations import SNAKEFILE

# A table at a base size, then with ten times the runs (in one job), the cells or the clones.
_SCALED = {
    "spectrum": ["spectrum={runs: 600, runs_per_job: 6000}", "spectrum={runs_per_job: 6000}"],
    "phase_map": ["phase_map={cells: [400, 400]}", "phase_map={cells: [1265, 1265]}"],
    "repertoire_clones": [f"repertoire={{clones: {n}, scan_clones: 2}}" for n in (50_000, 500_000)],
}


def timed(folder: Path, *words: str) -> tuple[float, float]:
    """Wall and CPU seconds of `python -m words`."""
    folder.mkdir(exist_ok=True)
    environment = os.environ | {"CROSSREG_CACHE_DIR": str(folder / "kernels")}
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    command = [sys.executable, "-m", *words]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter() - started, sum(after[:2]) - sum(before[:2])


def snakemake(folder: Path, *words: str) -> tuple[float, float]:
    return timed(folder, "snakemake", "--snakefile", str(SNAKEFILE), *words)


def stage_of(benchmark: Path) -> str:
    is_task = benchmark.parent.name != "benchmarks"
    return benchmark.parent.name if is_task else benchmark.stem.split("_")[0]


def jobs(folder: Path) -> list[tuple[str, float, float]]:
    """The stage, seconds and megabytes of each job."""
    found = []
    for path in (folder / "results/benchmarks").rglob("*.tsv"):
        (row,) = csv.DictReader(path.read_text().splitlines(), delimiter="\t")
        found.append((stage_of(path), float(row["s"]), float(row["max_rss"].replace("NA", "0"))))
    return found


def cold(scratch: Path) -> None:
    folder = scratch / "two"
    wall, cpu = snakemake(folder, "--cores", "2", "paper")
    print(f"cold `paper`, 2 cores: {wall:.1f} s ({cpu:.0f} s of CPU)")
    seconds: Counter[str] = Counter()
    for stage, spent, _ in jobs(folder):
        seconds[stage] += spent
    print("  job seconds: " + ", ".join(f"{stage} {s:.0f}" for stage, s in seconds.most_common()))
    print(f"  {len(jobs(folder))} jobs, the largest {max(mb for *_, mb in jobs(folder)):.0f} MB")
    idle = statistics.median(snakemake(folder, "--cores", "2", "paper")[0] for _ in range(5))
    print(f"nothing to do: {idle:.2f} s")
    words = ("crossreg", "simulate", "--runs", "16", "--t-end", "0.01", "--out", "runs.parquet")
    start = statistics.median(timed(folder, *words)[0] for _ in range(5))
    print(f"warm `crossreg simulate`: {start:.2f} s")
    alone, _ = snakemake(scratch / "one", "--cores", "1", "paper")
    print(f"cold `paper`, 1 core: {alone:.1f} s, {alone / wall:.2f} times as long")


def scaling(scratch: Path, tables: list[str]) -> None:
    for table in tables:
        configs = _SCALED[table]
        measured = []
        for index, config in enumerate(configs):
            folder, target = scratch / f"{table}{index}", f"results/tables/{table}.parquet"
            wall, _ = snakemake(folder, "--cores", "2", target, "--config", config)
            measured.append((wall, max(mb for *_, mb in jobs(folder))))
        (small, small_mb), (large, large_mb) = measured
        print(
            f"{table} at ten times the size: {large / small:.1f} times as long; "
            f"largest job {small_mb:.0f} MB, then {large_mb:.0f} MB"
        )
        if table == "repertoire_clones":
            print(f"  {450_000 / (large - small):.0f} further clones a second, on 2 cores")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.pipeline", description=__doc__)
    parser.add_argument("--only", choices=["cold", "scaling", *_SCALED])
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as temporary:
        if chosen in (None, "cold"):
            cold(Path(temporary))
        scaling(Path(temporary), [key for key in _SCALED if chosen in (None, "scaling", key)])
