"""`solve`: the master LP's optimum from nothing, and a plan if one is asked for."""

from fractions import Fraction
from itertools import chain

from dscert.bound.assembly import build_certificate
from dscert.bound.context import JobInput
from dscert.bound.findings import Findings
from dscert.certificate.claims import Certificate
from dscert.errors import NoLegalPlanError, NoSolutionFoundError
from dscert.legality import CheckReport, check
from dscert.master.generation.no_plan import NO_WHOLE_PLAN
from dscert.master.jobs.phases import JobPhases
from dscert.master.planning.archive import ColumnArchive
from dscert.master.planning.search import PlanSearch, rough_plan
from dscert.master.planning.solutions import as_solution, fractional_solutions
from dscert.master.tuning import Tuning
from dscert.model import Duals, Duty, Solution


def solve_from_nothing(job_input: JobInput, tuning: Tuning, wants_plan: bool) -> Certificate:
    phases = JobPhases(job_input, tuning)
    plan = None
    tree = None
    is_cut_short = False
    if wants_plan:
        plan, is_cut_short = _tighten_and_plan(phases)
        tree = phases.branch(plan, None, phases.branching_reach(is_plan=True))
    else:
        phases.tightening.run(None, tuning.time_shares.tightening)
    outcome = tree.outcome() if tree else None
    if outcome and all(leaf.bound is None for leaf in outcome.leaves):
        raise NoLegalPlanError(NO_WHOLE_PLAN)

    solution, report = _best_legal_solution(phases, tree.plan if tree else plan, wants_plan)
    proof = phases.prove_best_duals()
    findings = Findings(
        solution=solution,
        report=report,
        proof=proof,
        suggestions=phases.suggestions(solution, proof),
        tightening=phases.tightening.outcome(),
        tree=outcome,
        is_solution_new=True,
        is_planning_cut_short=is_cut_short,
    )
    return build_certificate(phases.context, findings)


def _tighten_and_plan(phases: JobPhases) -> tuple[list[Duty] | None, bool]:
    """Returns the plan if one was found, and whether the search for it was cut short."""
    master = phases.master
    params = master.tuning.planning
    fallback = None

    def plan_early(duals: Duals) -> None:
        nonlocal fallback
        is_due = len(phases.tightening.rounds) in params.rough_plan_rounds
        if is_due and not fallback and master.pool.row_count > params.neighbourhood_rows:
            fallback = rough_plan(master, duals, phases.context.progress, phases.context.stop)

    phases.tightening.run(None, master.tuning.time_shares.tightening_before_planning, after_round=plan_early)
    stop = phases.planning_stop()
    plan = PlanSearch(phases.planning_start(), ColumnArchive.of(master)).run(params.patience, stop)
    return fallback if plan is None else plan, stop.due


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
