"""The solvers of the master equation beside SciPy's sparse LU, at the point of Figure 7.

Each has one core and a process of its own. The solver for two species chooses its domain; the
others are given its box.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import splu

from crossreg import Network, cross_regulation, first_passage
from crossreg.methods.master_equation.chain import explore
from crossreg.methods.master_equation.elimination import Elimination
from crossreg.methods.master_equation.exits import Exits
from crossreg.tcells.cross_regulation import MAP_PARAMETERS, clone_of_size
from crossreg.tcells.points import start_tolerant

SIZES = (0.03, 0.05, 0.1, 0.2, 0.4, 1)
_MOST_STATES_TO_COMPARE = 500_000
SOLVERS = ("two species", "general", "sparse LU")


def solve(solver: str, network: Network, limits: list[int]) -> dict:
    if solver == "two species":
        result = first_passage(network, ["E", "R"])
        limits = list(result.limits.values())
        return {"states": result.state_count, "mean_time": result.mean_time, "limits": limits}
    chain = explore(network, Exits.of(network, ["E", "R"]), np.array([[0, 0], limits]), np.inf)
    if solver == "general":
        mean_time = Elimination(chain, np.ones(2, int), np.array([0])).solve().times[0]
    else:
        outflow = chain.moves.sum(axis=1) + chain.leaks.sum(axis=1) + chain.exits.sum(axis=1)
        # The matrix is diagonally dominant, so no pivoting has to spoil the ordering.
        generator = (diags_array(outflow) - chain.moves).tocsc()
        factors = splu(generator, "MMD_AT_PLUS_A", diag_pivot_thresh=0)
        mean_time = factors.solve(np.ones(len(outflow)))[0]
    return {"states": len(chain.states), "mean_time": mean_time}


def measure(solver: str, size: float, limits: list[int]) -> dict:
    warm_up, network = (
        start_tolerant(cross_regulation(**clone_of_size(MAP_PARAMETERS, k))) for k in (0.01, size)
    )
    solve(solver, warm_up, [50, 50])
    started = time.process_time()
    return solve(solver, network, limits) | {
        "seconds": time.process_time() - started,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000,
    }


def in_a_process(*arguments: object) -> dict:
    command = [sys.executable, "-m", "benchmarks.lifetime", "--one", json.dumps(arguments)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, env=environment))


def compare() -> None:
    print("size  solver          states  CPU s    MB  mean time    time and memory over the first")
    for size in SIZES:
        first = in_a_process(SOLVERS[0], size, [])
        for solver in SOLVERS if first["states"] < _MOST_STATES_TO_COMPARE else SOLVERS[:1]:
            row = first if solver == SOLVERS[0] else in_a_process(solver, size, first["limits"])
            ratios = "  ".join(f"{row[key] / first[key]:.1f}" for key in ("seconds", "megabytes"))
            print(
                f"{size:<6g}{solver:<12}{row['states']:>10,}{row['seconds']:>7.2f}"
                f"{row['megabytes']:>6.0f}  {row['mean_time']:<13.9g}{ratios}",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.lifetime", description=__doc__)
    parser.add_argument("--one", type=json.loads, help="print JSON for [solver, size, limits]")
    if one := parser.parse_args().one:
        print(json.dumps(measure(*one)))
    else:
        compare()
