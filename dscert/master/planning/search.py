"""The whole search for a plan: dives, MIPs over their ends, and then large-neighbourhood search."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from dscert.bound.progress import GapProgress
from dscert.errors import NoLegalPlanError
from dscert.master.generation.no_plan import NO_WHOLE_PLAN
from dscert.master.listing import all_duties
from dscert.master.planning.archive import ColumnArchive, plan_cost
from dscert.master.planning.dive import WHOLE_COUNT_TOLERANCE, Dive, packed_greedily, start_with_whole_count
from dscert.master.planning.incumbent import Incumbent
from dscert.master.planning.neighbourhoods import NeighbourhoodSearch
from dscert.master.pool import ColumnPool
from dscert.master.problem import Master
from dscert.master.programs import MipLimits, integer_program
from dscert.model import Duals, Duty
from dscert.runtime.stop import Progress, Stop

ANY_SOLUTION = 1  # as a MIP's relative gap, it accepts the first solution


class PlanningStart(NamedTuple):
    """What column generation hands to the search for a plan. No plan costs less than `fixed_cost + least_cost`."""

    master: Master
    duals: Duals
    least_cost: Fraction
    fixed_cost: Fraction
    progress: GapProgress

    def report_try(self, idle_tries: int, patience: int, cost: Fraction | None) -> None:
        """Tell of one more neighbourhood, and of the cost of the plan in hand if there is one."""
        whole_cost = None if cost is None else self.fixed_cost + cost
        self.progress("looking for a cheaper plan, tries in vain", idle_tries, patience, cost=whole_cost)


class PlanSearch:
    """It draws on the archive, and adds to it. The archive must hold the duties of the plan `to_beat`."""

    def __init__(self, start: PlanningStart, archive: ColumnArchive, to_beat: list[Duty] | None = None) -> None:
        self._start = start
        self._archive = archive
        self._to_beat = to_beat
        self._params = start.master.tuning.planning
        self._is_small = start.master.pool.row_count <= self._params.neighbourhood_rows

    def run(self, patience: int, stop: Stop, time_share: float = 1) -> list[Duty] | None:
        """Return a plan that is no dearer than the one to beat, or None if none is found.

        Once it has a plan, it improves that for at most a share of the time left.
        Raises `NoLegalPlanError` if it shows that there is none.
        """
        if not self._params.dives or self._is_optimal(self._to_beat):
            return self._to_beat
        dive = self._best_dive(stop)
        neighbourhoods = NeighbourhoodSearch(self._archive, self._start.duals)
        plan = dive.plan
        if plan is None and not self._is_small:
            plan = self._mended(dive, neighbourhoods, stop)
        if plan is None and self._to_beat is None:
            dive.solve_end_again(math.inf, stop)
            plan = self._plan_from_all_duties(stop) if dive.plan is None else dive.plan
        plan = self._archive.cheapest(self._to_beat, plan)
        return None if plan is None else self._improved(plan, neighbourhoods, patience, stop.share(time_share))

    def _is_optimal(self, plan: list[Duty] | None) -> bool:
        return plan is not None and self._archive.cost(plan) <= self._start.least_cost

    def _best_dive(self, stop: Stop) -> Dive:
        params = self._params
        dives = []
        for pool, duals in islice(self._dive_starts(stop), params.dives):
            dive = Dive(self._archive, params.pace, self._start.progress)
            dive.run(pool, duals, stop.share(params.dive_time_share))
            dive.solve_ends_again(stop)
            dives.append(dive)
            if self._is_optimal(dive.plan):
                break
        return min(dives, key=lambda dive: math.inf if dive.plan is None else self._archive.cost(dive.plan))

    def _dive_starts(self, stop: Stop) -> Iterator[tuple[ColumnPool, Duals]]:
        """The master as it is, and then with its number of duties rounded up.

        Otherwise a dive carries the fraction of a duty to its very end, where it is dear to round.
        """
        root = self._start.master.pool
        yield root, self._start.duals
        count = float(root.values.sum())
        is_whole = abs(count - round(count)) < WHOLE_COUNT_TOLERANCE
        if is_whole or count > self._params.most_duties_for_second_dive or self._is_small or stop.due:
            return
        lp_stop = stop.share(self._params.second_lp_time_share)
        if start := start_with_whole_count(self._archive, self._start.duals, count, lp_stop, rounds_up=True):
            yield start

    def _mended(self, dive: Dive, neighbourhoods: NeighbourhoodSearch, stop: Stop) -> list[Duty] | None:
        for tries in range(self._params.mending_tries):
            if stop.due:
                break
            if (plan := neighbourhoods.mend(dive.fixed, stop)) is not None:
                return plan
            self._start.report_try(tries + 1, self._params.mending_tries, None)
        return None

    def _improved(self, plan: list[Duty], neighbourhoods: NeighbourhoodSearch, patience: int, stop: Stop) -> list[Duty]:
        incumbent = Incumbent(self._archive.instance, plan, self._start.least_cost, self._params)
        idle_walks = 0
        while idle_walks < patience and not stop.due and not self._is_optimal(incumbent.best):
            worth_while = Fraction(self._params.least_saving) * incumbent.gap
            idle_walks = 0 if neighbourhoods.walk(incumbent, stop) > worth_while else idle_walks + 1
            self._start.report_try(idle_walks, patience, incumbent.cost)
        return incumbent.best

    def _plan_from_all_duties(self, stop: Stop) -> list[Duty] | None:
        """On a small instance, a MIP over every legal duty finds a plan or shows that there is none."""
        master = self._start.master
        params = self._params
        costs = all_duties(master.pool.instance, master.tuning.most_listed_duties, stop)
        if costs is None:
            return None
        pool = ColumnPool.of(master.pool.instance, costs)
        limits = MipLimits(params.mip_nodes, params.mip_gap, params.last_resort_seconds)
        solution = master.highs.solve_mip(integer_program(pool), limits, stop)
        if solution.is_infeasible:
            raise NoLegalPlanError(NO_WHOLE_PLAN)
        if solution.values is None:
            return None
        plan = pool.duties_at(solution.values)
        self._archive.add_plan(plan)
        return plan


def rough_plan(master: Master, duals: Duals, progress: Progress, stop: Stop) -> list[Duty] | None:
    """A poor plan, found quickly, so that a run which is stopped has one to write. The master stays as it is."""
    params = master.tuning.planning
    archive = ColumnArchive.of(master, mip_gap=ANY_SOLUTION)
    dive = Dive(archive, params.rough_pace, progress)
    dive.run(master.pool, duals, stop)
    duties = packed_greedily(archive, dive.fixed, params.rough_pace, stop)
    if plan_cost(archive.instance, duties) is not None:
        return duties
    neighbourhoods = NeighbourhoodSearch(archive, duals)
    for _ in range(params.rough_mending_tries):
        if stop.due:
            break
        if (plan := neighbourhoods.mend(duties, stop)) is not None:
            return plan
    return None
