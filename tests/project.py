"""A copy of the checkout, driven through the real `snakemake`."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from crossreg import read_table

CHECKOUT = Path(__file__).parents[1]
TARGETS = ("all", "paper", "own", "compare", "exact")


class Project:
    def __init__(self, root):
        self.root = root

    @classmethod
    def fresh(cls, root):
        for folder in ("workflow", "config", "envs", "profiles"):
            shutil.copytree(CHECKOUT / folder, root / folder)
        shutil.copy(CHECKOUT / "Snakefile", root)
        return cls(root)

    def copy_to(self, root):
        return Project(shutil.copytree(self.root, root))

    def command(self, *words, config=None):
        """The quick config, overridden by the YAML text `config`."""
        files = ["config/quick.yaml"]
        if config is not None:
            (self.root / "own.yaml").write_text(config)
            files.append("own.yaml")
        return [sys.executable, "-m", "snakemake", "-c2", *words, "--configfile", *files]

    def attempt(self, *words, config=None, env=None):
        return run(self.command(*words, config=config), self.root, env)

    def run(self, *words, **options):
        """What it printed, and then its log, which names every job."""
        result = self.attempt(*words, **options)
        assert result.returncode == 0, result.stdout[-4000:]
        logs = re.findall(r"^Complete log\(s\): (.*)", result.stdout, re.MULTILINE)
        return result.stdout + "".join(Path(path).read_text() for path in logs)

    def pending(self, *words, **options):
        return jobs_in(self.run(*words, "--dry-run", **options))

    def table(self, name, scenario=""):
        return read_table(self.root / "results" / scenario / "tables" / f"{name}.parquet")

    def edit(self, path, old, new):
        text = (self.root / path).read_text()
        assert old in text
        (self.root / path).write_text(text.replace(old, new))


def run(command, folder, env=None):
    return subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, **(env or {})},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )


def jobs_in(log):
    """How many jobs of each rule a log shows, apart from the targets."""
    rules = Counter(re.findall(r"^\s*(?:local)?rule (\w+):$", log, re.MULTILINE))
    return {rule: count for rule, count in rules.items() if rule not in TARGETS}


def assert_same_table(actual, expected, rtol=1e-9):
    """Counts and labels exactly, floating-point summaries to rounding."""
    assert list(actual.columns) == list(expected.columns)
    for key, values in expected.columns.items():
        if values.dtype.kind == "f":
            np.testing.assert_allclose(actual[key], values, rtol=rtol, atol=1e-12, err_msg=key)
        else:
            np.testing.assert_array_equal(actual[key], values, err_msg=key)


def undescribed(project):
    """The project's tables and columns that docs/tables.md does not name."""
    described = set(re.findall(r"`(\w+)`", (CHECKOUT / "docs/tables.md").read_text()))
    described |= {"p_both"}  # as `p_…`
    names = {
        name
        for path in (project.root / "results/tables").iterdir()
        for name in (path.stem, *project.table(path.stem).columns)
    }
    return {re.sub("_(low|high|sem)$", "", name) for name in names - described} - described
