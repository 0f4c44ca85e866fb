"""The difference between two plans, as exchanges that can each be adopted alone."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dscert.certificate.claims import Exchange, Step, with_exchanges
from dscert.legality import legal_cost
from dscert.master.highs import choose
from dscert.master.improving.numbering import numbered
from dscert.master.improving.terms import SafeguardRow
from dscert.model import Column, Duty, Instance, Solution
from dscert.runtime.stop import Stop

SECONDS_TO_DIVIDE = 2.0  # what is not divided by then stays one exchange
EASILY_READ = 10  # duties. A larger exchange is divided, even if its parts keep the safeguards only together
LEAST_SAVING = 1e-6  # as a share of the largest swap's, so that a solver can tell it from none


class _Swap(NamedTuple):
    """Duties that go out, and those that take their tasks."""

    removed: tuple[Column, ...]
    added: tuple[Duty, ...]


class _Row(NamedTuple):
    """By how much each swap shifts a base constraint, and by how much they may do so together."""

    shifts: list[Fraction | int]
    least: Fraction | float
    most: Fraction | float
    is_safeguard: bool


class _Group(NamedTuple):
    swaps: list[_Swap]
    needs_others: bool = False  # to keep the safeguards


def exchanged(instance: Instance, given: Solution, plan: Sequence[Duty]) -> tuple[Solution, tuple[Exchange, ...]]:
    """`instance` and `plan` are without the fixed duties. What saves nothing is left as it was given."""
    exchanges = _exchanges(instance, given, _Swaps(instance, given, plan).independent())
    return with_exchanges(given, exchanges), exchanges


def steps_before(
    instance: Instance, given: Solution, plans: Mapping[int, Sequence[Duty]], whole: Sequence[Exchange]
) -> tuple[Step, ...]:
    """Those of the `plans`, by the most duties that each changes, which lie on the way to the `whole` saving."""
    steps, changed = list[Step](), sum(len(exchange.removed) for exchange in whole)
    saving = sum(exchange.saving for exchange in whole)
    for most_changed, plan in sorted(plans.items()):
        if most_changed < changed and (swaps := _Swaps(instance, given, plan).useful()):
            [exchange] = _exchanges(instance, given, [_Group(swaps)])
            if (steps[-1].exchange.saving if steps else 0) < exchange.saving < saving:
                steps.append(Step(most_changed, exchange))
    return tuple(steps)


def _exchanges(instance: Instance, given: Solution, groups: Iterable[_Group]) -> tuple[Exchange, ...]:
    """The best first, and of equal ones the smaller."""
    taken, exchanges = {column.id for column in given.columns}, []
    for group, needs_others in groups:
        removed = tuple(column for swap in group for column in swap.removed)
        added = numbered(instance, removed, [duty for swap in group for duty in swap.added], taken)
        taken |= {column.id for column in added}
        saving = sum((_saving(instance, swap) for swap in group), Fraction(0))
        exchanges.append(Exchange(removed, added, saving, needs_others))
    return tuple(sorted(exchanges, key=lambda exchange: (-exchange.saving, len(exchange.removed))))


def _saving(instance: Instance, swap: _Swap) -> Fraction:
    def cost(duties: Iterable[Duty]) -> Fraction:
        return sum((legal_cost(instance, duty) or Fraction(0) for duty in duties), Fraction(0))

    return cost(column.duty for column in swap.removed) - cost(swap.added)


class _Swaps:
    """Swaps that share no task can clash only in the base constraints. A set of them is a list of their numbers."""

    def __init__(self, instance: Instance, given: Solution, plan: Sequence[Duty]) -> None:
        free = [column for column in given.columns if column.value and not column.fixed]
        added, removed = Counter(plan), []
        for column in free:
            if added[column.duty]:
                added[column.duty] -= 1
            else:
                removed.append(column)
        self._swaps = _sharing_tasks(instance, removed, list(added.elements()))
        self._savings = [_saving(instance, swap) for swap in self._swaps]
        self._stop, self._rows = Stop(SECONDS_TO_DIVIDE), list[_Row]()
        for base in instance.rules.base_constraints.values():
            used = sum(base.weight_of(column.duty) for column in free)
            shifts = [
                sum(map(base.weight_of, swap.added)) - sum(base.weight_of(column.duty) for column in swap.removed)
                for swap in self._swaps
            ]
            least = -math.inf if base.min is None else base.min - used
            most = math.inf if base.max is None else base.max - used
            self._rows.append(_Row(shifts, least, most, isinstance(base, SafeguardRow)))

    def useful(self) -> list[_Swap]:
        return [self._swaps[number] for number in self._useful()]

    def independent(self) -> Iterator[_Group]:
        """Each is legal alone and saves something. All together are legal too."""
        of_rules = [row for row in self._rows if not row.is_safeguard]
        for group in self._divided(self._useful(), self._rows):
            is_large = sum(len(self._swaps[number].removed) for number in group) > EASILY_READ
            for part in self._divided(group, of_rules) if is_large else [group]:
                yield _Group([self._swaps[number] for number in part], not self._stands_alone(part, self._rows))

    def _useful(self) -> list[int]:
        """All but those that save nothing and that the others can do without."""
        kept = list(range(len(self._swaps)))
        if sum(self._savings) <= 0:
            return []
        while True:
            useless = (number for number in kept if self._savings[number] <= 0)
            rests = ([other for other in kept if other != number] for number in useless)
            if (fewer := next((rest for rest in rests if self._stands_alone(rest, self._rows)), None)) is None:
                return kept
            kept = fewer

    def _divided(self, numbers: list[int], rows: Sequence[_Row]) -> Iterator[list[int]]:
        while group := self._smallest(numbers, rows):
            yield group
            numbers = [number for number in numbers if number not in group]
        if numbers:
            yield numbers

    def _smallest(self, numbers: list[int], rows: Sequence[_Row]) -> list[int] | None:
        """The fewest duties that can be an exchange, such that all the others can be one too."""

        def divides(group: list[int]) -> bool:
            others = [number for number in numbers if number not in group]
            return self._stands_alone(group, rows) and self._stands_alone(others, rows)

        sizes = {number: len(self._swaps[number].removed) for number in numbers}
        singles = ([number] for number in sorted(numbers, key=sizes.__getitem__))
        if single := next(filter(divides, singles), None):
            return single
        if len(numbers) < 2:
            return None
        savings = np.array([self._savings[number] for number in numbers], np.float64)
        savings /= np.abs(savings).max()
        matrix, lower, upper = [savings], [LEAST_SAVING], [savings.sum() - LEAST_SAVING]
        for row in rows:
            matrix.append(shifts := np.array([row.shifts[number] for number in numbers], np.float64))
            lower.append(max(float(row.least), shifts.sum() - float(row.most)))
            upper.append(min(float(row.most), shifts.sum() - float(row.least)))
        costs = np.array(list(sizes.values()), np.float64)
        chosen = choose(costs, np.array(matrix), np.array(lower), np.array(upper), self._stop)
        group = [numbers[at] for at in chosen]
        return group if divides(group) else None

    def _stands_alone(self, numbers: list[int], rows: Sequence[_Row]) -> bool:
        is_legal = all(row.least <= sum(row.shifts[number] for number in numbers) <= row.most for row in rows)
        return is_legal and sum(self._savings[number] for number in numbers) > 0


def _sharing_tasks(instance: Instance, removed: list[Column], added: list[Duty]) -> list[_Swap]:
    groups: list[tuple[set[str], _Swap]] = []
    singles = [(c.duty, _Swap((c,), ())) for c in removed] + [(duty, _Swap((), (duty,))) for duty in added]
    for duty, swap in singles:
        tasks, apart = {name for name in duty.elements if name in instance.rows}, []
        for others, group in groups:
            if tasks.isdisjoint(others):
                apart.append((others, group))
            else:
                tasks, swap = tasks | others, _Swap(group.removed + swap.removed, group.added + swap.added)
        groups = [*apart, (tasks, swap)]
    return [swap for _, swap in groups]
