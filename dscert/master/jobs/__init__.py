"""The jobs that need the master problem: `certify.py`, `solve.py` and `improve.py`.

Each runs column generation, may search for a plan, may branch, and proves its best duals. `phases.py` holds all that.
"""
