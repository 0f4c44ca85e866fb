"""What a job does with the time that its limit leaves: it goes on closing the gap, on every core.

`moves.py`, `fresh_start.py` and `stocking.py` hold the ways to do that, and `portfolio.py` shares the time among them.
"""
