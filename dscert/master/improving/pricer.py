"""Pricing under the terms for a new plan."""

import random
from dataclasses import replace
from fractions import Fraction

from dscert.master.improving.parameters import ImprovingParams
from dscert.master.improving.surcharges import surcharged
from dscert.master.improving.terms import Terms
from dscert.master.pool import ColumnPool
from dscert.master.rounds import Pricer, PricingRequest, PricingResult
from dscert.model import Duals, Instance
from dscert.pricing.costs import Costs
from dscert.runtime.stop import Stop


class TermsPricer:
    """It lets the pricer of the rules search, and adds only those of its duties that the terms admit.

    That search sees the safeguards only as estimated prices, so its floors prove nothing.
    """

    def __init__(
        self, terms: Terms, instance: Instance, of_rules: Pricer, params: ImprovingParams, rng: random.Random
    ) -> None:
        self._terms = terms
        self._instance = instance
        self._of_rules = of_rules
        self._params = params
        self._rng = rng
        self._rounds = 0
        self._searcher: Pricer | None = None
        self._surcharge_duals: dict[str, Fraction] = {}

    @property
    def costs(self) -> Costs:
        return self._of_rules.costs

    def of(self, instance: Instance) -> "TermsPricer":
        return TermsPricer(self._terms, instance, self._of_rules, self._params, self._rng)

    def price(self, pool: ColumnPool, duals: Duals, request: PricingRequest, stop: Stop) -> PricingResult:
        terms = self._terms
        searcher = self._next_searcher(duals)
        found = ColumnPool(searcher.costs.original)
        result = searcher.price(found, {**duals, **self._surcharge_duals}, request, stop)
        admitted = [(duty, cost) for duty, cost in found.costs.items() if duty not in pool.costs and terms.admits(duty)]
        if terms.is_safeguarded:  # The search's costs hold the surcharges.
            admitted = [(duty, terms.cost(duty)) for duty, _ in admitted if not stop.due]
        first_new = len(pool.costs)
        pool.add(admitted)
        values = float(request.ratio) * pool.matrix.costs - pool.matrix.gains(pool.as_floats(duals))
        return replace(result, added=int(sum(values[first_new:] < 0)))

    def _next_searcher(self, duals: Duals) -> Pricer:
        if self._terms.is_safeguarded and self._rounds % self._params.rounds_per_surcharge == 0:
            instance, self._surcharge_duals = surcharged(self._instance, duals, self._terms.workloads, self._rng)
            self._searcher = self._of_rules.of(instance)
        elif self._searcher is None:
            self._searcher = self._of_rules.of(self._instance)
        self._rounds += 1
        return self._searcher
