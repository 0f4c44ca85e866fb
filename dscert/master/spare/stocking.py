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

    def __init__(self, setting: SearchSetting) -> None:
        super().__init__(setting)
        params = self._params
        self._pricer = self._archive.root.pricer.of(self._archive.instance)  # the root's passes over what it has found
        duty_cost = float(self._incumbent.cost) / len(self._incumbent.best)
        self._depth = params.first_listing_depth * duty_cost / params.most_listing_growth
        self._deepest = params.last_listing_depth * duty_cost
        self._listed = 0
        self._wanted_in_vain = 0  # the number that was wanted when the search last ran out of room

    @property
    def is_due(self) -> bool:
        has_listed_enough = self._listed >= self._params.enough_listed * self._wanted
        return not has_listed_enough and self._wanted > self._wanted_in_vain and self._depth < self._deepest

    @property
    def _wanted(self) -> int:
        params = self._params
        per_row = params.later_listed_per_row if self._has_stagnated else params.listed_per_row
        return min(params.most_listed, per_row * self._archive.root.pool.row_count)

    def make(self, stop: Stop) -> Fraction:
        """List to the depth that would give the number wanted, if the count so far is a guide."""
        params, wanted = self._params, self._wanted
        growth = (wanted / max(1, self._listed)) ** (1 / params.listing_exponent)
        depth = self._depth * min(growth, params.most_listing_growth)
        listed = ColumnPool(self._archive.instance)
        result = self._pricer.price(listed, self._duals, PricingRequest(depth=depth, most_listed=wanted), stop)
        self._archive.catalogue.absorb(listed)
        self._listed += len(listed.costs)
        if result.is_exhaustive:
            self._depth = depth
        else:
            self._wanted_in_vain = wanted
        return Fraction(0)
