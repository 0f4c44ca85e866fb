"""Which duties of a plan a neighbourhood frees."""

import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dscert.master.planning.archive import ColumnArchive
from dscert.master.pool import Floats
from dscert.model import Duals, Duty

_Promising = Mapping[str, list[list[str]]]
"""For each task, the tasks of each promising duty that covers it."""


class Neighbourhood(NamedTuple):
    kept: list[Duty]
    freed: list[Duty]


class Drawing:
    """It draws wasteful duties more often. A duty's *waste* is its reduced cost, which is what it adds to the gap."""

    def __init__(self, archive: ColumnArchive, duals: Duals, rng: random.Random) -> None:
        self._archive = archive
        self._duals = duals
        self._params = archive.root.tuning.planning
        self._rng = rng
        self._promising = self._promising_duties()
        self._waste: dict[Duty, float] = {}

    def draw(self, duties: Sequence[Duty], most_duties: int, rows: float, is_related: bool) -> Neighbourhood:
        """Free duties until they hold `rows` tasks. Related ones share the tasks of promising duties."""
        tasks = [self._archive.root.pool.tasks_of(duty) for duty in duties]
        relatedness = _Relatedness(self._promising if is_related else {}, tasks)
        waste_weights = self._waste_weights(duties)
        freed: list[int] = []
        freed_rows = 0
        while len(freed) < min(most_duties, len(duties)) and freed_rows < rows:
            squares = relatedness.scores**2
            weights = squares + self._params.unrelated_weight * (squares.max() or 1) / len(duties)
            weights *= waste_weights
            weights[freed] = 0
            [number] = self._rng.choices(range(len(duties)), weights.tolist())
            freed.append(number)
            freed_rows += len(tasks[number])
            relatedness.free(number)
        kept = [duty for number, duty in enumerate(duties) if number not in freed]
        return Neighbourhood(kept, [duties[number] for number in freed])

    def _waste_weights(self, duties: Sequence[Duty]) -> Floats:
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
