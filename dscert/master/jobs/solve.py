"""`solve`: the master LP's optimum from nothing, and a plan if one is asked for."""

from dataclasses import replace
from fractions import Fraction
from itertools import chain

from dscert.bound.assembly import build_certificate
from dscert.bound.context import JobInput
from dscert.bound.findings import Findings
from dscert.bound.proof import Proof
from dscert.certificate.claims import Certificate
from dscert.errors import NoLegalPlanError, NoSolutionFoundError
from dscert.legality import CheckReport, check
from dscert.master.generation.no_plan import NO_WHOLE_PLAN
from dscert.master.jobs.phases import JobPhases
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.budget import free_duties
from dscert.master.planning.search import PlanSearch, rough_plan
from dscert.master.planning.solutions import as_solution, fractional_solutions
from dscert.master.tuning import Tuning
from dscert.model import Duals, Duty, Solution


def solve_from_nothing(job_input: JobInput, tuning: Tuning, wants_plan: bool) -> Certificate:
    phases = JobPhases(job_input, tuning)
    findings = _with_plan(phases) if wants_plan else _with_fractions(phases)
    return build_certificate(phases.context, findings)


def _with_fractions(phases: JobPhases) -> Findings:
    phases.tightening.run(None, phases.master.tuning.time_shares.tightening)
    solution, report = _best_legal_solution(phases, None, wants_plan=False)
    return _findings(phases, solution, report, phases.prove_best_duals())


def _with_plan(phases: JobPhases) -> Findings:
    tuning = phases.master.tuning
    fallback = _tighten_with_rough_plan(phases)
    start, stop = phases.planning_start(), phases.planning_stop()
    archive = ColumnArchive.of(phases.master, fallback or ())
    plan = PlanSearch(start, archive, fallback).run(
        tuning.planning.patience, stop, tuning.time_shares.first_neighbourhoods
    )
    is_cut_short = stop.due
    tree = phases.branch(plan, None, phases.branching_reach(is_plan=True), is_resumed=True)
    if tree:
        if all(leaf.bound is None for leaf in tree.outcome().leaves):
            raise NoLegalPlanError(NO_WHOLE_PLAN)
        plan = tree.plan

    solution, report = _best_legal_solution(phases, plan, wants_plan=True)
    proof = phases.prove_best_duals()
    if solution.is_plan and not (spare := phases.spare_stop()).due:
        plan = phases.search_in_spare_time(start, archive, free_duties(solution), tree, spare)
        is_cut_short = is_cut_short or phases.is_interrupted
        solution, report = _best_legal_solution(phases, plan, wants_plan=True)
    findings = _findings(phases, solution, report, proof)
    return replace(findings, tree=tree.outcome() if tree else None, is_planning_cut_short=is_cut_short)


def _findings(phases: JobPhases, solution: Solution, report: CheckReport, proof: Proof) -> Findings:
    return Findings(
        solution=solution,
        report=report,
        proof=proof,
        suggestions=phases.suggestions(solution, proof),
        tightening=phases.tightening.outcome(),
        is_solution_new=True,
    )


def _tighten_with_rough_plan(phases: JobPhases) -> list[Duty] | None:
    """Returns that plan, if one was found."""
    master = phases.master
    params = master.tuning.planning
    plan = None

    def plan_early(duals: Duals) -> None:
        nonlocal plan
        is_due = len(phases.tightening.rounds) in params.rough_plan_rounds
        if is_due and not plan and master.pool.row_count > params.neighbourhood_rows:
            plan = rough_plan(master, duals, phases.context.progress, phases.context.stop)

    phases.tightening.run(None, master.tuning.time_shares.tightening_before_planning, after_round=plan_early)
    return plan


def _best_legal_solution(phases: JobPhases, plan: list[Duty] | None, wants_plan: bool) -> tuple[Solution, CheckReport]:
    """The plan, or else the first of the fractional solutions that the evaluator accepts."""
    master = phases.master
    tightening = phases.tightening
    plans = [] if plan is None else [[(duty, Fraction(1)) for duty in plan]]
    fractional = fractional_solutions(
        master,
        master.pool.as_floats(tightening.best.duals),
        is_optimal=not tightening.stopped_by and not wants_plan,
        stop=phases.context.stop.share(master.tuning.time_shares.fractional_solution),
    )
    for values in chain(plans, fractional):
        solution = as_solution(master.pool, values)
        report = check(phases.context.instance, solution)
        if report.legal:
            return solution, report
    cause = f" ({tightening.stopped_by})" if tightening.stopped_by else ""
    raise NoSolutionFoundError(f"The run ended{cause} with no solution that meets the base constraints.")
