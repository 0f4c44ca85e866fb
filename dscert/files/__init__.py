"""Instances and solutions, from and to files."""

from dscert.files.disk import refuse_to_overwrite, write_atomic
from dscert.files.instance import read_instance
from dscert.files.solution import read_solution
from dscert.files.writing import spreadsheet_safe, write_duties, write_instance, write_solution

__all__ = [
    "read_instance",
    "read_solution",
    "refuse_to_overwrite",
    "spreadsheet_safe",
    "write_atomic",
    "write_duties",
    "write_instance",
    "write_solution",
]
