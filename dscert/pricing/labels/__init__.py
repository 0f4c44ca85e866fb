"""The compiled label search. It is exact for every rule, and completion bounds prune its labels.

`LabelEngine` proves bounds, and `ColumnSearch` runs it for column generation. Within the package, `network` lays out
the nodes and arcs, `layers` prices them, `completion/` fills the tables of bounds backwards, `sweep` and `forward`
set the labels, and `rules/` holds what each rule does to a label.
"""

from dscert.pricing.labels.engine import LabelEngine
from dscert.pricing.labels.rounds.request import Harvest, OfferedDuty, Request
from dscert.pricing.labels.rounds.search import ColumnSearch

__all__ = ["ColumnSearch", "Harvest", "LabelEngine", "OfferedDuty", "Request"]
