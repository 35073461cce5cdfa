"""State reduction beside the sparse LU, at the point of Figure 7: one core, a process for each."""

import argparse
import json
import os
import resource
import subprocess
import sys
import time

from crossreg import Unresolvable, cross_regulation, first_passage
from crossreg.methods.master_equation.sparse import solve_by_lu
from crossreg.tcells.cross_regulation import MAP_PARAMETERS, clone_of_size
from crossreg.tcells.points import start_tolerant

SIZES = (0.03, 0.05, 0.1, 0.2, 0.4, 1)
_MOST_LU_STATES = 2_000_000
SOLVERS = {
    "reduction": lambda network: first_passage(network, "ER"),
    "LU": lambda network: solve_by_lu(network, [0, 1], 1e-6, _MOST_LU_STATES),
}


def measure(solver: str, size: float) -> dict[str, float]:
    warm_up, network = (
        start_tolerant(cross_regulation(**clone_of_size(MAP_PARAMETERS, k))) for k in (0.01, size)
    )
    SOLVERS[solver](warm_up)
    started = time.process_time()
    try:
        result = SOLVERS[solver](network)
    except Unresolvable:
        return {}
    return {
        "seconds": time.process_time() - started,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000,
        "states": result.state_count,
        "mean_time": result.mean_time,
    }


def in_a_process(solver: str, size: float) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.lifetime", "--one", solver, str(size)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, env=environment))


def compare() -> None:
    print("size  solver        states  CPU s    MB  mean time    against the reduction")
    for size in SIZES:
        ours = in_a_process("reduction", size)
        theirs = in_a_process("LU", size) if ours["states"] < _MOST_LU_STATES / 2 else {}
        for solver, row in zip(SOLVERS, (ours, theirs), strict=True):
            if row:
                ratios = (row[key] / ours[key] for key in ("seconds", "megabytes"))
                print(
                    f"{size:<6g}{solver:<10}{row['states']:>10,}{row['seconds']:>7.2f}"
                    f"{row['megabytes']:>6.0f}  {row['mean_time']:<13.9g}"
                    + (
                        ""
                        if row is ours
                        else "{:.0f} × the time, {:.1f} × the memory".format(*ratios)
                    ),
                    flush=True,
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.lifetime", description=__doc__)
    parser.add_argument("--one", nargs=2, metavar=("SOLVER", "SIZE"), help="print JSON for one")
    if one := parser.parse_args().one:
        print(json.dumps(measure(one[0], float(one[1]))))
    else:
        compare()
