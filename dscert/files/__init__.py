"""Instances, solutions and rules, from and to files.

The way in leads from `storage` (bytes) through `tables` and `values` (cells) to `rules`, `instance` and `solution`.
`linking` derives links, and `writing` is the way out. `problems` collects what is wrong with an input, `size_limits`
says how large one may be, and `recipe` records an import.
"""

from dscert.files.instance.reading import read_instance
from dscert.files.solution.reading import read_solution
from dscert.files.storage.disk import write_atomic
from dscert.files.storage.folders import refuse_to_overwrite
from dscert.files.writing import write_duties, write_instance, write_solution

__all__ = [
    "read_instance",
    "read_solution",
    "refuse_to_overwrite",
    "write_atomic",
    "write_duties",
    "write_instance",
    "write_solution",
]
