"""Rules that are read off a plan: the tightest that it meets, for an operator who has not written the agreement down.

`limits` fits the duty types, with `shapes`, `whole_duty`, `prices` and `shares`. `practice` gathers where the drivers
sign on and change, and `link_settings` makes link rules of that. `text` writes the file, and `folder` is `dscert fit`.
"""
