"""Certify every instance below some folders, each in a process of its own, and sum up.

`discovery` finds the instances, and `run` takes each to an `entry`: it looks at the `sources`, and takes a certificate
from the `store`, or from a `worker` in one of the `processes` or on a `cluster`. The worker is `recertifying` from a
`warm_start`. `baseline` judges against an earlier audit, with `growth` for the gap. `summaries`, `page` and
`history` write the result.
"""
