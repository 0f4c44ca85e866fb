"""A plan made from nothing, which may lie where no neighbourhood of the best plan leads."""

from fractions import Fraction
from itertools import cycle

import numpy as np

from dscert.master.planning.archive import plan_cost
from dscert.master.planning.dive import Dive, start_with_whole_count
from dscert.master.planning.incumbent import Incumbent
from dscert.master.planning.neighbourhoods import NeighbourhoodSearch
from dscert.master.spare.moves import SearchMove, SearchSetting
from dscert.model import Duty
from dscert.runtime.stop import Stop


class StartAfresh(SearchMove):
    """A dive makes the plan, and a walk of its own improves it for as long as it catches up with the best.

    Neighbourhoods seldom change the number of duties, so the dives round the LP's number down and up by turns.
    """

    keeps_search_going = False
    waits_for_stagnation = True

    def __init__(self, setting: SearchSetting, stream: int) -> None:
        super().__init__(setting)
        self._planning = self._archive.root.tuning.planning
        self._search = NeighbourhoodSearch(self._archive, self._duals, stream)
        self._rng = np.random.default_rng([self._archive.root.tuning.seed, stream])
        self._rounds_up = cycle((False, True))
        self._own: Incumbent | None = None
        self._idle_walks = 0

    @property
    def is_due(self) -> bool:
        return self._own is not None or super().is_due

    @property
    def held_duties(self) -> list[Duty]:
        return self._own.best + self._own.current if self._own else []

    def make(self, stop: Stop) -> Fraction:
        if self._own is None:
            self._own = self._dive(stop)
            self._idle_walks = 0
        else:
            worth_while = self._params.least_catching_up * (self._own.cost - self._incumbent.cost)
            has_caught_up = self._search.walk(self._own, stop) > worth_while
            self._idle_walks = 0 if has_caught_up else self._idle_walks + 1
        own = self._own
        if own is None or (own.cost >= self._incumbent.cost and self._idle_walks < self._params.fresh_patience):
            return Fraction(0)
        self._own = None
        return self._incumbent.offer(self._incumbent.current, own.best)

    def _dive(self, stop: Stop) -> Incumbent | None:
        archive = self._archive
        count = float(archive.root.pool.values.sum())
        start = start_with_whole_count(archive, self._duals, count, stop, rounds_up=next(self._rounds_up))
        if start is None:
            return None
        dive = Dive(archive, self._planning.pace, progress=None, rng=self._rng)
        dive.run(*start, stop)
        dive.solve_ends_again(stop)
        if not dive.plan or plan_cost(archive.instance, dive.plan) is None:
            return None
        return Incumbent(archive.instance, dive.plan, self._incumbent.least_cost, self._planning)
