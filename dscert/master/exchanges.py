"""The difference between two plans, as exchanges that can each be adopted alone."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from dscert.certificate.claims import Exchange
from dscert.legality import legal_cost
from dscert.master.solutions import named
from dscert.model import Column, Duty, Instance, Solution


class _Swap(NamedTuple):
    removed: list[Column]
    added: list[Duty]

    def __or__(self, other: "_Swap") -> "_Swap":
        return _Swap(self.removed + other.removed, self.added + other.added)


def exchanged(instance: Instance, given: Solution, plan: Sequence[Duty]) -> tuple[Solution, tuple[Exchange, ...]]:
    """`instance` and `plan` are without the fixed duties. What saves nothing is left as it was given."""
    added, removed = Counter(plan), []
    free = [column for column in given.columns if column.value and not column.fixed]
    for column in free:
        if added[column.duty]:
            added[column.duty] -= 1
        else:
            removed.append(column)
    judge = _Judge(instance, [column.duty for column in free])
    swaps = judge.independent(_sharing_tasks(instance, removed, list(added.elements())))
    swaps.sort(key=lambda swap: -judge.saving(swap))
    taken, exchanges = {column.id for column in given.columns}, []
    for swap in swaps:
        columns = named(instance, [(duty, Fraction(1)) for duty in swap.added], taken, "N")
        taken |= {column.id for column in columns}
        exchanges.append(Exchange(tuple(swap.removed), columns, judge.saving(swap)))
    gone = {column.id for exchange in exchanges for column in exchange.removed}
    kept = (column for column in given.columns if column.id not in gone)
    return Solution((*kept, *(column for exchange in exchanges for column in exchange.added))), tuple(exchanges)


def _sharing_tasks(instance: Instance, removed: list[Column], added: list[Duty]) -> list[_Swap]:
    groups: list[tuple[set[str], _Swap]] = []
    singles = [(c.duty, _Swap([c], [])) for c in removed] + [(duty, _Swap([], [duty])) for duty in added]
    for duty, swap in singles:
        tasks, apart, joined = {name for name in duty.elements if name in instance.rows}, [], _Swap([], [])
        for others, group in groups:
            if tasks.isdisjoint(others):
                apart.append((others, group))
            else:
                tasks, joined = tasks | others, joined | group
        groups = [*apart, (tasks, joined | swap)]
    return [swap for _, swap in groups]


class _Judge:
    """Swaps that share no task can clash only in the base constraints."""

    def __init__(self, instance: Instance, given: list[Duty]) -> None:
        self._instance, self._counts = instance, Counter(duty.type for duty in given)

    def saving(self, swap: _Swap) -> Fraction:
        signed = [*((1, column.duty) for column in swap.removed), *((-1, duty) for duty in swap.added)]
        return sum((sign * (legal_cost(self._instance, duty) or Fraction(0)) for sign, duty in signed), Fraction(0))

    def independent(self, swaps: list[_Swap]) -> list[_Swap]:
        """Each is legal alone and saves something, and so are all together, which save no less than before."""
        while True:
            useless = [swap for swap in swaps if self.saving(swap) <= 0]
            for swap in useless:
                if self._is_legal(*(rest := [other for other in swaps if other is not swap])):
                    swaps = rest
                    break
            else:
                if (needy := next((s for s in swaps if s in useless or not self._is_legal(s)), None)) is None:
                    return swaps
                rest = [other for other in swaps if other is not needy]
                partner = max(rest, key=lambda other: (self._is_legal(needy, other), -len(other.removed)))
                swaps = [*(other for other in rest if other is not partner), needy | partner]

    def _is_legal(self, *swaps: _Swap) -> bool:
        counts = self._counts.copy()
        counts.update(duty.type for swap in swaps for duty in swap.added)
        counts.subtract(column.duty.type for swap in swaps for column in swap.removed)
        return all(
            (base.min is None or total >= base.min) and (base.max is None or total <= base.max)
            for base in self._instance.rules.base_constraints.values()
            for total in [sum(weight * counts[name] for name, weight in base.weights.items())]
        )
