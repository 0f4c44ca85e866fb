"""Branch and bound for the MIP of a neighbourhood, which has a few hundred rows and a plan to beat.

HiGHS spends most of its time on such a MIP in presolve, cuts and heuristics, where the plan's cost already prunes
nearly every branch. `solver.py` sets the MIP up, `branching.py` walks its tree, and `simplex.py` solves each node.
It works in floats and proves nothing.
"""

from dscert.master.planning.quick_mip.solver import QuickMip, QuickResult

__all__ = ["QuickMip", "QuickResult"]
