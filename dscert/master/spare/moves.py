"""The ways to close a gap. Each call of `make` is one try, which returns by how much it has narrowed the gap."""

import time
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.incumbent import Incumbent
from dscert.master.planning.neighbourhoods import NeighbourhoodSearch
from dscert.master.tree.search import Tree
from dscert.model import Duals, Duty
from dscert.runtime.stop import Stop


class SearchSetting(NamedTuple):
    """What all moves share. The duals are those of the archive's root."""

    archive: ColumnArchive
    duals: Duals
    incumbent: Incumbent


class SearchMove(ABC):
    """One thread at a time makes it. Once it `is_spent`, another try could gain nothing."""

    keeps_search_going = True
    """If not, it only draws on what the others find, and the search ends when they are spent."""
    waits_for_stagnation = False
    """If so, a try takes long, and is made only while the quick ones find nothing."""

    def __init__(self, setting: SearchSetting) -> None:
        self._archive, self._duals, self._incumbent = setting
        self._params = setting.archive.root.tuning.spare
        self._usual_rows = setting.archive.root.tuning.planning.neighbourhood_rows
        self.share = 1.0
        self.is_spent = False

    @property
    def is_due(self) -> bool:
        """Whether a try is worth its time now."""
        return not self.waits_for_stagnation or self._incumbent.idle_tries >= self._params.stagnation

    @property
    def held_duties(self) -> list[Duty]:
        """Those that it needs the archive to keep."""
        return []

    @abstractmethod
    def make(self, stop: Stop) -> Fraction: ...

    def _planned_rows(self) -> int:
        """A neighbourhood of this size frees the whole plan."""
        return sum(len(self._archive.root.pool.tasks_of(duty)) for duty in self._incumbent.best)


class Walk(SearchMove):
    """MIPs plan a few neighbourhoods afresh. The last of them grows while nothing is gained, if it stays quick."""

    def __init__(self, setting: SearchSetting, stream: int) -> None:
        super().__init__(setting)
        self._search = NeighbourhoodSearch(self._archive, self._duals, stream)

    def make(self, stop: Stop) -> Fraction:
        params, search = self._params, self._search
        began = time.perf_counter()
        saving = search.walk(self._incumbent, stop)
        if time.perf_counter() - began > params.slow_seconds:
            search.rows = max(self._usual_rows, search.rows * params.shrinkage)
        elif not saving:
            planned_rows = self._planned_rows()
            has_tried_enough = self._incumbent.idle_tries >= params.last_tries_per_row * planned_rows
            self.is_spent = search.rows >= planned_rows and has_tried_enough
            search.rows = min(planned_rows, search.rows * params.growth)
        return saving


class DiveAgain(SearchMove):
    """A dive plans a large part afresh. A slightly dearer plan is taken too, which gives the walks new ground."""

    keeps_search_going = False

    def __init__(self, setting: SearchSetting, stream: int) -> None:
        super().__init__(setting)
        self._search = NeighbourhoodSearch(self._archive, self._duals, stream)
        self._rows = self._first_rows = self._params.first_dive_size * self._usual_rows
        self.share = self._params.diving_share

    def make(self, stop: Stop) -> Fraction:
        plan = self._incumbent.current
        saving = self._incumbent.offer(plan, self._search.dive_again(plan, self._rows, stop))
        if not saving:
            was_whole = self._rows >= self._planned_rows()
            self._rows = self._first_rows if was_whole else self._rows * self._params.dive_growth
        return saving


class Recombine(SearchMove):
    """A MIP chooses a whole plan from the archive, which may join what several neighbourhoods have found."""

    keeps_search_going = False
    waits_for_stagnation = True

    def __init__(self, setting: SearchSetting) -> None:
        super().__init__(setting)
        self.share = self._params.recombining_share

    def make(self, stop: Stop) -> Fraction:
        plan = self._incumbent.best
        return self._incumbent.offer(plan, self._archive.complete([], plan, stop, duals=self._duals) or plan)


class SplitBranch(SearchMove):
    """The tree splits one more branch. The archive gets the duties that this generates."""

    waits_for_stagnation = True

    def __init__(self, setting: SearchSetting, tree: Tree) -> None:
        super().__init__(setting)
        self._tree = tree
        self.share = self._params.branching_share

    def make(self, stop: Stop) -> Fraction:
        tree, plan = self._tree, self._incumbent.best
        tree.offer(plan)
        bound_before = tree.bound
        self.is_spent = not tree.split_once(self._archive, stop)
        assert tree.plan is not None
        self._archive.add_plan(tree.plan)
        return tree.bound - bound_before + self._incumbent.offer(plan, tree.plan)
