"""The steps of which the jobs are made."""

import math
from fractions import Fraction
from itertools import islice

import numpy as np

from dscert.bound.context import JobContext, JobInput
from dscert.bound.formulas import rounded_up
from dscert.bound.proof import Proof, prove
from dscert.errors import NoLegalPlanError
from dscert.legality import known_cost
from dscert.master.generation.tightening import Goal, Tightening
from dscert.master.highs import Highs
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.search import PlanningStart
from dscert.master.pool import ColumnPool
from dscert.master.pricer import LabelPricer
from dscert.master.problem import Master
from dscert.master.spare.search import SpareSearch
from dscert.master.tree.search import Tree
from dscert.master.tuning import Tuning
from dscert.model import TRIPPER, Duty, Solution
from dscert.model.grids import cost_grid
from dscert.runtime.stop import Stop

TIME_LIMIT = "time limit"
TIE_DECIMALS = 4  # reduced costs that agree in this many decimals count as equal


class JobPhases:
    """One job's phases, in the order in which it takes them. All work on the same master."""

    def __init__(self, job_input: JobInput, tuning: Tuning) -> None:
        self.context = context = JobContext(job_input)
        workers = context.options.workers
        pricer = LabelPricer(context.costs, context.labels, workers)
        self.master = Master(ColumnPool(context.remaining), pricer, Highs.for_jobs(workers), tuning)
        self.tightening = Tightening(self.master, context)

    def tighten_from(self, given: Solution, time_share: float, goal: Goal | None = None) -> None:
        """Run column generation from the given solution's duties and duals."""
        self._add_duties_of(given)
        try:
            self.tightening.run(given.duals, time_share, goal)
        except NoLegalPlanError as error:
            if self.context.remaining is self.context.instance:
                raise
            raise NoLegalPlanError(f"{error} This holds given the fixed duties.") from None

    def planning_start(self) -> PlanningStart:
        context = self.context
        least_cost = rounded_up(self.tightening.best.bound, cost_grid(context.remaining))
        duals = self.tightening.most_promising.duals
        return PlanningStart(self.master, duals, least_cost, context.fixed_cost, context.progress)

    def planning_stop(self) -> Stop:
        shares = self.master.tuning.time_shares
        is_optimal = self.context.options.prove == "optimal"
        return self.context.stop.share(shares.planning_before_optimal if is_optimal else shares.planning)

    def branching_reach(self, is_plan: bool) -> float:
        """By how much branching may raise the bound. For `auto` it is a rule of thumb, which decides what is tried."""
        options = self.context.options
        if options.prove == "optimal":
            return math.inf
        if options.prove == "lp" or not is_plan or not options.keeps_all_rules:
            return 0
        dearest = self.context.dearest_given_duty
        return math.inf if dearest is None else float(dearest)

    def branch(
        self, plan: list[Duty] | None, certified_cost: Fraction | None, reach: float, *, is_resumed: bool = False
    ) -> Tree | None:
        """Grow the tree as far as `--prove` asks. Returns None if there is to be no branching.

        `certified_cost` is that of the certificate's solution, or None if that will be the tree's best plan.
        A tree that `is_resumed` in spare time gets less time now.
        """
        if not reach:
            return None
        shares = self.master.tuning.time_shares
        is_optimal = self.context.options.prove == "optimal"
        share_for_auto = shares.branching_before_spare if is_resumed else shares.branching
        stop = self.context.stop.share(shares.branching_to_optimal if is_optimal else share_for_auto)
        tree = Tree(self.context, self.tightening, plan, stop)
        if self._may_branch(tree, reach):
            tree.grow(certified_cost, math.inf if is_optimal else self._rounds_for_auto())
        return tree

    def prove_best_duals(self) -> Proof:
        """If the most promising duals fall short of the best bound so far, those that gave it are proven instead."""
        best = self.tightening.best
        first = self.tightening.first_to_prove
        proof = prove(self.context, first.duals, first.known)
        if first is not best and proof.bound < best.bound:
            return prove(self.context, best.duals, best.known)
        return proof

    def spare_stop(self) -> Stop:
        """For the search in the time that a limit leaves. It is due at once if there is no limit."""
        stop = self.context.stop
        return Stop(0) if stop.seconds_left is None else stop.share(self.master.tuning.time_shares.spare)

    @property
    def is_interrupted(self) -> bool:
        """The time limit is the usual end of spare time, so only another reason cuts that short."""
        return self.context.stop.reason not in (None, TIME_LIMIT)

    def search_in_spare_time(
        self, start: PlanningStart, archive: ColumnArchive, plan: list[Duty], tree: Tree | None, stop: Stop
    ) -> list[Duty]:
        """Returns a plan that is no dearer. The tree grows too if the archive is of the rules, and that may pay."""
        context = self.context
        bound = max(context.fixed_cost + start.least_cost, tree.bound if tree else Fraction(0))
        may_branch = (
            tree is not None and archive.root is self.master and self._may_branch(tree, self.branching_reach(True))
        )
        context.labels.serve_side_by_side(context.options.workers)
        search = SpareSearch(start, archive, tree if may_branch else None, context.options)
        plan = search.run(plan, bound, stop)
        if tree:
            tree.offer(plan)
            if may_branch:
                tree.leave_off(stop.reason or TIME_LIMIT)
        return plan

    def suggestions(self, solution: Solution, proof: Proof) -> list[Duty]:
        """The pool's best duties that the solution lacks. Of equal ones, those that the LP uses most come first."""
        pool = self.master.pool
        reduced_costs = np.round(pool.reduced_costs(pool.as_floats(proof.prices.duals)), TIE_DECIMALS)
        duties = list(pool.costs)
        ranked = (duties[column] for column in np.lexsort((-pool.values, reduced_costs)))
        in_use = {column.duty for column in solution.columns if column.value}
        return list(islice((duty for duty in ranked if duty not in in_use), self.context.options.suggest))

    def _add_duties_of(self, given: Solution) -> None:
        """They get the costs that pricing would give them, which may be rounded."""
        context = self.context
        costs = context.costs.for_gains_up_to(context.dearest_given_duty or Fraction(0))
        duties = {column.duty for column in given.columns if column.duty.type != TRIPPER and not column.waived}
        usable = sorted(duty for duty in duties if all(name in context.remaining.elements for name in duty.elements))
        self.master.pool.add((duty, costs.uncapped(duty, known_cost(costs.instance, duty))) for duty in usable)

    def _may_branch(self, tree: Tree, reach: float) -> bool:
        if self.tightening.stopped_by or self.tightening.is_decided_early:
            return False
        if self.context.options.prove == "optimal":
            return True
        if tree.cost is None:
            return False
        gap = tree.cost - self.context.fixed_cost - self.tightening.best.bound
        return gap <= self.master.tuning.tree.widest_gap_in_duties * reach

    def _rounds_for_auto(self) -> float:
        params = self.master.tuning.tree
        in_a_few_seconds = params.rounds_times_links / (
            len(self.context.remaining.links) + params.links_of_an_empty_round
        )
        return max(len(self.tightening.rounds), in_a_few_seconds)
