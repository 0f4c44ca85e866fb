"""The master problem: one row for each task and base constraint, and one column for each legal duty.

`jobs/` drives the other packages. `generation/` finds better duals, `planning/` a plan, `improving/` a cheaper plan
that can be worked, and `tree/` a bound past the LP's. `spare/` goes on with those in the time that a limit leaves. The
files beside them hold what they share. Floats only suggest duals and duties here.
Every bound is computed in fractions.
"""
