"""Exact stochastic simulation by Gillespie's direct method, with runs in SIMD lanes.

`reference.py` is the algorithm in plain Python: read it first. `step.py` generates the vector loop
from the network, `driver.py` is the numba kernel around it, and `ensemble.py` calls the two.
Rates that depend on time are thinned: steps come at the pace of a bound, and some fire nothing.
"""
