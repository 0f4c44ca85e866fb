"""The job of `what-if` for one set of rules, at depots that are solved as one."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from dscert.bound.assembly import build_certificate
from dscert.bound.context import JobInput
from dscert.bound.findings import Findings
from dscert.bound.formulas import best_bound, dual_value, duty_cap, largest_ratio, rounded_up
from dscert.bound.proof import Proof
from dscert.certificate.claims import Certificate
from dscert.errors import NoLegalPlanError
from dscert.legality import check
from dscert.master.generation.feasibility import cover_every_task, meet_every_row
from dscert.master.generation.no_plan import NO_WHOLE_PLAN
from dscert.master.generation.repair import repair_rounds
from dscert.master.generation.tightening import LP_ERROR, Goal, limits_proven_by
from dscert.master.jobs.costing.known_ways import Ways
from dscert.master.jobs.costing.lp_start import Carry, LpStart, missed_by, move_to_vertex
from dscert.master.jobs.costing.parameters import CostingTuning
from dscert.master.jobs.costing.replanning import BestPlan, Replanning
from dscert.master.jobs.costing.settling import Settling
from dscert.master.jobs.phases import TIME_LIMIT, JobPhases
from dscert.master.planning.archive import total_cost
from dscert.master.planning.budget import free_duties
from dscert.master.planning.search import PlanningStart
from dscert.master.rounds import PricingResult
from dscert.master.tree.search import Tree
from dscert.model import Duals, Duty, Solution
from dscert.model.grids import cost_grid
from dscert.pricing.engine import CostedDuty
from dscert.runtime.stop import Stop

ROWS_MET = 1e-4  # by the values of an LP's solution, in all


class Earlier(NamedTuple):
    """What a run under the present rules has found. Its amounts leave out the fixed duties."""

    for_bound: LpStart
    for_plan: LpStart
    plan: Sequence[CostedDuty]
    gap: Fraction  # between its plan and its LP; 0 if it has no plan

    @classmethod
    def joined(cls, runs: Sequence["Earlier"]) -> "Earlier":
        return cls(
            LpStart.joined(run.for_bound for run in runs),
            LpStart.joined(run.for_plan for run in runs),
            [found for run in runs for found in run.plan],
            sum((run.gap for run in runs), Fraction(0)),
        )


class Costing:
    """Call `start` or `start_from`, and then `prove` if there is to be a certificate.

    The first two raise `NoLegalPlanError`. A quick run proves its bound by the label search alone, never branches,
    and settles for a rougher plan. With `ways`, its plan keeps to them.
    """

    def __init__(self, job_input: JobInput, tuning: CostingTuning, ways: Ways | None, is_quick: bool) -> None:
        self._given = job_input.given
        self._tuning = tuning
        self._phases = JobPhases(job_input, tuning)
        self._context = self._phases.context
        self._master = self._phases.master
        self._grid = cost_grid(self._context.remaining)
        self._wants_optimum = job_input.options.prove == "optimal"
        self._is_quick = is_quick and not self._wants_optimum
        self._may_use_spare_time = not is_quick and self._context.stop.seconds_left is not None
        self._bound = Fraction(0)
        self._lp_value = Fraction(0)
        self._duals: Duals = {}
        self._replanning: Replanning | None = None
        self._tree: Tree | None = None
        self._proof: Proof | None = None
        self._is_planning_cut_short = False
        self.best = BestPlan(self._context.remaining, ways)
        self.has_lp_value = True
        self.rounds = 0  # of pricing, for the bound
        self.stopped_by: str | None = None

    @property
    def fixed_cost(self) -> Fraction:
        return self._context.fixed_cost

    @property
    def bound(self) -> Fraction:
        """No legal plan costs less. If there is a certificate, this is its bound."""
        grid = self._grid if self._tree or self._proof is None else None
        bound = self.fixed_cost + rounded_up(self._bound, grid)
        leaves = [leaf.bound for leaf in self._tree.outcome().leaves if leaf.bound is not None] if self._tree else []
        return max(bound, min(leaves, default=bound))

    @property
    def cost(self) -> Fraction | None:
        return None if self.best.cost is None else self.fixed_cost + self.best.cost

    @property
    def lp_value(self) -> Fraction:
        """Close to the LP's optimum if it `has_lp_value`, but not proven."""
        return self.fixed_cost + self._lp_value

    def start(self) -> None:
        """Begin with the given solution, if there is one."""
        given = self._given or Solution(())
        if self._given and given.is_plan:
            self.best.offer(free_duties(given))
        self._phases.tighten_from(given, self._tuning.time_shares.tightening_before_planning)
        self._take_best_duals()
        self._plan([], rounded_up(self._bound, self._grid), None)
        self._branch()

    def start_from(self, earlier: Earlier, carry: Carry, floor: Fraction) -> None:
        """`floor` is a proven bound without the fixed duties. Only a quick run builds on it."""
        remnant = [now.duty for now in map(carry, earlier.plan) if now and self.best.admits(now.duty)]
        if len(remnant) == len(earlier.plan):
            self.best.offer(remnant)
        if self._is_quick:
            self._bound = self._lp_value = floor
            if self.best.costs_at_most(floor):
                return
        earlier.for_bound.fill(self._master.pool, carry, self._context.stop)
        duals = earlier.for_bound.duals_for(self._master.pool)
        if self._is_quick and self._master.pool.row_count >= self._tuning.fewest_quick_rows:
            self._settle(duals)
        else:
            self._tighten(duals)
        allowed_gap = earlier.gap * Fraction(self._tuning.quick_gap_growth if self._is_quick else 1)
        enough = self._bound if self._wants_optimum else self._lp_value + allowed_gap
        self._plan(remnant, rounded_up(enough, self._grid), (earlier.for_plan, carry))
        self._branch()

    def prove(self) -> None:
        self._proof = self._phases.prove_best_duals()
        self._bound = self._proof.bound
        self.stopped_by = self.stopped_by or self._proof.stopped_by

    @property
    def has_gap(self) -> bool:
        return self.cost is not None and self.cost > self.bound

    def use_spare_time(self, stop: Stop) -> None:
        """Go on narrowing its gap until the deadline, which the job must have had too."""
        assert self._replanning is not None and self.best.duties is not None
        start, archive = self._replanning.resumed(rounded_up(self._bound, self._grid))
        self.best.offer(self._phases.search_in_spare_time(start, archive, self.best.duties, self._tree, stop))
        if stop.reason not in (None, TIME_LIMIT):
            self.stopped_by = self.stopped_by or stop.reason

    def certificate(self, plan: Solution) -> Certificate:
        """Of a plan that holds the fixed duties and the best ones."""
        assert self._proof is not None
        findings = Findings(
            solution=plan,
            report=check(self._context.instance, plan),
            proof=self._proof,
            suggestions=self._phases.suggestions(plan, self._proof),
            tightening=self._phases.tightening.outcome(),
            tree=self._tree.outcome() if self._tree else None,
            is_solution_new=True,
            is_planning_cut_short=self._is_planning_cut_short,
        )
        return build_certificate(self._context, findings)

    def handed_on(self) -> Earlier:
        """The fewer duties its solution uses, the fewer changes touch it. So that is a plan, or a vertex of the LP."""
        is_optimal = self.best.costs_at_most(rounded_up(self._lp_value, self._grid))
        if not is_optimal:
            move_to_vertex(self._master, self._context.stop)
        for_bound = LpStart.of(self._master.pool, self._duals, self._tuning)
        gap = Fraction(0) if self.best.cost is None else max(Fraction(0), self.best.cost - self._lp_value)
        for_plan = self._replanning.lp_start() if self._replanning else for_bound
        plan = self.costed_plan()
        if is_optimal:
            return Earlier(for_bound.solved_by(plan), for_plan.solved_by(plan), plan, gap)
        return Earlier(for_bound, for_plan, plan, gap)

    def costed_plan(self) -> list[CostedDuty]:
        return [CostedDuty(duty, total_cost(self._context.remaining, [duty])) for duty in self.best.duties or ()]

    def release_memory(self) -> None:
        self._context.labels.release_memory()

    def _tighten(self, duals: Duals) -> None:
        """It ends once the bound reaches the cost of a solution in hand, so after one round if nothing has changed."""
        pool = self._master.pool
        costs = [] if self.best.cost is None else [self.best.cost]
        if missed_by(pool) < ROWS_MET:
            costs.append(Fraction(float(pool.values @ pool.matrix.costs)))
        goal = None
        if costs and not self._wants_optimum:
            goal = Goal(min(costs) * Fraction(1 - LP_ERROR), math.inf)
        self._phases.tightening.run(duals, self._tuning.time_shares.tightening_before_planning, goal)
        self._take_best_duals()

    def _take_best_duals(self) -> None:
        tightening = self._phases.tightening
        self._bound = max(self._bound, tightening.best.bound)
        self._lp_value = tightening.best.bound
        self._duals = tightening.most_promising.duals
        self.rounds = len(tightening.rounds)
        self.stopped_by = tightening.stopped_by
        self.has_lp_value = not tightening.stopped_by

    def _settle(self, duals: Duals) -> None:
        master = self._master
        stop = self._context.stop.share(self._tuning.time_shares.tightening_before_planning)
        if self.best.duties is None:
            cover_every_task(master, stop)
        settling = Settling(master, duals, self._bound, self._tuning)
        latest = self._take_bounds(settling.rounds(stop))
        if not settling.has_settled and (self.best.duties is not None or meet_every_row(master, stop)):
            latest = self._take_bounds(settling.rounds(stop)) or latest
        self._duals = settling.duals
        self.stopped_by = None if settling.has_settled else stop.reason
        self.has_lp_value = not self.stopped_by
        if latest and (latest.found or not latest.is_exhaustive):
            repair = repair_rounds(master, settling.scale, settling.duals, self._context.stop)
            self._take_bounds(result for _, result in repair)
        self._lp_value = dual_value(master.pool.instance, settling.duals) if settling.has_settled else self._bound

    def _take_bounds(self, results: Iterable[PricingResult]) -> PricingResult | None:
        """Returns the last result."""
        instance = self._master.pool.instance
        latest = None
        for latest in results:
            self.rounds += 1
            known = limits_proven_by(latest)
            value = dual_value(instance, latest.prices.duals)
            ratio = largest_ratio(known.ratios.values())
            self._bound = max(self._bound, best_bound(value, ratio, duty_cap(instance), known.least_reduced_cost))
        return latest

    def _plan(self, remnant: list[Duty], enough: Fraction, earlier: tuple[LpStart, Carry] | None) -> None:
        if self.best.costs_at_most(enough) and not self._may_use_spare_time:
            return
        stop = self._phases.planning_stop()
        start = PlanningStart(self._master, self._duals, enough, self.fixed_cost, self._context.progress)
        replanning = self._replanning = Replanning(start, self.best, self._tuning)
        replanning.keep_to_known_ways(earlier, stop)
        replanning.run(remnant, self._is_quick, stop)
        self._is_planning_cut_short = stop.due and not self.best.costs_at_most(enough)
        if self._is_planning_cut_short:
            self.stopped_by = self.stopped_by or stop.reason

    def _branch(self) -> None:
        """The tree knows only the rules. A better plan that it finds is taken if it happens to keep to known ways."""
        if self._is_quick:
            return
        reach = self._phases.branching_reach(is_plan=self.best.duties is not None)
        if reach and not self._wants_optimum:
            reach = float(max((cost for _, cost in self.costed_plan()), default=math.inf))
        if tree := self._phases.branch(self.best.duties, self.cost if self.best.ways else None, reach):
            self._tree = tree
            outcome = tree.outcome()
            self.best.offer(tree.plan)
            if all(leaf.bound is None for leaf in outcome.leaves):
                raise NoLegalPlanError(NO_WHOLE_PLAN)
            if self._wants_optimum:
                self.stopped_by = self.stopped_by or outcome.stopped_by
