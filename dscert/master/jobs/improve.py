"""`improve`: a cheaper plan than the given one, the exchanges that lead to it, and its certificate."""

from dscert.bound.assembly import build_certificate
from dscert.bound.context import JobInput
from dscert.bound.findings import Findings
from dscert.certificate.claims import Certificate, Improvement, with_exchanges
from dscert.errors import InternalFaultError
from dscert.legality import check
from dscert.master.improving.exchanges import ExchangeFinder
from dscert.master.improving.search import ImprovedPlans, ImprovingSearch
from dscert.master.improving.terms import Terms
from dscert.master.jobs.assumptions import assumed_ways
from dscert.master.jobs.phases import JobPhases
from dscert.master.planning.archive import total_cost
from dscert.master.tree.search import Tree
from dscert.master.tuning import Tuning
from dscert.model import Duty


def improve_plan(job_input: JobInput, tuning: Tuning, most_changed: int | None) -> Certificate:
    given = job_input.given
    assert given is not None
    phases = JobPhases(job_input, tuning)
    context = phases.context
    phases.tighten_from(given, tuning.time_shares.tightening_before_planning)

    terms = Terms(context.instance, context.remaining, given)
    if most_changed is not None and most_changed >= len(terms.given):
        most_changed = None
    stop = phases.planning_stop()
    start = phases.planning_start()
    search = None
    plans = ImprovedPlans(terms.given, {})
    if most_changed != 0 and total_cost(context.remaining, terms.given) > start.least_cost:
        search = ImprovingSearch(start, terms, most_changed, stop)
        plans = search.run(stop)
    is_cut_short = stop.due
    plan, tree = _branch(phases, terms, plans.best, may_change_all=most_changed is None)
    proof = phases.prove_best_duals()

    if search and not (spare := phases.spare_stop()).due:
        if most_changed is not None:
            plans = search.go_on(spare, context.stop)
            plan = plans.best
            if tree:
                tree.offer(plan)
        elif (better := phases.search_in_spare_time(search.start, search.archive, plan, tree, spare)) is not plan:
            plans = search.with_plan(better, context.stop)
            plan = plans.best
        is_cut_short = is_cut_short or phases.is_interrupted

    finder = ExchangeFinder(terms.instance, given, phases.master.highs, tuning.improving)
    exchanges = finder.exchanges_to(plan)
    solution = with_exchanges(given, exchanges)
    report = check(context.instance, solution)
    if not report.legal:
        raise InternalFaultError(f"the improved plan is not legal: {next(report.findings())}")
    on_the_way = finder.steps_before(exchanges, plans.by_changes)

    findings = Findings(
        solution=solution,
        report=report,
        proof=proof,
        suggestions=phases.suggestions(solution, proof),
        tightening=phases.tightening.outcome(),
        tree=tree.outcome() if tree else None,
        assumed_ways=assumed_ways(context.instance, given, phases.master.pool),
        is_solution_new=True,
        is_planning_cut_short=is_cut_short,
        improvement=Improvement(context.given_cost, exchanges, on_the_way, terms.is_safeguarded),
    )
    return build_certificate(context, findings)


def _branch(phases: JobPhases, terms: Terms, plan: list[Duty], may_change_all: bool) -> tuple[list[Duty], Tree | None]:
    """The tree knows only the rules. A better plan that it finds is taken if it happens to keep the terms too."""
    certified_cost = None
    is_search_of_rules = may_change_all and terms.are_the_rules
    if not is_search_of_rules:
        certified_cost = phases.context.fixed_cost + total_cost(phases.context.remaining, plan)
    tree = phases.branch(plan, certified_cost, phases.branching_reach(is_plan=True), is_resumed=is_search_of_rules)
    if tree and tree.plan is not None and may_change_all and terms.are_kept_by(tree.plan):
        return tree.plan, tree
    return plan, tree
