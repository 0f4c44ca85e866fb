"""`certify` with tightening: find better duals than the given ones, and branch if the solution is a plan."""

from dscert.bound.assembly import build_certificate
from dscert.bound.context import JobInput
from dscert.bound.findings import Findings
from dscert.certificate.claims import Certificate
from dscert.master.generation.tightening import Goal
from dscert.master.jobs.assumptions import assumed_ways
from dscert.master.jobs.phases import JobPhases
from dscert.master.planning.budget import free_duties
from dscert.master.tuning import Tuning


def certify_tightened(job_input: JobInput, tuning: Tuning) -> Certificate:
    solution = job_input.given
    assert solution is not None
    phases = JobPhases(job_input, tuning)
    context = phases.context
    reach = phases.branching_reach(solution.is_plan)
    goal = None
    if context.options.max_gap is not None:
        goal = Goal(context.given_cost / (1 + context.options.max_gap) - context.fixed_cost, reach)

    phases.tighten_from(solution, tuning.time_shares.tightening, goal)
    tree = phases.branch(free_duties(solution) if solution.is_plan else None, context.given_cost, reach)
    proof = phases.prove_best_duals()

    findings = Findings(
        solution=solution,
        report=context.report,
        proof=proof,
        suggestions=phases.suggestions(solution, proof),
        tightening=phases.tightening.outcome(),
        tree=tree.outcome() if tree else None,
        assumed_ways=assumed_ways(context.instance, solution, phases.master.pool),
    )
    return build_certificate(context, findings)
