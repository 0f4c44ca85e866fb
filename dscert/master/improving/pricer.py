"""Pricing under the terms for a new plan."""

import random
from dataclasses import replace
from fractions import Fraction

from dscert.master.improving.surcharges import surcharged
from dscert.master.improving.terms import Terms
from dscert.master.pool import ColumnPool
from dscert.master.rounds import PricingRequest, PricingResult, RestrictablePricer
from dscert.model import Duals, Instance
from dscert.pricing.costs import Costs
from dscert.runtime.stop import Stop

ROUNDS_PER_SURCHARGE = 2  # new prices need new networks


class WorkablePricer:
    """It adds only the duties that the terms admit. What its rounds seem to prove is of no worth."""

    def __init__(self, terms: Terms, instance: Instance, of_rules: RestrictablePricer, rng: random.Random) -> None:
        self._terms, self._instance, self._of_rules, self._rng = terms, instance, of_rules, rng
        self._rounds, self._fixed_duals = 0, dict[str, Fraction]()
        self._pricer: RestrictablePricer | None = None

    @property
    def costs(self) -> Costs:
        return self._of_rules.costs

    def of(self, instance: Instance) -> "WorkablePricer":
        return WorkablePricer(self._terms, instance, self._of_rules, self._rng)

    def price(self, pool: ColumnPool, duals: Duals, round_: PricingRequest, stop: Stop) -> PricingResult:
        terms, pricer = self._terms, self._next_pricer(duals)
        found = ColumnPool(pricer.costs.original)
        priced = pricer.price(found, {**duals, **self._fixed_duals}, round_, stop)
        admitted = [(duty, cost) for duty, cost in found.costs.items() if duty not in pool.costs and terms.admits(duty)]
        if terms.is_safeguarded:
            admitted = [(duty, terms.cost(duty)) for duty, _ in admitted if not stop.due]
        known = len(pool.costs)
        pool.add(admitted)
        values = float(round_.ratio) * pool.matrix.costs - pool.matrix.gains(pool.as_floats(duals))
        return replace(priced, added=int((values[known:] < 0).sum()))

    def _next_pricer(self, duals: Duals) -> RestrictablePricer:
        is_due = self._terms.is_safeguarded and self._rounds % ROUNDS_PER_SURCHARGE == 0
        self._rounds += 1
        if self._pricer is None or is_due:
            instance = self._instance
            if self._terms.is_safeguarded:
                instance, self._fixed_duals = surcharged(instance, duals, self._terms.workloads, self._rng)
            self._pricer = self._of_rules.of(instance)
        return self._pricer
