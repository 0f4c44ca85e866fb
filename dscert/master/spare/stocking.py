"""Stock the catalogue with every duty of a small reduced cost.

Pricing returns only the best way to each place, which is all that an LP needs. Whole duties seldom fit together
without the second best.
"""

from fractions import Fraction

from dscert.master.pool import ColumnPool
from dscert.master.rounds import PricingRequest
from dscert.master.spare.moves import SearchMove, SearchSetting
from dscert.runtime.stop import Stop


class ListDuties(SearchMove):
    """It lists ever deeper, since the number of duties below a reduced cost is not known beforehand."""

    keeps_search_going = False
    waits_for_stagnation = True

    def __init__(self, setting: SearchSetting) -> None:
        super().__init__(setting)
        params = self._params
        self._pricer = self._archive.root.pricer.of(self._archive.instance)  # the root's passes over what it has found
        duty_cost = float(self._incumbent.cost) / len(self._incumbent.best)
        self._depth = params.first_listing_depth * duty_cost / params.most_listing_growth
        self._deepest = params.last_listing_depth * duty_cost
        self._wanted = min(params.most_listed, params.listed_per_row * self._archive.root.pool.row_count)
        self._listed = 0
        self.is_spent = not self._wanted

    def make(self, stop: Stop) -> Fraction:
        """List to the depth that would give the number wanted, if the count so far is a guide."""
        params = self._params
        growth = (self._wanted / max(1, self._listed)) ** (1 / params.listing_exponent)
        self._depth *= min(growth, params.most_listing_growth)
        listed = ColumnPool(self._archive.instance)
        request = PricingRequest(depth=self._depth, most_listed=self._wanted)
        result = self._pricer.price(listed, self._duals, request, stop)
        self._archive.catalogue.absorb(listed)
        self._listed += len(listed.costs)
        has_listed_enough = self._listed >= params.enough_listed * self._wanted
        self.is_spent = has_listed_enough or not result.is_exhaustive or self._depth >= self._deepest
        return Fraction(0)
