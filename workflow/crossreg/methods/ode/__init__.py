"""The mean field in time: `orbits.py` follows one state with SciPy, `flow.py` very many."""
