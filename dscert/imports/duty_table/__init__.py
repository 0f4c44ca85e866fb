"""A plan from a table of duties, with no feed."""

from dscert.imports.duty_table.reading import import_duties

__all__ = ["import_duties"]
