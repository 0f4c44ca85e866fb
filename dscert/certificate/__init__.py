"""The certificate: what a run claims, and its form as JSON. Whether a claim is true is for `verification` to say.

`claims` holds the data. `writing` and `reading` take it to JSON and back, with `tree` for the leaves, `figures` for
exact numbers and `fields` for typed access. `content` hashes the instance and the solution.
"""
