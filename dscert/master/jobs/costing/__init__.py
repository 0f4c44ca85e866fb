"""Enclose the cost of the best plan between a bound and a plan, starting from what was found under other rules.

`job.py` is the way in. `lp_start.py` is what one run hands to the next, `settling.py` moves its duals quickly, and
`replanning.py` finds a plan that keeps to known ways.
"""
