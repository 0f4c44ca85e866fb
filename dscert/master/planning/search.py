"""From a fractional optimum to a plan: dives, MIPs for their ends, and then a few duties at a time planned afresh."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, Self

from dscert.bound.formulas import rounded_up
from dscert.bound.progress import GapProgress
from dscert.errors import NoLegalPlanError
from dscert.master.generation.tightening import Tightening
from dscert.master.highs import solve_mip
from dscert.master.planning.archive import MIP_SECONDS, ColumnArchive, chosen, plan_cost, pool_of
from dscert.master.planning.dive import HASTY, Dive, packed
from dscert.master.planning.neighbourhoods import FREED_ROWS, NeighbourhoodSearch
from dscert.master.pool import ColumnPool
from dscert.master.rounds import RestrictablePricer
from dscert.master.tree.listed import all_duties
from dscert.model import Duals, Duty, Instance
from dscert.model.branching import AtMost, Branch, Decision
from dscert.model.grids import cost_grid
from dscert.runtime.stop import Stop

FEW_DUTIES = 50  # up to here one more duty matters, so a second dive rounds their number up
SHORT_MIP_ROWS, LONG_MIP_ROWS = (60, 150), 400  # the ends that a MIP solves again: of each dive, and of a lone one
PATIENCE, PATIENCE_OF_IMPROVE = 30, 60  # replannings in a row that save nothing
TRIES_TO_MEND = 8
REPLANNING = "looking for a cheaper plan, tries in vain"
NO_WHOLE_PLAN = "No legal plan exists: fractions of legal duties can meet every row, but whole ones cannot."


class Start(NamedTuple):
    """What the search for a plan begins with. No plan costs less than `least_cost`, besides `fixed_cost`."""

    pool: ColumnPool
    pricer: RestrictablePricer
    duals: Duals
    least_cost: Fraction
    fixed_cost: Fraction
    progress: GapProgress

    @classmethod
    def after(cls, tightening: Tightening) -> Self:
        least_cost = rounded_up(tightening.best.bound, cost_grid(tightening.pool.instance))
        duals = tightening.most_hopeful.duals
        return cls(tightening.pool, tightening.pricer, duals, least_cost, tightening.fixed_cost, tightening.progress)


def find_plan(
    start: Start,
    stop: Stop,
    given: list[Duty] | None = None,
    stock: ColumnArchive | None = None,
    patience: int = PATIENCE,
) -> list[Duty] | None:
    """A legal plan, or None if none was found. It is no dearer than the `given` one. Nothing here reaches the bound."""
    root, pricer, duals, least_cost, fixed_cost, progress = start
    stock, dives = stock or ColumnArchive(root, pricer, given), []
    if given is not None and stock.cost(given) <= least_cost:
        return given
    replanner = NeighbourhoodSearch(stock, root, duals)
    for pool, its_duals in _starts(stock, root, duals, stop):
        dives.append(Dive(stock, pool, its_duals, stop.share(0.8), progress))
        for rows in SHORT_MIP_ROWS:
            dives[-1].solve_end(rows, stop)
    best = min(dives, key=lambda dive: math.inf if dive.plan is None else stock.cost(dive.plan))
    if len(dives) == 1:
        best.solve_end(LONG_MIP_ROWS, stop)
    plan = best.plan
    if len(root.lower) > FREED_ROWS:
        idle = 0
        while idle < patience and not stop.due and (plan is None or stock.cost(plan) > least_cost):
            if plan is not None or idle > PATIENCE:  # until then a dead end may yet be mended
                plan = stock.cheapest(given, plan)
            better = replanner.replanned(best.fixed if plan is None else plan, plan is not None, None, stop)
            idle, plan = idle + 1 if better is None or (plan and set(better) == set(plan)) else 0, better
            progress.cost = fixed_cost + stock.cost(plan) if plan else progress.cost
            progress(REPLANNING, idle, patience)
    if (plan := stock.cheapest(given, plan)) is None:
        best.solve_end(math.inf, stop)
        plan = best.plan
    return plan if plan is not None else _from_all_duties(root.instance, stop)


def first_plan(tightening: Tightening, duals: Duals, stop: Stop) -> list[Duty] | None:
    """A poor plan, soon, so that a run which is stopped has one to write. It leaves the master as it was."""
    stock = ColumnArchive(tightening.pool, tightening.pricer, mip_gap=1)
    duties = packed(stock, Dive(stock, tightening.pool, duals, stop, tightening.progress, HASTY).fixed, stop)
    if plan_cost(stock.instance, duties) is not None:
        return duties
    replanner = NeighbourhoodSearch(stock, tightening.pool, duals)
    tries = (replanner.replanned(duties, False, None, stop) for _ in range(TRIES_TO_MEND) if not stop.due)
    return next((plan for plan in tries if plan is not None), None)


def _starts(stock: ColumnArchive, root: ColumnPool, duals: Duals, stop: Stop) -> Iterator[tuple[ColumnPool, Duals]]:
    """The master as it is, and then with a whole number of duties. A dive carries a fraction of one to its very end."""
    yield root, duals
    instance, count = root.instance, float(root.values.sum())
    if count > FEW_DUTIES or abs(count - round(count)) < 0.01 or len(root.lower) <= FREED_ROWS or stop.due:
        return
    one_more = Branch(instance, [Decision(AtMost(None, math.floor(count)), False)])
    pool = pool_of(one_more.instance, stock.costs)
    try:
        duals = stock.generate(pool, duals, None, stop.share(0.4))
    except NoLegalPlanError:  # with that row, which says nothing of the instance
        return
    yield pool, duals


def _from_all_duties(instance: Instance, stop: Stop) -> list[Duty] | None:
    """On a small instance, a MIP over every legal duty finds a plan or shows that there is none."""
    if (costs := all_duties(instance, stop)) is None:
        return None
    values, is_infeasible = solve_mip(pool := pool_of(instance, costs), None, 6 * MIP_SECONDS, stop)
    if is_infeasible:
        raise NoLegalPlanError(NO_WHOLE_PLAN)
    return None if values is None else chosen(pool, values)
