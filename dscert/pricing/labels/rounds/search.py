"""The one way from column generation to the label search."""

from collections.abc import Container
from functools import partial

from dscert.pricing.costs import Costs
from dscert.pricing.labels.engine import LabelEngine
from dscert.pricing.labels.rounds.request import Harvest, Request
from dscert.pricing.labels.rounds.shape import Shape, ShapeResult, ShapeSearch
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks


class ColumnSearch:
    """Runs the rounds of one master problem. Each shape, a variant with a number of parts, is searched apart."""

    def __init__(self, engine: LabelEngine, workers: int) -> None:
        self._engine, self._params, self._workers = engine, engine.params.rounds, workers
        self._searches: dict[Shape, ShapeSearch] = {}
        self._shortlisted_with: Costs | None = None

    def run(self, request: Request, rows: Container[str], stop: Stop) -> Harvest:
        """`rows` are those of the master. The duties are chosen to spread over them."""
        shapes = _shapes(request.prices.costs)
        self._searches = {shape: self._searches.get(shape) or ShapeSearch(self._engine, shape) for shape in shapes}
        request = self._with_shortlists_settled(request)
        results: dict[Shape, ShapeResult] = {}

        def run(search: ShapeSearch, task_stop: Stop) -> None:
            if result := search.run(request, rows, task_stop):
                results[search.shape] = result

        due = [search for search in self._searches.values() if search.has_shortlist or not request.keeps_to_shortlist]
        run_tasks([partial(run, search) for search in due], self._workers, stop)
        return _harvest(request, shapes, dict(sorted(results.items())))

    def _with_shortlists_settled(self, request: Request) -> Request:
        """Drop the shortlists unless the round can keep to them, and return what the round will really do."""
        prices = request.prices
        if self._shortlisted_with is not prices.costs or not request.keeps_to_shortlist:
            self._shortlisted_with = prices.costs
            for search in self._searches.values():
                search.drop_shortlist()
        keeps = any(search.has_shortlist for search in self._searches.values())
        is_large = len(prices.instance.links) >= self._params.fewest_links_to_shortlist
        draws = request.draws_shortlist and is_large and not keeps
        return request._replace(keeps_to_shortlist=keeps, draws_shortlist=draws)


def _shapes(costs: Costs) -> list[Shape]:
    """The types with the most parts take longest, so they come first."""
    duty_types = sorted(costs.instance.rules.duty_types.values(), key=lambda duty_type: -duty_type.part_counts.stop)
    return [
        Shape(duty_type.name, parts, number)
        for duty_type in duty_types
        for parts in duty_type.part_counts
        for number in range(len(costs.lowering.variants_of(duty_type, parts)))
    ]


def _harvest(request: Request, shapes: list[Shape], results: dict[Shape, ShapeResult]) -> Harvest:
    """A duty type has a floor only if each of its shapes was searched on the whole network."""
    duty_types = request.prices.instance.rules.duty_types
    floors = {}
    for name in duty_types:
        of_type = [shape for shape in shapes if shape.type_name == name]
        if not request.keeps_to_shortlist and all(shape in results for shape in of_type):
            floor = min((results[shape].floor for shape in of_type), default=0)
            floors[name] = request.prices.in_money(request.trial, floor)
    columns = [column for result in results.values() for column in result.columns]
    is_exhaustive = len(floors) == len(duty_types) and all(result.is_exhaustive for result in results.values())
    return Harvest(columns, floors, is_exhaustive, request.keeps_to_shortlist)
