"""Pricing with CP-SAT and a loop of cuts. docs/relaxations.md explains the graphs, the presolve and the cuts."""

from dscert.pricing.cpsat.engine import CpSatEngine

__all__ = ["CpSatEngine"]
