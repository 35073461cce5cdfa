"""Exact stochastic simulation, by Gillespie's direct method or by uniformisation, in SIMD lanes.

`reference.py` has both in plain Python: read it first. `step.py` and `uniformized_step.py` generate
the vector loops from the network. `driver.py` is the numba kernel around either, with its parts in
the modules that it imports, and `runner.py` calls it for `ensemble.py`. Runs may differ in their
`rows` of values, and those in one of the `groups` share a kernel. Rates that depend on time are
thinned: steps come at a rate that bounds their total, and some fire nothing.
"""
