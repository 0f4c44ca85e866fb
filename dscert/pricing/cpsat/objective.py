"""A trial's value of each arc and each penalty."""

from typing import NamedTuple

from dscert.pricing.cpsat.graph import Graph, Ints
from dscert.pricing.cpsat.ladder import Rung
from dscert.pricing.cpsat.resources import Resource, resources_of
from dscert.pricing.prices import Trial


class Objective(NamedTuple):
    """A path's value is at least `unit` times the sum of its arcs' `values` and the `rows`' penalties.

    With a unit of 1 the two are equal.
    """

    values: Ints
    rows: list[Resource]
    unit: int = 1

    def of_path(self, path: Ints) -> int:
        """The path's value in units, whether or not it keeps the rows."""
        return int(self.values[path].sum()) + sum(row.penalty(int(row.amount[path].sum())) for row in self.rows)

    def coarser(self, unit: int) -> "Objective":
        """Each coefficient is rounded down and multiplies something >= 0, so no path's value rises."""
        rows = [row._replace(under=row.under // unit, over=row.over // unit) for row in self.rows]
        return Objective(self.values // unit, rows, self.unit * unit)


def objective_of(rung: Rung, graph: Graph, trial: Trial) -> Objective:
    resources, weight = resources_of(rung, graph), trial.cost_weight
    cost = graph.cost + sum(resource.rate * resource.amount for resource in resources)
    rows = [
        row._replace(rate=0, under=weight * row.under, over=weight * row.over) for row in resources if row.needs_row
    ]
    return Objective(weight * cost - trial.all_weighted(graph.gain), rows)
