"""The master problem of the duties that a driver is known to be able to work."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

from dscert.legality.ways import KnownWays
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.rounds import Pricer, PricingRequest, PricingResult
from dscert.model import Duals, Duty, Instance
from dscert.pricing.costs import Costs
from dscert.runtime.stop import Stop


class Ways:
    """`KnownWays` with a memory. It serves every instance that differs from its own only in limits."""

    def __init__(self, instance: Instance, shown: Iterable[Duty]) -> None:
        known = KnownWays(instance, shown)
        self.has_duty = cache(known.has_duty)
        self._unknown = {pair for pair, link in instance.links.items() if not known.is_workable(link)}

    def master_within(self, master: Master) -> Master:
        """Its pool is empty."""
        whole = master.pool.instance
        instance = replace(whole, links={pair: link for pair, link in whole.links.items() if pair not in self._unknown})
        return replace(master, pool=ColumnPool(instance), pricer=_KnownWaysPricer(master.pricer.of(instance), self))


@dataclass(frozen=True)
class _KnownWaysPricer:
    """The search knows the links, but not the ways between parts nor the way home. So its duties are sifted."""

    of_rules: Pricer
    ways: Ways

    @property
    def costs(self) -> Costs:
        return self.of_rules.costs

    def of(self, instance: Instance) -> "_KnownWaysPricer":
        return replace(self, of_rules=self.of_rules.of(instance))

    def price(self, pool: ColumnPool, duals: Duals, request: PricingRequest, stop: Stop) -> PricingResult:
        offered = ColumnPool(pool.instance)
        result = self.of_rules.price(offered, duals, request, stop)
        first_new = len(pool.costs)
        pool.add(found for found in offered.costs.items() if pool.is_news(*found) and self.ways.has_duty(found[0]))
        values = float(request.ratio) * pool.matrix.costs - pool.matrix.gains(pool.as_floats(duals))
        best = [found for found in result.found if found.duty in pool.costs]
        return replace(result, found=best, added=int((values[first_new:] < 0).sum()))
