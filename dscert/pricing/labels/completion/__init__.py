"""Completion bounds: tables of the least value that is left to gather from each node, and how a label reads them."""
