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
from dscert.master.planning.search import PlanningStart
from dscert.master.pool import ColumnPool
from dscert.master.pricer import LabelPricer
from dscert.master.problem import Master
from dscert.master.tree.search import Tree
from dscert.master.tuning import Tuning
from dscert.model import TRIPPER, Duty, Solution
from dscert.model.grids import cost_grid
from dscert.runtime.stop import Stop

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

    def branch(self, plan: list[Duty] | None, certified_cost: Fraction | None, reach: float) -> Tree | None:
        """Grow the tree as far as `--prove` asks. Returns None if there is to be no branching.

        `certified_cost` is that of the certificate's solution, or None if that will be the tree's best plan.
        """
        if not reach:
            return None
        shares = self.master.tuning.time_shares
        is_optimal = self.context.options.prove == "optimal"
        stop = self.context.stop.share(shares.branching_to_optimal if is_optimal else shares.branching)
        tree = Tree(self.context, self.tightening, plan, stop)
        if self.tightening.stopped_by or self.tightening.is_decided_early:
            return tree
        if is_optimal:
            tree.grow(certified_cost, math.inf)
        elif tree.cost is not None and self._is_gap_within_reach(tree.cost, reach):
            tree.grow(certified_cost, self._rounds_for_auto())
        return tree

    def prove_best_duals(self) -> Proof:
        """If the most promising duals fall short of the best bound so far, those that gave it are proven instead."""
        best = self.tightening.best
        first = self.tightening.first_to_prove
        proof = prove(self.context, first.duals, first.known)
        if first is not best and proof.bound < best.bound:
            return prove(self.context, best.duals, best.known)
        return proof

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

    def _is_gap_within_reach(self, cost: Fraction, reach: float) -> bool:
        gap = cost - self.context.fixed_cost - self.tightening.best.bound
        return gap <= self.master.tuning.tree.widest_gap_in_duties * reach

    def _rounds_for_auto(self) -> float:
        params = self.master.tuning.tree
        in_a_few_seconds = params.rounds_times_links / (
            len(self.context.remaining.links) + params.links_of_an_empty_round
        )
        return max(len(self.tightening.rounds), in_a_few_seconds)
