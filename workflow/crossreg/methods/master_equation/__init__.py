"""Exact first-passage statistics, from the master equation on a truncated state space.

`passage.py` chooses the solver. One or two free counts make a `lattice`, on which `search` finds a
domain with the help of a `pilot`, and `reduction` solves; its numba kernel starts in `driver.py`.
More counts go to `sparse`.
"""
