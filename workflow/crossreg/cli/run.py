"""`crossreg run`: Snakemake on the packaged workflow."""

import argparse
import os
import sys
from pathlib import Path

from crossreg.locations import PROFILES, SNAKEFILE


def execute(args: argparse.Namespace) -> None:
    options = list(args.options)
    for position, word in enumerate(options[1:], start=1):
        shipped = word in ("slurm", "cluster-generic") and not Path(word).exists()
        if shipped and options[position - 1] == "--profile":
            options[position] = str(PROFILES / word)
    os.execv(
        sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", str(SNAKEFILE), *options]
    )
