"""A round of pricing by the label search. It is the master's one way to that search."""

from dataclasses import replace

from dscert.master.pool import ColumnPool
from dscert.master.rounds import PricingRequest, PricingResult
from dscert.model import Duals, Instance
from dscert.pricing.costs import Costs
from dscert.pricing.counts import Unfolding
from dscert.pricing.labels import ColumnSearch, LabelEngine, Request
from dscert.pricing.prices import Prices
from dscert.runtime.stop import Stop


class LabelPricer:
    """In a branch that counts links or elements, `costs` and its results' prices are those of the `unfolding`."""

    def __init__(self, costs: Costs, labels: LabelEngine, workers: int, unfolding: Unfolding | None = None) -> None:
        self.costs = costs
        self._labels = labels
        self._workers = workers
        self._unfolding = unfolding or Unfolding(costs.original)
        self._search = ColumnSearch(labels, workers)

    def of(self, instance: Instance) -> "LabelPricer":
        unfolding = Unfolding(instance)
        return LabelPricer(Costs(unfolding.instance), self._labels, self._workers, unfolding)

    def price(self, pool: ColumnPool, duals: Duals, request: PricingRequest, stop: Stop) -> PricingResult:
        """Add the duties found to the pool."""
        cases = []
        for case in self._unfolding.cases(duals):
            cases.append(self._price_case(pool, Prices(self.costs, case), request, stop))
            if stop.due and len(cases) > 1:  # what the other cases hold is unknown
                return replace(cases[0], floors={}, is_exhaustive=False)
        return PricingResult.of_cases(cases)

    def _price_case(self, pool: ColumnPool, prices: Prices, request: PricingRequest, stop: Stop) -> PricingResult:
        search_request = Request(
            prices,
            request.trial(prices),
            depth=request.depth,
            beam=request.beam,
            keeps_to_shortlist=request.keeps_to_shortlist,
            draws_shortlist=request.draws_shortlist,
            is_for_bound=request.ratio > 1,
            most_listed=request.most_listed,
        )
        harvest = self._search.run(search_request, self._unfolding.with_twins(pool.row_number), stop)
        best = [column.found for column in harvest.columns if column.improves and column.is_among_best]
        duties = [(self._unfolding.original(column.found.duty), column.found.cost) for column in harvest.columns]
        added = sum(
            pool.is_news(*duty) for duty, column in zip(duties, harvest.columns, strict=True) if column.improves
        )
        pool.add(duties)
        return PricingResult(
            prices, search_request.trial, best, added, harvest.floors, harvest.is_exhaustive, harvest.kept_to_shortlist
        )
