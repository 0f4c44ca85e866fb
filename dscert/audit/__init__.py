"""Certify every instance below some folders, each in a process of its own, and sum up.

`discovery` finds the instances, and `run` takes each to an `entry`: from the `store`, or from a `worker` in one of
the `processes` or on a `cluster`. `baseline` compares with an earlier audit, and `summaries` writes the result.
"""
