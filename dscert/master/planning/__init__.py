"""The search for a plan. Nothing here reaches the bound.

`search.py` dives from the LP's optimum (`dive.py`), and walks on from the `incumbent.py` by large-neighbourhood search
(`neighbourhoods.py`). `drawing.py` picks a neighbourhood, and `rechoosing.py` hands it to `quick_mip/`. Larger MIPs go
to HiGHS (`choosing.py`). All draw on the duties in `archive.py` and `catalogue.py`.
`solutions.py` gives a fractional solution where no plan is wanted or found.
"""
