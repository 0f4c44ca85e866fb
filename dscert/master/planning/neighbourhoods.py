"""Free a few duties, and plan their work afresh."""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from dscert.errors import NoLegalPlanError
from dscert.master.planning.archive import ChangeBudget, ColumnArchive
from dscert.master.pool import ColumnPool
from dscert.model import Duals, Duty
from dscert.runtime.stop import Stop

FREED_ROWS, ROUNDS_PER_REPLANNING = 90, 4
PROMISING_PER_ROW = 4
TRIES_TO_DOUBLE = 10


class NeighbourhoodSearch:
    """Every other try frees related duties: a duty of low reduced cost has tasks of each."""

    def __init__(self, stock: ColumnArchive, root: ColumnPool, duals: Duals) -> None:
        self._stock, self._duals, self._rng = stock, duals, random.Random(0)
        duties, ranked = list(root.costs), np.argsort(root.reduced_costs(root.as_floats(duals)), kind="stable")
        self._promising = defaultdict[str, list[list[str]]](list)
        for column in ranked[: PROMISING_PER_ROW * len(root.lower)]:
            tasks = self._tasks(duties[column])
            for task in tasks:
                self._promising[task].append(tasks)
        self._tries = 0
        self._waste: dict[Duty, float] = {}
        self._tried: set[frozenset[Duty]] = set()

    def replanned(
        self, duties: list[Duty], is_plan: bool, loyalty: ChangeBudget | None, stop: Stop
    ) -> list[Duty] | None:
        """A plan that is no dearer. From duties that are none it may make one, and frees more with each try."""
        self._tries += 1
        rows = FREED_ROWS * (1 if is_plan else 1 + self._tries / TRIES_TO_DOUBLE)
        is_related = loyalty is not None or self._tries % 2 == 1
        freed = self._freed(duties, len(duties) if loyalty is None else loyalty.most_changed, rows, is_related)
        kept = [duty for number, duty in enumerate(duties) if number not in freed]
        start = kept + [duties[number] for number in freed] if is_plan else None
        if frozenset(kept) in self._tried:
            return start
        self._tried.add(frozenset(kept))
        try:  # to mend a dead end takes duties that meet every row, and not only cheap ones
            self._stock.generate(
                self._stock.pool_given(kept), self._duals, ROUNDS_PER_REPLANNING if is_plan else None, stop
            )
        except NoLegalPlanError:
            return None
        return self._stock.completed(kept, start, stop, loyalty)

    def _freed(self, duties: Sequence[Duty], most: int, rows: float, is_related: bool) -> list[int]:
        """The wasteful ones by preference, and first those near any task that is stranded."""
        tasks, waste = [self._tasks(duty) for duty in duties], [self._waste_of(duty) for duty in duties]
        owner = {task: number for number, own in enumerate(tasks) for task in own}
        usual = sum(waste) / max(1, len(waste)) or 1
        freed: list[int] = []
        pull = np.zeros(len(duties))

        def attract(open_tasks: Iterable[str]) -> None:
            for others in (others for task in open_tasks for others in self._promising.get(task, ())):
                if owners := {owner[other] for other in others if other in owner}:
                    pull[list(owners)] += 1 / len(owners) ** 2 / len(others)
            pull[freed] = 0

        attract(task for task in self._promising if task not in owner)
        while len(freed) < min(most, len(duties)) and sum(len(tasks[number]) for number in freed) < rows:
            weights = (is_related * pull**2 + 1e-3 * (pull.max() ** 2 or 1) / len(duties)) * (usual + np.array(waste))
            weights[freed] = 0
            freed += self._rng.choices(range(len(duties)), weights.tolist())
            attract(tasks[freed[-1]])
        return freed

    def _tasks(self, duty: Duty) -> list[str]:
        return [name for name in duty.elements if name in self._stock.instance.rows]

    def _waste_of(self, duty: Duty) -> float:
        if duty not in self._waste:
            self._waste[duty] = max(0.0, float(self._stock.costs[duty] - duty.gain(self._stock.instance, self._duals)))
        return self._waste[duty]
