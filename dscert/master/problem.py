"""A restricted master problem, with the means to solve it."""

from dataclasses import dataclass, replace
from typing import Self

from dscert.master.highs import Highs
from dscert.master.pool import ColumnPool
from dscert.master.rounds import Pricer, PricingRequest, PricingResult
from dscert.master.tuning import Tuning
from dscert.model import Duals
from dscert.runtime.stop import Stop


@dataclass(frozen=True)
class Master:
    """The pool holds the rows and the columns so far. The pricer finds more columns for the pool's instance."""

    pool: ColumnPool
    pricer: Pricer
    highs: Highs
    tuning: Tuning

    def price(self, duals: Duals, request: PricingRequest, stop: Stop) -> PricingResult:
        """Run one round of pricing, which adds the duties that it finds to the pool."""
        return self.pricer.price(self.pool, duals, request, stop)

    def with_pool(self, pool: ColumnPool) -> Self:
        """The master of another instance, such as the one that is left after fixing duties or branching."""
        return replace(self, pool=pool, pricer=self.pricer.of(pool.instance))
