"""Time crossreg beside a textbook loop and the peers that are installed."""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks import kernel
from benchmarks.floor import report_floor
from benchmarks.plot import save_plot
from benchmarks.rows import report_rows
from benchmarks.workloads import WORKLOADS
from crossreg.codegen.cache import has_avx512, processor
from crossreg.methods.gillespie.uniformisation import METHODS

OUTPUT = Path("results/bench")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--only", action="append", choices=[w.name for w in WORKLOADS], help="a workload"
    )
    parser.add_argument(
        "--no-peers", action="store_true", help="only crossreg and the textbook loop"
    )
    parser.add_argument("--rounds", type=int, default=7)
    args = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    names = kernel.installed()[: 3 if args.no_peers else None]
    print(f"One core of {processor()[0]}, {'with' if has_avx512() else 'without'} AVX-512.")
    print(f"Medians of {args.rounds} interleaved rounds; ratios to crossreg, with quartiles.")
    if missing := [name for name in kernel.SIMULATORS if name not in names]:
        print(f"Left out: {', '.join(missing)}. They come with the extra `peers`.")

    rows = []
    with tempfile.TemporaryDirectory() as cold:
        os.environ["CROSSREG_CACHE_DIR"] = cold
        for workload in WORKLOADS:
            if not args.only or workload.name in args.only:
                print(f"\n{workload.name:<24}set-up s  ns an event  ratio", flush=True)
                for row in kernel.measure(workload, names, args.rounds):
                    print(_line(row), flush=True)
                    rows.append(row)
        print()
        for method in METHODS:
            report_floor(method)
            report_rows(method, args.rounds)
    save_plot(rows, OUTPUT / "kernel.png")
    (OUTPUT / "kernel.json").write_text(json.dumps(rows, indent=1))
    print(f"Wrote {OUTPUT}/kernel.png and kernel.json")
    checks = (kernel.DIRECT, kernel.TEXTBOOK)
    return 0 if all(row["agrees"] for row in rows if row["simulator"] in checks) else 1


def _line(row: dict[str, Any]) -> str:
    start = f"  {row['simulator']:<22}{row['setup_seconds']:>8.2f}"
    if not row["agrees"]:
        return f"{start}  not counted: its moments are {row['deviation']:.1f} standard errors off"
    if row["lane_use"]:
        return f"{start}{row['ns_per_event']:>13.2f}  lanes {row['lane_use']:.1%} busy"
    spread = f"({row['ratio_low']:.2f} to {row['ratio_high']:.2f})"
    return f"{start}{row['ns_per_event']:>13.2f}{row['ratio']:>7.2f} {spread}"


sys.exit(main())
