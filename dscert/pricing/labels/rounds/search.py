"""The one way from column generation to the label search."""

from collections.abc import Container
from functools import partial

from dscert.model import Instance
from dscert.pricing.costs import Costs
from dscert.pricing.labels.engine import LabelEngine
from dscert.pricing.labels.rounds.request import Harvest, Request
from dscert.pricing.labels.rounds.shape import ShapeResult, ShapeSearch
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks


class ColumnSearch:
    """Runs the rounds of one master problem. Each shape, a duty type with a number of parts, is searched apart."""

    def __init__(self, engine: LabelEngine, instance: Instance, workers: int) -> None:
        self._params, self._workers = engine.params.rounds, workers
        # The types with the most parts take longest, so they start first.
        duty_types = sorted(instance.rules.duty_types.values(), key=lambda duty_type: -duty_type.part_counts.stop)
        self._shapes = [
            ShapeSearch(engine, duty_type.name, parts) for duty_type in duty_types for parts in duty_type.part_counts
        ]
        self._shortlisted_with: Costs | None = None

    def run(self, request: Request, rows: Container[str], stop: Stop) -> Harvest:
        """`rows` are those of the master. The duties are chosen to spread over them."""
        request = self._with_shortlists_settled(request)
        results: dict[tuple[str, int], ShapeResult] = {}

        def search(shape: ShapeSearch, task_stop: Stop) -> None:
            if result := shape.run(request, rows, task_stop):
                results[shape.type_name, shape.parts] = result

        shapes = [shape for shape in self._shapes if shape.has_shortlist or not request.keeps_to_shortlist]
        run_tasks([partial(search, shape) for shape in shapes], self._workers, stop)
        return _harvest(request, dict(sorted(results.items())))

    def _with_shortlists_settled(self, request: Request) -> Request:
        """Drop the shortlists unless the round can keep to them, and return what the round will really do."""
        prices = request.prices
        if self._shortlisted_with is not prices.costs or not request.keeps_to_shortlist:
            self._shortlisted_with = prices.costs
            for shape in self._shapes:
                shape.drop_shortlist()
        keeps = any(shape.has_shortlist for shape in self._shapes)
        is_large = len(prices.instance.links) >= self._params.fewest_links_to_shortlist
        draws = request.draws_shortlist and is_large and not keeps
        return request._replace(keeps_to_shortlist=keeps, draws_shortlist=draws)


def _harvest(request: Request, results: dict[tuple[str, int], ShapeResult]) -> Harvest:
    """A duty type has a floor only if each of its shapes was searched on the whole network."""
    duty_types = request.prices.instance.rules.duty_types
    floors = {}
    for name, duty_type in duty_types.items():
        shapes = [(name, parts) for parts in duty_type.part_counts]
        if not request.keeps_to_shortlist and all(shape in results for shape in shapes):
            floors[name] = request.prices.in_money(request.trial, min(results[shape].floor for shape in shapes))
    columns = [column for result in results.values() for column in result.columns]
    is_exhaustive = len(floors) == len(duty_types) and all(result.is_exhaustive for result in results.values())
    return Harvest(columns, floors, is_exhaustive, request.keeps_to_shortlist)
