"""A cheaper plan that can be worked, and the exchanges that lead to it. Nothing here reaches the bound.

`terms.py` says what a new plan must keep besides the rules, and `pricer.py` prices under those terms.
`search.py` leads the search, of which `few_changes.py` is the first stage and `tidying.py` the last. `exchanges.py`
takes the result apart.
"""
