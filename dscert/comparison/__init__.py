"""What changed between two plans.

`sides` takes what the user names to an `outline`, which `records` keeps as JSON. `identity` says what a task is,
whatever its id. `duties` pairs the duties of two outlines, `shares` divides the change in cost, and `result` holds
both, with the tables. `wording` writes it out.
"""
