"""The workflow of this checkout beside that of an earlier commit: cold, on 2 cores.

A shared machine's speed drifts by a quarter within minutes. So the two runs take turns of a second,
and each is timed by a clock that stands still while it is paused.
"""

import argparse
import compileall
import csv
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from benchmarks.pipeline import stage_of
from crossreg import read_table
from crossreg.locations import ROOT


class Run:
    def __init__(self, checkout: Path, folder: Path, target: str) -> None:
        self.folder, self.process = folder, None
        self.command = [
            sys.executable,
            "-m",
            "snakemake",
            "-s",
            checkout / "Snakefile",
            "-c2",
            target,
        ]
        self.environment = os.environ | {
            "CROSSREG_CACHE_DIR": str(folder / "kernels"),
            "PYTHONPATH": str(checkout / "workflow"),
        }
        self.seconds, self.clock = 0.0, []  # pairs of the true time and its own

    @property
    def is_over(self) -> bool:
        return self.process is not None and self.process.poll() is not None

    def take_turn(self) -> None:
        self.clock.append((started := time.time(), self.seconds))
        if self.process is None:
            self.folder.mkdir()
            with (self.folder / "printed.txt").open("w") as log:
                options = {"stdout": log, "stderr": log, "start_new_session": True}
                self.process = subprocess.Popen(
                    self.command, cwd=self.folder, env=self.environment, **options
                )
        self.send(signal.SIGCONT)
        with suppress(subprocess.TimeoutExpired):
            if self.process.wait(1):
                sys.exit((self.folder / "printed.txt").read_text())
        self.send(signal.SIGSTOP)
        self.seconds += time.time() - started
        self.clock.append((time.time(), self.seconds))

    def send(self, number: int) -> None:
        with suppress(ProcessLookupError):
            if self.process:
                os.killpg(self.process.pid, number)

    def written_at(self, path: Path, less: float = 0) -> float:
        return float(np.interp(path.stat().st_mtime - less, *np.transpose(self.clock)))

    @property
    def figures_after(self) -> float:
        """The paper's ten."""
        return max(map(self.written_at, (self.folder / "results/figures").glob("fig*")))

    def describe(self) -> str:
        seconds, paths = Counter(), list((self.folder / "results/benchmarks").rglob("*.tsv"))
        for path in paths:
            (row,) = csv.DictReader(path.read_text().splitlines(), delimiter="\t")
            seconds[stage_of(path)] += self.written_at(path) - self.written_at(
                path, float(row["s"])
            )
        stages = ", ".join(f"{stage} {spent:.0f}" for stage, spent in seconds.most_common())
        return (
            f"{self.seconds:.0f} s, the paper's figures after {self.figures_after:.0f} s; "
            f"{len(paths)} jobs take {seconds.total():.0f} s: {stages}"
        )


def take_turns(*runs: Run) -> None:
    with ExitStack() as stack:
        for run in runs:
            stack.callback(run.send, signal.SIGKILL)
        while going := [run for run in runs if not run.is_over]:
            for run in going:
                run.take_turn()


def differences(old: Path, new: Path) -> list[str]:
    """The columns of numbers that differ by more than the master equation's tolerance."""
    found = []
    for path in sorted((old / "results/tables").iterdir()):
        before, after = (read_table(folder / "results/tables" / path.name) for folder in (old, new))
        for key, values in before.columns.items():
            is_same = values.dtype == object or (
                len(after) == len(before)
                and np.allclose(after[key], values, rtol=1e-6, atol=1e-12, equal_nan=True)
            )
            found += [] if is_same else [f"{path.stem}.{key}"]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.against", description=__doc__)
    parser.add_argument("commit", nargs="?", default="7cef9c6")
    parser.add_argument("--only", choices=["paper", "all"], help="a target")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the results")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = (args.keep or Path(temporary)).absolute()
        (earlier := scratch / "checkout").mkdir(parents=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", args.commit])
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        for checkout in (earlier, ROOT):
            compileall.compile_dir(checkout / "workflow", quiet=1)
        for target in [args.only] if args.only else ["paper", "all"]:
            old = Run(earlier, scratch / f"old-{target}", target)
            take_turns(old, new := Run(ROOT, scratch / f"new-{target}", target))
            print(
                f"`{target}` at {args.commit}: {old.describe()}\n`{target}` here: {new.describe()}"
            )
            print(
                f"`{target}` is {old.seconds / new.seconds:.2f} times as fast, and has the paper's "
                f"figures after {new.figures_after / old.seconds:.0%} of the earlier time. Numbers "
                f"that differ: {', '.join(differences(old.folder, new.folder)) or 'none'}.\n"
            )


if __name__ == "__main__":
    main()
