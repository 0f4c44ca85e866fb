"""What a job does with the time that its limit leaves: it goes on closing the gap, on every core.

`moves.py` holds the ways to do that, `portfolio.py` shares the time among them, and `incumbent.py` the best plan.
"""
