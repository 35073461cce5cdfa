"""Fixed points of the mean field: `search.py` sets up the equations, `newton.py` solves them."""
