"""The search for a plan: keep one that is in hand, or mend it, or dive, and go no further than is worth while."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction

from dscert.errors import NoLegalPlanError
from dscert.master.jobs.costing.known_ways import Ways
from dscert.master.jobs.costing.lp_start import Carry, LpStart
from dscert.master.jobs.costing.parameters import CostingTuning
from dscert.master.jobs.costing.settling import Settling
from dscert.master.planning.archive import ColumnArchive, plan_cost
from dscert.master.planning.dive import Dive
from dscert.master.planning.neighbourhoods import NeighbourhoodSearch
from dscert.master.planning.search import PlanningStart, PlanSearch
from dscert.model import Duty, Instance
from dscert.pricing.engine import CostedDuty
from dscert.runtime.stop import Stop


class BestPlan:
    """The cheapest legal plan of those on offer. With `ways`, only one that keeps to them counts."""

    def __init__(self, instance: Instance, ways: Ways | None) -> None:
        self._instance = instance
        self.ways = ways
        self.duties: list[Duty] | None = None
        self.cost: Fraction | None = None

    def admits(self, duty: Duty) -> bool:
        """The duty must be legal but for its elements, which fixed duties or another depot may hold."""
        return self._is_open(duty) and (self.ways is None or self.ways.has_duty(duty))

    def offer(self, duties: Sequence[Duty] | None) -> None:
        if duties is None or duties == self.duties or not all(map(self._is_open, duties)):
            return
        cost = plan_cost(self._instance, duties)
        if cost is not None and (self.cost is None or cost < self.cost) and all(map(self.admits, duties)):
            self.duties, self.cost = list(duties), cost

    def costs_at_most(self, amount: Fraction) -> bool:
        return self.cost is not None and self.cost <= amount

    def _is_open(self, duty: Duty) -> bool:
        instance = self._instance
        return duty.type in instance.rules.duty_types and all(name in instance.elements for name in duty.elements)


class Replanning:
    """It offers what it finds to `best`, and ends once that costs no more than `start.least_cost`."""

    def __init__(self, start: PlanningStart, best: BestPlan, tuning: CostingTuning) -> None:
        self._start = start
        self._best = best
        self._tuning = tuning
        self._archive: ColumnArchive | None = None

    def keep_to_known_ways(self, earlier: tuple[LpStart, Carry] | None, stop: Stop) -> None:
        """Start from the LP of an earlier search on known ways, or else from the duties of the bound."""
        ways, start = self._best.ways, self._start
        if ways is None:
            return
        lp_start, carry = earlier or (self.lp_start(), lambda found: found)

        def carry_if_known(found: CostedDuty) -> CostedDuty | None:
            now = carry(found)
            return now if now and self._best.admits(now.duty) else None

        master = ways.master_within(start.master)
        lp_start.fill(master.pool, carry_if_known, stop)
        self._start = start._replace(master=master, duals=lp_start.duals_for(master.pool))

    def lp_start(self) -> LpStart:
        return LpStart.of(self._start.master.pool, self._start.duals, self._tuning)

    def run(self, remnant: list[Duty], is_quick: bool, stop: Stop) -> None:
        """`remnant` is what is still legal of an earlier plan. Raises `NoLegalPlanError` if it shows there is none."""
        archive = self._archive = ColumnArchive.of(self._start.master, [*remnant, *(self._best.duties or ())])
        if self._best.duties is None and self._is_worth_mending(remnant):
            self._mend(archive, remnant, 1, stop)
        if self._goes_on(stop):
            self._settle_on_known_ways(archive, stop)
            self._dive(archive, stop)
        if self._goes_on(stop) and not is_quick:
            self._search_fully(archive, stop)

    def resumed(self, least_cost: Fraction) -> tuple[PlanningStart, ColumnArchive]:
        """What a further search goes on from."""
        assert self._archive is not None
        return self._start._replace(least_cost=least_cost), self._archive

    def _goes_on(self, stop: Stop) -> bool:
        return not stop.due and not self._best.costs_at_most(self._start.least_cost)

    def _is_worth_mending(self, duties: list[Duty]) -> bool:
        """If the LP's solution is mostly these duties, a dive keeps them too, and knows better which to free."""
        pool = self._start.master.pool
        value_of = dict(zip(pool.costs, pool.values, strict=True))
        shared = sum(value_of.get(duty, 0) for duty in duties)
        covered = sum(len(pool.tasks_of(duty)) for duty in duties)
        lacks_few = int(pool.is_cover.sum()) - covered <= self._tuning.most_mended_tasks
        return lacks_few and shared < self._tuning.near_share * len(duties)

    def _mend(self, archive: ColumnArchive, duties: list[Duty], tries: int, stop: Stop) -> None:
        neighbourhoods = NeighbourhoodSearch(archive, self._start.duals)
        for _ in range(tries):
            if stop.due:
                return
            if (plan := neighbourhoods.mend(duties, stop)) is not None:
                self._best.offer(plan)
                return

    def _settle_on_known_ways(self, archive: ColumnArchive, stop: Stop) -> None:
        """With no ways to keep to, the master is that of the bound, whose duals have settled already."""
        if self._best.ways is None:
            return
        master = self._start.master
        master.pool.add(archive.costs.items())
        settling = Settling(master, self._start.duals, self._start.least_cost, self._tuning)
        deque(settling.rounds(stop.share(self._tuning.planning.second_lp_time_share)), maxlen=0)
        self._start = self._start._replace(duals=settling.duals)
        archive.add(master.pool.costs)

    def _dive(self, archive: ColumnArchive, stop: Stop) -> None:
        master, params = self._start.master, self._tuning.planning
        dive = Dive(archive, self._tuning.pace, self._start.progress)
        dive.run(master.pool, self._start.duals, stop.share(params.dive_time_share))
        dive.solve_end_again(params.lone_dive_end_rows, stop)
        if dive.plan is None:
            self._mend(archive, dive.fixed, self._tuning.mending_tries, stop)
        self._best.offer(dive.plan)

    def _search_fully(self, archive: ColumnArchive, stop: Stop) -> None:
        """That no plan keeps to known ways does not show that there is none."""
        search = PlanSearch(self._start, archive, self._best.duties)
        try:
            self._best.offer(search.run(self._tuning.patience, stop))
        except NoLegalPlanError:
            if self._best.ways is None:
                raise
