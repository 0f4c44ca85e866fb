"""From duals to a proven bound, and from the bound to a certificate.

A job begins with a `JobContext` (`context.py`). `proof.py` proves what some duals show, by the arithmetic of
`formulas.py`. The job gathers that and all else in its `Findings`, of which `assembly.py` builds the certificate.
"""
