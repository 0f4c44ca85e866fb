"""Branch and price: a bound past the master LP's. docs/method.md explains it."""

from dscert.master.tree.search import Tree

__all__ = ["Tree"]
