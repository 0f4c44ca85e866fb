"""The bounds presolve (thesis 5.2): drop what is proven illegal or not negative, and leave the rest to CP-SAT.

It holds no labels and knows no dominance. Rules are priced into the arcs, or built into the nodes one at a time, and
all that is ever computed is shortest paths.
"""

from dscert.pricing.cpsat.presolve.descent import Descent

__all__ = ["Descent"]
