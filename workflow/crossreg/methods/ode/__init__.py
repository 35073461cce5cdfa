"""The mean field in time: `solution.py` follows one state with SciPy, `flow.py` very many."""
