"""Branch and price: a bound past that of the master LP.

`search.py` picks the branch to split. `questions.py` lists what it could be split on, `choice.py` picks one of those,
and `nodes.py` solves the two sides.
"""
