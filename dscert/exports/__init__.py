"""A plan in the formats of other systems: `tods`, and `duties` for a table.

A table has a row for each of the `duty_events` (`events_layout`), or the layout of its source (`source_layout`,
`packing`, `time_styles`), which is then checked by `reading_back`. `table_files` makes the bytes.
"""
