"""Branch and price: a bound past that of the master LP.

`search.py` picks the branch to split, `questions.py` what to split it on, and `nodes.py` solves the two sides.
"""
