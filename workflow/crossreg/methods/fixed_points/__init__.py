"""Fixed points of the mean field.

`search.py` solves the equations of `balances.py` with the kernel in `newton.py`, also on grids. At
one parameter point, `settling.py` checks that by integration, and `polish.py` sharpens its finds.
"""
