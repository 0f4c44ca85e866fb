"""Spend a limit on the duties that change at the depots where it saves most."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count

from dscert.apart.joining import best_case_of
from dscert.certificate.claims import Certificate, Exchange, Improvement, Step, as_one, with_exchanges
from dscert.legality import evaluate
from dscert.legality.safeguards import broken_safeguards
from dscert.legality.workload import Workload, workload_of
from dscert.model import Column, Duty, Solution
from dscert.options import STEPS

Offer = tuple[Exchange, ...]
"""Exchanges that one depot can adopt together."""


def spent(given: Solution, results: Sequence[Certificate], most: int | None) -> tuple[list[Certificate], Improvement]:
    """Each depot's certificate with the plan that it keeps, and the improvement of them all.

    Safeguards that hold at each depot hold for the total.
    """
    found = [c.improvement for c in results if c.improvement]
    menus = [list(_offers(c, improvement)) for c, improvement in zip(results, found, strict=True)]
    chosen = [improvement.exchanges for improvement in found]
    if most is not None and _changed(_all_of(chosen)) > most:
        chosen = _best_choice(menus, most)
    exchanges = sorted(_all_of(chosen), key=lambda exchange: (-exchange.saving, len(exchange.removed)))
    steps = list[Step]()
    for size in (size for size in STEPS if size < _changed(exchanges)):
        step = as_one(_named(given, _all_of(_best_choice(menus, size))))
        if step.saving > (steps[-1].exchange.saving if steps else 0):
            steps.append(Step(size, step))
    whole = Improvement(
        sum((improvement.given_cost for improvement in found), Fraction(0)),
        _named(given, exchanges),
        tuple(steps),
        all(improvement.safeguarded for improvement in found),
    )
    return list(map(_keeping, results, found, chosen)), whole


def _offers(c: Certificate, found: Improvement) -> Iterator[Offer]:
    """Its whole saving, each step, and what its exchanges give alone or by the order of their saving for a duty."""
    instance, given = c.instance, found.given_plan(c.solution)

    @cache
    def workload(duty: Duty) -> Workload:
        return workload_of(instance, duty, evaluate(instance, duty))

    def workloads(plan: Solution) -> list[Workload]:
        return [workload(column.duty) for column in plan.columns if column.value and not column.fixed]

    def holds(offer: Offer) -> bool:
        """Exchanges share no task, so only base constraints and safeguards can break."""
        plan = with_exchanges(given, offer)
        for base in instance.rules.base_constraints.values():
            used = sum(base.weight_of(column.duty) for column in plan.columns if column.value)
            if (base.min is not None and used < base.min) or (base.max is not None and used > base.max):
                return False
        return not (found.safeguarded and broken_safeguards(workloads(given), workloads(plan)))

    yield found.exchanges
    yield from ((exchange,) for exchange in found.exchanges if not exchange.needs_others)
    kept: Offer = ()
    for exchange in sorted(found.exchanges, key=lambda exchange: -exchange.saving / len(exchange.removed)):
        if holds((*kept, exchange)):
            yield (kept := (*kept, exchange))
    yield from ((step.exchange,) for step in found.steps)


def _best_choice(menus: Sequence[Sequence[Offer]], most: int) -> list[Offer]:
    """An offer or nothing from each menu, so that they save most and change at most so many duties."""
    best: dict[int, tuple[Fraction, list[Offer]]] = {0: (Fraction(0), [])}  # by the duties changed
    for menu in menus:
        before, best = best, {}
        for offer in ((), *menu):
            size, saving = _changed(offer), _saving(offer)
            for changed, (saved, choice) in before.items():
                if (total := changed + size) <= most and (total not in best or saved + saving > best[total][0]):
                    best[total] = saved + saving, [*choice, offer]
    return best[max(best, key=lambda changed: (best[changed][0], -changed))][1]


def _keeping(c: Certificate, found: Improvement, offer: Offer) -> Certificate:
    """The bound is that of any plan, so it stays."""
    if offer == found.exchanges:
        return c
    cost = found.given_cost - _saving(offer)
    return replace(
        c,
        solution=with_exchanges(found.given_plan(c.solution), offer),
        improvement=replace(found, exchanges=offer, steps=()),
        rmlp_value=cost,
        gap_at_least=cost / best_case_of(c) - 1 if c.lower_bound else Fraction(0),
    )


def _named(given: Solution, exchanges: Iterable[Exchange]) -> Offer:
    """Duties go out as they were given. One that inherits no number gets one that no depot has."""
    columns = {column.id: column for column in given.columns}
    fresh = (name for number in count(1) if (name := f"N{number}") not in columns)

    def named(exchange: Exchange) -> Exchange:
        freed = {column.id for column in exchange.removed}
        added = tuple(c if c.id in freed else Column(next(fresh), c.duty) for c in exchange.added)
        return replace(exchange, removed=tuple(columns[column.id] for column in exchange.removed), added=added)

    return tuple(map(named, exchanges))


def _all_of(offers: Iterable[Offer]) -> Offer:
    return tuple(exchange for offer in offers for exchange in offer)


def _changed(exchanges: Iterable[Exchange]) -> int:
    return sum(len(exchange.removed) for exchange in exchanges)


def _saving(offer: Offer) -> Fraction:
    return sum((exchange.saving for exchange in offer), Fraction(0))
