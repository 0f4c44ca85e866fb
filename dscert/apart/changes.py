"""Spend a limit on the duties that change at the depots where it saves most."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count
from typing import NamedTuple

from dscert.apart.joining import best_case_of
from dscert.certificate.claims import Certificate, Exchange, Improvement, Step, as_one, with_exchanges
from dscert.legality import evaluate
from dscert.legality.safeguards import broken_safeguards
from dscert.legality.workload import Workload, workload_of
from dscert.model import Column, Duty, Solution
from dscert.options import CHANGE_LIMITS

Offer = tuple[Exchange, ...]
"""Exchanges that one depot can adopt together."""


class _Choice(NamedTuple):
    saving: Fraction
    offers: list[Offer]


def spend_changes(
    given: Solution, results: Sequence[Certificate], most: int | None
) -> tuple[list[Certificate], Improvement]:
    """Each depot's certificate with the plan that it keeps, and the improvement of them all.

    Safeguards that hold at each depot hold for the total.
    """
    found = [result.improvement for result in results if result.improvement]
    menus = [list(_offers(result, improvement)) for result, improvement in zip(results, found, strict=True)]
    chosen = [improvement.exchanges for improvement in found]
    if most is not None and _changed(_all_of(chosen)) > most:
        chosen = _best_choice(menus, most)
    exchanges = sorted(_all_of(chosen), key=lambda exchange: (-exchange.saving, len(exchange.removed)))
    steps = list[Step]()
    for size in CHANGE_LIMITS:
        if size >= _changed(exchanges):
            break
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


def _offers(result: Certificate, found: Improvement) -> Iterator[Offer]:
    """A depot offers its whole saving, each step, each exchange alone, and growing sets of its best exchanges."""
    instance = result.instance
    given = found.given_plan(result.solution)

    @cache
    def workload(duty: Duty) -> Workload:
        return workload_of(instance, duty, evaluate(instance, duty))

    def workloads(plan: Solution) -> list[Workload]:
        return [workload(column.duty) for column in plan.columns if column.value and not column.fixed]

    def holds(offer: Offer) -> bool:
        """Exchanges share no task, so only base constraints and safeguards can break."""
        plan = with_exchanges(given, offer)
        for base in instance.rules.base_constraints.values():
            used = sum(base.weight_of(column.duty, instance) for column in plan.columns if column.value)
            if (base.min is not None and used < base.min) or (base.max is not None and used > base.max):
                return False
        return not (found.safeguarded and broken_safeguards(workloads(given), workloads(plan)))

    yield found.exchanges
    yield from ((exchange,) for exchange in found.exchanges if not exchange.needs_others)
    kept: Offer = ()
    for exchange in sorted(found.exchanges, key=lambda exchange: -exchange.saving / len(exchange.removed)):
        if holds((*kept, exchange)):
            kept = (*kept, exchange)
            yield kept
    yield from ((step.exchange,) for step in found.steps)


def _best_choice(menus: Sequence[Sequence[Offer]], most: int) -> list[Offer]:
    """An offer or nothing from each menu, so that they save most and change at most so many duties."""
    best = {0: _Choice(Fraction(0), [])}  # a knapsack's table, by the number of duties changed
    for menu in menus:
        before = best
        best = {}
        for offer in ((), *menu):
            size = _changed(offer)
            saving = _saving(offer)
            for changed, choice in before.items():
                total = changed + size
                if total <= most and (total not in best or choice.saving + saving > best[total].saving):
                    best[total] = _Choice(choice.saving + saving, [*choice.offers, offer])
    changed = max(best, key=lambda changed: (best[changed].saving, -changed))
    return best[changed].offers


def _keeping(result: Certificate, found: Improvement, offer: Offer) -> Certificate:
    """The depot's certificate with only this offer adopted. The bound is that of any plan, so it stays."""
    if offer == found.exchanges:
        return result
    cost = found.given_cost - _saving(offer)
    return replace(
        result,
        solution=with_exchanges(found.given_plan(result.solution), offer),
        improvement=replace(found, exchanges=offer, steps=()),
        rmlp_value=cost,
        gap_at_least=cost / best_case_of(result) - 1 if result.lower_bound else Fraction(0),
    )


def _named(given: Solution, exchanges: Iterable[Exchange]) -> Offer:
    """Duties go out as they were given. One that inherits no number gets one that no depot has."""
    columns = {column.id: column for column in given.columns}
    fresh = (name for number in count(1) if (name := f"N{number}") not in columns)

    def named(exchange: Exchange) -> Exchange:
        freed = {column.id for column in exchange.removed}
        added = tuple(new if new.id in freed else Column(next(fresh), new.duty) for new in exchange.added)
        return replace(exchange, removed=tuple(columns[column.id] for column in exchange.removed), added=added)

    return tuple(map(named, exchanges))


def _all_of(offers: Iterable[Offer]) -> Offer:
    return tuple(exchange for offer in offers for exchange in offer)


def _changed(exchanges: Iterable[Exchange]) -> int:
    return sum(len(exchange.removed) for exchange in exchanges)


def _saving(offer: Offer) -> Fraction:
    return sum((exchange.saving for exchange in offer), Fraction(0))
