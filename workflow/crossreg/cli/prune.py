"""`crossreg prune`."""

import argparse
import sys

from crossreg.pipeline.unused_chunks import unused_chunks


def execute(args: argparse.Namespace) -> None:
    unused = unused_chunks(args.folder, lambda text: print(f"crossreg: {text}", file=sys.stderr))
    megabytes = sum(path.stat().st_size for path in unused) / 1e6
    for path in unused:
        if args.dry_run:
            print(path)
            continue
        path.unlink()
        for folder, suffix in [("logs", ".log"), ("benchmarks", ".tsv")]:
            (args.folder / folder / path.parent.name / (path.stem + suffix)).unlink(missing_ok=True)
    verb = "Would remove" if args.dry_run else "Removed"
    print(f"{verb} {len(unused)} chunk(s), {megabytes:.3g} MB.")
