"""Exact first-passage statistics, from the master equation on a truncated state space.

`passage.py` leaves out `bystanders`, finds the `attractors` that a domain has to hold, and chooses
the solver. Both solvers remove states one by one, and an `outcome` says whether the domain was
large enough.

One or two independent species make a `lattice`, on which `search` finds a domain with the help of a
`trial`, and `reduction` solves; its numba kernel starts in `driver.py`. More species go to
`general`, which lists the states of a `chain` and solves it by `elimination`.
"""
