"""Run cases of the Discrete Stochastic Model Test Suite through `crossreg simulate`.

The suite is by Evans, Gillespie and Wilkinson (Bioinformatics 24:285, 2008). A case is a folder
with N-sbml-l3v1.xml (or another level) and N-results.csv, which holds the times and the exact means
and standard deviations.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from crossreg import read_table
from crossreg.methods.gillespie.uniformisation import METHODS

# The suite's ranges. A correct simulator leaves them at a few times, and in runs of neighbours.
MEAN_RANGE, VARIANCE_RANGE = 3, 5
# A case fails at a deviation that a correct simulator shows in one of this many runs of a case.
_CASES_PER_FALSE_ALARM = 10_000


class Outcome(NamedTuple):
    comparisons: int
    mean_misses: int
    variance_misses: int
    worst_mean: float
    worst_variance: float  # in units of its actual standard error
    passed: bool


def compare(counts: np.ndarray, mean: np.ndarray, deviation: np.ndarray) -> Outcome:
    """`counts` is [run, comparison]."""
    runs, random = len(counts), deviation > 0
    exact = np.allclose(counts[:, ~random], mean[~random], rtol=0, atol=1e-5)
    scaled = (counts[:, random] - mean[random]) / deviation[random]
    z = np.sqrt(runs) * scaled.mean(axis=0)
    y = np.sqrt(runs / 2) * ((scaled**2).mean(axis=0) - 1)
    # Y is standard normal only for normal counts; a population near extinction has heavier tails.
    actual_y = y / np.sqrt(np.maximum((scaled**2).var(axis=0) / 2, 1))
    limit = -NormalDist().inv_cdf(0.5 / _CASES_PER_FALSE_ALARM / max(1, len(z)))
    worst_z, worst_y = (float(np.abs(values).max(initial=0)) for values in (z, actual_y))
    return Outcome(
        comparisons=len(mean),
        mean_misses=int(np.sum(np.abs(z) >= MEAN_RANGE)),
        variance_misses=int(np.sum(np.abs(y) >= VARIANCE_RANGE)),
        worst_mean=worst_z,
        worst_variance=worst_y,
        passed=exact and worst_z < limit and worst_y < max(limit, VARIANCE_RANGE),
    )


def run_case(results: Path, runs: int, seed: int, method: str = "direct") -> Outcome:
    stem = results.name.removesuffix("-results.csv")
    models = sorted(results.parent.glob(f"{stem}-sbml-l[23]*.xml"))
    if not models:
        raise RuntimeError("no SBML file")
    with results.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = filter(None, csv.reader(file))
    expected = dict(zip(map(str.strip, header), np.array(rows, float).T, strict=True))
    times = np.array(rows, float)[:, 0]
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "runs.parquet")
        options = {"runs": runs, "t-end": times[-1], "points": len(times), "seed": seed, "out": out}
        command = [sys.executable, "-m", "crossreg", "simulate", str(models[-1].resolve())]
        command += [f"--method={method}"]
        command += [f"--{key}={value}" for key, value in options.items()]
        finished = subprocess.run(command, capture_output=True, text=True, check=False)
        if finished.returncode:
            raise RuntimeError(finished.stderr.strip())
        table = read_table(out)
    if not np.allclose(table["time"][: len(times)], times):
        raise RuntimeError("the times are not evenly spaced from 0")
    names = [key.removesuffix("-mean") for key in expected if key.endswith("-mean")]
    if missing := set(names) - set(table.columns):
        raise RuntimeError(f"no column for {', '.join(sorted(missing))}")
    return compare(
        np.hstack([table[name].reshape(runs, -1) for name in names]),
        np.concatenate([expected[f"{name}-mean"] for name in names]),
        np.concatenate([expected[f"{name}-sd"] for name in names]),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    cases = sorted(args.folder.rglob("*-results.csv"))
    if not cases:
        parser.error(f"{args.folder} holds no case: no file ends in -results.csv")
    columns = "comparisons  |Z| ≥ 3  |Y| ≥ 5  worst mean  worst variance (standard errors)"
    print(f"case   method       {columns}")
    failed = 0
    for results, method in product(cases, METHODS):
        try:
            outcome = run_case(results, args.runs, args.seed, method)
            cells = "{:>11}  {:>7}  {:>7}  {:>10.2f}  {:>14.2f}".format(*outcome[:5])
            passed = outcome.passed
        except RuntimeError as error:
            cells, passed = str(error), False
        failed += not passed
        print(
            f"{results.name.split('-')[0]:<6} {method:<12} {cells}  {'pass' if passed else 'FAIL'}",
            flush=True,
        )
    print(f"{len(cases) * len(METHODS) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
