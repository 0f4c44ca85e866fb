"""The search for a plan. Nothing here reaches the bound.

`search.py` dives from the LP's optimum (`dive.py`), and goes on by large-neighbourhood search (`neighbourhoods.py`).
`drawing.py` picks a neighbourhood, and `choosing.py` holds its MIP. All draw on the duties in `archive.py`.
`solutions.py` gives a fractional solution where no plan is wanted or found.
"""
