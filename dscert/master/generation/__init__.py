"""Column generation with stabilised duals.

`loop.py` runs the rounds. They are stabilised by `proximal.py` early on and by `box.py` later, and `beams.py` chooses
how hard each one searches. `repair.py` makes duals feasible, and `feasibility.py` does that for the master.
`tightening.py` runs it all for the sake of the bound.
"""
