"""Instances, and their plans, from other formats: `gtfs`, `tods`, `duty_table` and `benchmarks`.

`feeds` reads one service day of a feed, and `plans` turns the runs of a plan into duties. All but the benchmarks make
their tasks with `tasks`, learn from `vehicles` which follow one another, and have `builder` link them under the rules.
`ledger` accounts for each row that was read, and `again` repeats an import.
"""
