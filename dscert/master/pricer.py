"""A round of pricing by the label search. It is the master's one way to that search."""

from dscert.master.pool import ColumnPool
from dscert.master.rounds import PricingRequest, PricingResult
from dscert.model import Duals, Instance
from dscert.pricing.costs import Costs
from dscert.pricing.labels import ColumnSearch, LabelEngine, Request
from dscert.pricing.prices import Prices
from dscert.runtime.stop import Stop


class LabelPricer:
    def __init__(self, costs: Costs, labels: LabelEngine, workers: int) -> None:
        self.costs = costs
        self._labels = labels
        self._workers = workers
        self._search = ColumnSearch(labels, costs.instance, workers)

    def of(self, instance: Instance) -> "LabelPricer":
        return LabelPricer(Costs(instance), self._labels, self._workers)

    def price(self, pool: ColumnPool, duals: Duals, request: PricingRequest, stop: Stop) -> PricingResult:
        """Add the duties found to the pool."""
        prices = Prices(self.costs, duals)
        search_request = Request(
            prices,
            request.trial(prices),
            depth=request.depth,
            beam=request.beam,
            keeps_to_shortlist=request.keeps_to_shortlist,
            draws_shortlist=request.draws_shortlist,
            is_for_bound=request.ratio > 1,
        )
        harvest = self._search.run(search_request, pool.row_number, stop)
        improving = [column for column in harvest.columns if column.improves]
        best = [column.found for column in improving if column.is_among_best]
        added = sum(pool.is_news(*column.found) for column in improving)
        pool.add(column.found for column in harvest.columns)
        return PricingResult(
            prices, search_request.trial, best, added, harvest.floors, harvest.is_exhaustive, harvest.kept_to_shortlist
        )
