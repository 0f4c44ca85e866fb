"""The runs that need column generation: certify with tightening, solve and improve."""

from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice

import numpy as np

from dscert.bound.context import JobContext
from dscert.bound.proof import HAIR
from dscert.certificate.claims import Certificate, Improvement
from dscert.errors import InternalFaultError, NoLegalPlanError, NoSolutionFoundError
from dscert.legality import CheckReport, check, legal_cost
from dscert.master.generation.tightening import Candidate, Tightening
from dscert.master.improving.exchanges import exchanged, steps_before
from dscert.master.improving.search import search_plans
from dscert.master.improving.terms import Terms
from dscert.master.jobs.assumptions import assumed_ways
from dscert.master.jobs.branching import grown_tree, reach_of, with_tree
from dscert.master.planning.archive import plan_cost
from dscert.master.planning.neighbourhoods import FREED_ROWS
from dscert.master.planning.search import NO_WHOLE_PLAN, Start, find_plan, first_plan
from dscert.master.planning.solutions import as_columns, fractional_solutions
from dscert.master.pool import ColumnPool
from dscert.master.pricer import LabelPricer
from dscert.master.tree import Tree
from dscert.model import TRIPPER, Duals, Duty, Solution
from dscert.model.text import decimal_text

TIGHTENING_SHARE = 0.8  # of a time limit; the rest is for the solution and the proof
TIGHTENING_SHARE_BEFORE_DIVE = 0.45
ROUNDS_BEFORE_FIRST_PLAN = (4, 16)


def certify_tightened(run: JobContext, solution: Solution) -> Certificate:
    limit, cost, reach = run.options.max_gap, run.report.value or Fraction(0), reach_of(run, solution.is_plan)
    needed = None if limit is None else cost / (1 + limit) - run.fixed_cost
    tightening = _tightened(run, solution, needed, reach, TIGHTENING_SHARE)
    tree = grown_tree(run, tightening, _free_duties(solution) if solution.is_plan else None, cost, reach)
    certificate = _certificate(run, tightening, solution, run.report)
    certificate = with_tree(certificate, tree, tightening) if tree else certificate
    certificate = _with_assumed_ways(certificate, solution, tightening)
    notes = ["The solution has no duals, so column generation was run to find some."] * (solution.duals is None)
    if tightening.is_decided_early and certificate.gap:
        least = decimal_text(100 * max(Fraction(0), certificate.gap_at_least), 2, "down")
        notes.append(
            "The run ended early, as soon as --max-gap was decided. A full run may prove a smaller gap, "
            f"but none under {least}%{' without branching' * (run.options.prove == 'auto' and solution.is_plan)}."
        )
    return replace(certificate, notes=(*certificate.notes, *notes))


def solve_from_nothing(run: JobContext, integer: bool) -> Certificate:
    tightening, fallback = _tightening(run), list[list[Duty]]()

    def plan_early(rounds: int, duals: Duals) -> None:
        if rounds in ROUNDS_BEFORE_FIRST_PLAN and not fallback and (plan := first_plan(tightening, duals, run.stop)):
            fallback.append(plan)

    if integer and len(run.rest.rows) > FREED_ROWS:
        tightening.after_round = plan_early
    tightening.run(None, None, run.stop, TIGHTENING_SHARE_BEFORE_DIVE if integer else TIGHTENING_SHARE)
    pool, duals = tightening.pool, tightening.best.duals
    plan, tree, is_cut_short = None, None, False
    if integer:
        stop = run.stop.share(_planning_share(run))
        if (plan := find_plan(Start.after(tightening), stop)) is None and fallback:
            plan = fallback[0]
        is_cut_short = stop.due
        if tree := grown_tree(run, tightening, plan, None, reach_of(run, True)):
            plan = tree.plan
            if all(leaf.bound is None for leaf in tree.leaves()):
                raise NoLegalPlanError(NO_WHOLE_PLAN)
    plans = [] if plan is None else [[(duty, Fraction(1)) for duty in plan]]
    is_optimal = not tightening.stopped_by and not integer
    for shares in chain(plans, fractional_solutions(pool, pool.as_floats(duals), is_optimal, run.stop.share(0.5))):
        solution = Solution(as_columns(pool, shares))
        if (report := check(run.instance, solution)).legal:
            return _of_own_solution(run, tightening, tree, solution, report, is_cut_short)
    cause = f" ({tightening.stopped_by})" if tightening.stopped_by else ""
    raise NoSolutionFoundError(f"The run ended{cause} with no solution that meets the base constraints.")


def improve_plan(run: JobContext, given: Solution, most_changed: int | None) -> Certificate:
    tightening = _tightened(run, given, None, 0, TIGHTENING_SHARE_BEFORE_DIVE)
    terms, stop = Terms(run.instance, run.rest, given), run.stop.share(_planning_share(run))
    plan, steps = search_plans(Start.after(tightening), terms, most_changed, stop)
    is_cut_short, cost = stop.due, run.fixed_cost + (plan_cost(run.rest, plan) or 0)
    is_free = most_changed is None or most_changed >= len(terms.given)
    tree = grown_tree(run, tightening, plan, None if is_free and terms.are_the_rules else cost, reach_of(run, True))
    if tree and is_free and tree.plan is not None and terms.are_kept_by(tree.plan):
        plan = tree.plan
    solution, exchanges = exchanged(terms.instance, given, plan)
    if not (report := check(run.instance, solution)).legal:
        raise InternalFaultError(f"the improved plan is not legal: {next(report.findings())}")
    steps_taken = steps_before(terms.instance, given, steps, exchanges)
    improvement = Improvement(run.report.value or Fraction(0), exchanges, steps_taken, terms.is_safeguarded)
    certificate = _of_own_solution(run, tightening, tree, solution, report, is_cut_short, improvement)
    return _with_assumed_ways(certificate, given, tightening)


def _with_assumed_ways(certificate: Certificate, given: Solution, tightening: Tightening) -> Certificate:
    """They explain a gap, so there are none without one."""
    if certificate.gap is not None and certificate.gap <= HAIR:
        return certificate
    return replace(certificate, assumed_ways=assumed_ways(certificate.instance, given, tightening.pool))


def _free_duties(plan: Solution) -> list[Duty]:
    return [column.duty for column in plan.columns if column.value and not column.fixed]


def _planning_share(run: JobContext) -> float:
    """Of the time that is left after tightening."""
    return 0.5 if run.options.prove == "optimal" else 0.85


def _tightening(run: JobContext) -> Tightening:
    return Tightening(
        ColumnPool(run.rest), LabelPricer(run.costs, run.labels, run.options.workers), run.fixed_cost, run.progress
    )


def _tightened(run: JobContext, solution: Solution, needed: Fraction | None, reach: float, share: float) -> Tightening:
    tightening = _tightening(run)
    duties = {column.duty for column in solution.columns if column.duty.type != TRIPPER and not column.waived}
    usable = sorted(duty for duty in duties if all(name in run.rest.elements for name in duty.elements))
    costs = run.costs.for_gains_up_to(
        max((d.evaluation.cost or Fraction(0) for d in run.report.duties), default=Fraction(0))
    )
    tightening.pool.add((d, costs.uncapped(d, legal_cost(costs.instance, d) or Fraction(0))) for d in usable)
    try:
        tightening.run(solution.duals, needed, run.stop, share, reach)
    except NoLegalPlanError as error:
        if run.rest is run.instance:
            raise
        raise NoLegalPlanError(f"{error} This holds given the fixed duties.") from None
    return tightening


def _of_own_solution(
    run: JobContext,
    tightening: Tightening,
    tree: Tree | None,
    solution: Solution,
    report: CheckReport,
    is_cut_short: bool,
    improvement: Improvement | None = None,
) -> Certificate:
    """The solution takes the duals with it. A search for it that was cut short has lost nothing if it is optimal."""
    certificate = replace(_certificate(run, tightening, solution, report), improvement=improvement)
    certificate = with_tree(certificate, tree, tightening) if tree and solution.is_plan else certificate
    if is_cut_short and not certificate.stopped_by and not (solution.is_plan and certificate.gap == 0):
        certificate = replace(certificate, stopped_by=run.stop.reason or "time limit")
    duals = {row: certificate.duals.get(row, Fraction(0)) for row in run.instance.rows}
    return replace(certificate, solution=replace(solution, duals=duals))


def _certificate(run: JobContext, tightening: Tightening, solution: Solution, report: CheckReport) -> Certificate:
    pool = tightening.pool

    def proven(candidate: Candidate) -> Certificate:
        # Among duties of equal reduced cost, those that the master's solution uses most are the ones to suggest.
        reduced = np.round(pool.reduced_costs(pool.as_floats(candidate.duals)), 4)
        duties, best = list(pool.costs), np.lexsort((-pool.values, reduced))
        lacking = (duties[column] for column in best if duties[column] not in in_use)
        return run.certificate(solution, report, candidate.duals, candidate.known, islice(lacking, run.options.suggest))

    in_use = {column.duty for column in solution.columns if column.value}
    certificate = proven(first := tightening.most_promising)
    if first is not tightening.best and certificate.lower_bound < run.fixed_cost + tightening.best.bound:
        certificate = proven(tightening.best)
    ceiling = tightening.feasible_value and max(certificate.lower_bound, run.fixed_cost + tightening.feasible_value)
    return replace(
        certificate,
        stopped_by=tightening.stopped_by or certificate.stopped_by,
        gap_at_least=certificate.rmlp_value / ceiling - 1 if ceiling else Fraction(0),
        rounds=tuple(tightening.rounds),
    )
