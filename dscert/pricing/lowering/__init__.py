"""The clauses of an agreement, put in the terms that the engines know. Nothing else translates a clause.

A duty type becomes one or more *variants*. Each is a plain type of the same name, with some elements closed to it and
with *tallies*, which are further sums along the duty that have prices. A duty is legal if it is legal in some variant,
and costs the least that it costs in any. So an engine that has searched every variant has searched the type.
"""

from dscert.pricing.lowering.tallies import Sum, Tally
from dscert.pricing.lowering.variants import Lowering, Variant

__all__ = ["Lowering", "Sum", "Tally", "Variant"]
