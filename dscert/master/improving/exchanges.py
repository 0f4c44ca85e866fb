"""The way from the given plan to a better one, as exchanges that can each be adopted alone."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from dscert.certificate.claims import Exchange, Step
from dscert.master.highs import Highs
from dscert.master.improving.grouping import SwapGroup, SwapGrouping
from dscert.master.improving.numbering import numbered
from dscert.master.improving.parameters import ImprovingParams
from dscert.model import Duty, Instance, Solution


class ExchangeFinder:
    """`instance` and the better plans are without the fixed duties."""

    def __init__(self, instance: Instance, given: Solution, highs: Highs, params: ImprovingParams) -> None:
        self._instance = instance
        self._given = given
        self._highs = highs
        self._params = params

    def exchanges_to(self, plan: Sequence[Duty]) -> tuple[Exchange, ...]:
        """The best comes first, and of equal ones the smaller. What saves nothing is left as it was given."""
        exchanges = self._exchanges(self._grouping(plan).independent_groups())
        return tuple(sorted(exchanges, key=lambda exchange: (-exchange.saving, len(exchange.removed))))

    def steps_before(self, whole: Sequence[Exchange], plans: Mapping[int, Sequence[Duty]]) -> tuple[Step, ...]:
        """Those plans that lie on the way to the `whole` saving. Their keys are the most duties that each changes."""
        whole_changed = sum(len(exchange.removed) for exchange in whole)
        whole_saving = sum(exchange.saving for exchange in whole)
        steps = []
        saving_so_far = Fraction(0)
        for most_changed, plan in sorted(plans.items()):
            if most_changed >= whole_changed:
                break
            [exchange] = self._exchanges([self._grouping(plan).one_group()])
            if saving_so_far < exchange.saving < whole_saving:
                steps.append(Step(most_changed, exchange))
                saving_so_far = exchange.saving
        return tuple(steps)

    def _grouping(self, plan: Sequence[Duty]) -> SwapGrouping:
        free = [column for column in self._given.columns if column.value and not column.fixed]
        return SwapGrouping(self._instance, free, plan, self._highs, self._params)

    def _exchanges(self, groups: Iterable[SwapGroup]) -> list[Exchange]:
        taken_ids = {column.id for column in self._given.columns}
        exchanges = []
        for swaps, needs_others in groups:
            removed = tuple(column for swap in swaps for column in swap.removed)
            added = numbered(self._instance, removed, [duty for swap in swaps for duty in swap.added], taken_ids)
            taken_ids.update(column.id for column in added)
            saving = sum((swap.saving(self._instance) for swap in swaps), Fraction(0))
            exchanges.append(Exchange(removed, added, saving, needs_others))
        return exchanges
