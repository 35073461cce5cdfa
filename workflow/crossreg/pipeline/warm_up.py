"""Compiling the simulation kernels on a cold cache, while the config checks compile theirs."""

import atexit
import os
import subprocess
import sys
from functools import cache

from crossreg.locations import cache_directory


@cache
def start_in_background() -> None:
    if not any(cache_directory().glob("*.o")):
        environment = os.environ | {"PYTHONPATH": os.environ.get("CROSSREG_PYTHONPATH", "")}
        command = [sys.executable, "-P", "-m", "crossreg.pipeline.warm_up"]
        # If it fails, the first job that needs the kernel reports why.
        atexit.register(subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL).kill)


if __name__ == "__main__":
    from crossreg.methods.gillespie.ensemble import simulate
    from crossreg.methods.gillespie.runner import DEFAULT_LANES
    from crossreg.methods.ode.flow import flow
    from crossreg.tcells.cross_regulation import cross_regulation

    network = cross_regulation()
    simulate(network, t_end=0, seed=0, runs=DEFAULT_LANES, method="uniformized")
    flow(network, network.initial_state, 0)
