"""A plan from a table of duties, with no feed. `reading` takes the steps in turn:

1. find the table: `grids`, `frames`, `header_rows`, `finding`, `headings`, `column_groups`
2. name its columns: `names`, `headers`, `contents`, `namer`, `columns`
3. read each column as a whole: `spellings`, `notations`, `clocks`, `rows`, `row_times`, `row_days`, `days`,
   `twelve_hours`
4. build the duties: `working_rows`, `events`, `signing`, `breaks`, `vehicles`
5. doubt the result: `doubts`, `unread`, `figures`

`layout` records how the table was set out, for the export.
"""

from dscert.imports.duty_table.reading import import_duties

__all__ = ["import_duties"]
