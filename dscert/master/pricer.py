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
        self.costs, self.labels, self.workers = costs, labels, workers
        self._search = ColumnSearch(labels, costs.instance, workers)

    def of(self, instance: Instance) -> "LabelPricer":
        return LabelPricer(Costs(instance), self.labels, self.workers)

    def price(self, pool: ColumnPool, duals: Duals, round_: PricingRequest, stop: Stop) -> PricingResult:
        """Add the duties found to the pool."""
        prices = Prices(self.costs, duals)
        request = Request(
            prices,
            round_.trial(prices),
            depth=round_.depth,
            beam=round_.beam,
            keeps_to_shortlist=round_.is_short,
            draws_shortlist=round_.scouts,
            is_for_bound=round_.ratio > 1,
        )
        harvest = self._search.run(request, pool.row_number, stop)
        improving = [column for column in harvest.columns if column.improves]
        best = [column.found for column in improving if column.is_among_best]
        added = sum(pool.is_news(*column.found) for column in improving)
        pool.add(column.found for column in harvest.columns)
        return PricingResult(
            prices, request.trial, best, added, harvest.floors, harvest.is_exact, harvest.kept_to_shortlist
        )
