"""The search in spare time, from a plan to a better one."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, count

from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.incumbent import Incumbent
from dscert.master.planning.search import PlanningStart
from dscert.master.spare.fresh_start import StartAfresh
from dscert.master.spare.moves import DiveAgain, Recombine, SearchMove, SearchSetting, SplitBranch, Walk
from dscert.master.spare.portfolio import Portfolio
from dscert.master.spare.stocking import ListDuties
from dscert.master.tree.search import BOUND_TOLERANCE, Tree
from dscert.model import Duty
from dscert.options import Options
from dscert.runtime.stop import Stop

WORKERS_FOR_A_SET_OF_DIVES = 2


class SpareSearch:
    """The `tree`, if it is given, grows too. It must be of the archive's instance."""

    def __init__(self, start: PlanningStart, archive: ColumnArchive, tree: Tree | None, options: Options) -> None:
        self._start = start
        self._archive = archive
        self._tree = tree
        self._options = options
        self._params = start.master.tuning.spare

    def run(self, plan: list[Duty], bound: Fraction, stop: Stop) -> list[Duty]:
        """Go on until the gap to the proven `bound` is closed or within `--max-gap`, or no move is left."""
        start, archive = self._start, self._archive
        incumbent = Incumbent(archive.instance, plan, start.least_cost, start.master.tuning.planning)
        most_archived = self._params.most_archived

        def bound_now() -> Fraction:
            return max(bound, self._tree.bound) if self._tree else bound

        def is_closed() -> bool:
            allowed = (1 + (self._options.max_gap or BOUND_TOLERANCE)) * bound_now()
            return start.fixed_cost + incumbent.cost <= allowed

        def is_archive_full() -> bool:
            return len(archive.costs) > most_archived

        def report() -> None:
            cost = start.fixed_cost + incumbent.cost
            start.progress("using the time that is left, tries", portfolio.tries, None, bound=bound_now(), cost=cost)

        if stop.due or not plan or is_closed():
            return plan
        archive.add_plan(plan)
        moves = list(self._moves(SearchSetting(archive, start.duals, incumbent)))
        portfolio = Portfolio(moves, self._params)
        while not (stop.due or is_closed() or portfolio.is_spent):
            if is_archive_full():
                archive.add_plan(chain(incumbent.best, incumbent.current, *(move.held_duties for move in moves)))
                archive.thin(start.duals, self._params.most_archived // 2)
                most_archived = len(archive.costs) + self._params.most_archived // 2
            portfolio.run(self._options.workers, lambda: is_closed() or is_archive_full(), report, stop)
        return incumbent.best

    def _moves(self, setting: SearchSetting) -> Iterator[SearchMove]:
        """There are more moves than workers, so that each finds one that is free."""
        streams = count(1)
        yield ListDuties(setting)
        for _ in range(self._options.workers):
            yield Walk(setting, next(streams))
        for _ in range(math.ceil(self._options.workers / WORKERS_FOR_A_SET_OF_DIVES)):
            yield DiveAgain(setting, next(streams))
            yield StartAfresh(setting, next(streams))
        if self._tree:
            yield SplitBranch(setting, self._tree)
        yield Recombine(setting)
