"""Large-neighbourhood search: free a few duties, generate columns for their tasks, and let a MIP plan them afresh."""

import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from dscert.errors import NoLegalPlanError
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.budget import ChangeBudget
from dscert.master.pool import Floats
from dscert.model import Duals, Duty
from dscert.runtime.stop import Stop

_Promising = Mapping[str, list[list[str]]]
"""For each task, the tasks of each promising duty that covers it."""


class NeighbourhoodSearch:
    """Each call tries one neighbourhood. `duals` are those of the archive's root."""

    def __init__(self, archive: ColumnArchive, duals: Duals) -> None:
        self._archive = archive
        self._duals = duals
        self._params = archive.root.tuning.planning
        self._rng = random.Random(archive.root.tuning.seed)
        self._promising = self._promising_duties()
        self._tries = 0
        self._kept_before: set[frozenset[Duty]] = set()
        self._waste: dict[Duty, float] = {}

    def improve(self, plan: list[Duty], stop: Stop, budget: ChangeBudget | None = None) -> list[Duty]:
        """Return a plan that is no dearer. Under a budget the few duties that are freed are always related."""
        self._tries += 1
        most_duties = budget.most_changed if budget else len(plan)
        is_related = budget is not None or self._is_turn_of_related()
        kept, freed = self._split(plan, most_duties, self._params.neighbourhood_rows, is_related)
        if not self._is_new(kept):
            return kept + freed
        pool = self._archive.pool_without(kept)
        self._archive.generate(pool, self._duals, self._params.neighbourhood_rounds, stop)
        better = self._archive.complete(kept, kept + freed, stop, budget)
        return plan if better is None else better

    def mend(self, duties: list[Duty], stop: Stop) -> list[Duty] | None:
        """Try to make a plan of duties that strand some tasks. Each try frees more of them."""
        self._tries += 1
        rows = self._params.neighbourhood_rows * (1 + self._tries / self._params.tries_to_double)
        kept, _ = self._split(duties, len(duties), rows, self._is_turn_of_related())
        if not self._is_new(kept):
            return None
        try:  # Rough rounds find cheap duties, but only the way to the optimum finds some that meet every row.
            self._archive.generate(self._archive.pool_without(kept), self._duals, None, stop)
        except NoLegalPlanError:
            return None
        return self._archive.complete(kept, None, stop)

    def _is_turn_of_related(self) -> bool:
        return (self._tries - 1) % self._params.related_interval == 0

    def _is_new(self, kept: list[Duty]) -> bool:
        """Whether this neighbourhood is met for the first time. It is remembered from now on."""
        key = frozenset(kept)
        is_new = key not in self._kept_before
        self._kept_before.add(key)
        return is_new

    def _split(
        self, duties: Sequence[Duty], most_duties: int, rows: float, is_related: bool
    ) -> tuple[list[Duty], list[Duty]]:
        """Draw duties to free until they hold `rows` tasks. Returns the duties that are kept, and those."""
        tasks = [self._archive.root.pool.tasks_of(duty) for duty in duties]
        relatedness = _Relatedness(self._promising, tasks)
        waste_weights = self._waste_weights(duties)
        freed: list[int] = []
        freed_rows = 0
        while len(freed) < min(most_duties, len(duties)) and freed_rows < rows:
            squares = relatedness.scores**2
            weights = np.full(len(duties), self._params.unrelated_weight * (squares.max() or 1) / len(duties))
            if is_related:
                weights += squares
            weights *= waste_weights
            weights[freed] = 0
            [number] = self._rng.choices(range(len(duties)), weights.tolist())
            freed.append(number)
            freed_rows += len(tasks[number])
            relatedness.free(number)
        kept = [duty for number, duty in enumerate(duties) if number not in freed]
        return kept, [duties[number] for number in freed]

    def _waste_weights(self, duties: Sequence[Duty]) -> Floats:
        """A duty's waste is its reduced cost, which is what it adds to the gap."""
        for duty in duties:
            if duty not in self._waste:
                reduced_cost = self._archive.costs[duty] - duty.gain(self._archive.instance, self._duals)
                self._waste[duty] = max(0.0, float(reduced_cost))
        waste = [self._waste[duty] for duty in duties]
        mean = sum(waste) / len(waste) if any(waste) else 1
        return mean + self._params.waste_weight * np.array(waste, np.float64)

    def _promising_duties(self) -> _Promising:
        pool = self._archive.root.pool
        duties = list(pool.costs)
        by_task = defaultdict[str, list[list[str]]](list)
        count = self._params.promising_per_row * pool.row_count
        for column in pool.cheapest_columns(pool.as_floats(self._duals), count):
            tasks = pool.tasks_of(duties[column])
            for task in tasks:
                by_task[task].append(tasks)
        return by_task


class _Relatedness:
    """For each duty of a plan, how much freeing it would help promising duties to cover the tasks that are open.

    At first the stranded tasks are open, and then also those of each duty that is freed.
    """

    def __init__(self, promising: _Promising, tasks_by_duty: Sequence[list[str]]) -> None:
        self._promising = promising
        self._tasks_by_duty = tasks_by_duty
        self._holder = {task: number for number, tasks in enumerate(tasks_by_duty) for task in tasks}
        self._freed: list[int] = []
        self.scores = np.zeros(len(tasks_by_duty))
        self._open(task for task in promising if task not in self._holder)

    def free(self, number: int) -> None:
        self._freed.append(number)
        self._open(self._tasks_by_duty[number])
        self.scores[self._freed] = 0

    def _open(self, open_tasks: Iterable[str]) -> None:
        for open_task in open_tasks:
            for tasks in self._promising.get(open_task, ()):
                holders = {self._holder[task] for task in tasks if task in self._holder}
                if holders:  # it can be used only once they are all free, so the fewer they are, the more each counts
                    self.scores[list(holders)] += 1 / len(holders) ** 2 / len(tasks)
