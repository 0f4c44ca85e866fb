"""One file for each family of rules, with its columns of a label, its step, its closing and its dominance.

`part` joins those that every search has, and `day` those that are compiled in only where a duty type names one.
docs/adding-a-rule.md explains what a family owes the search.
"""
