"""The job that needs no master problem: certify a solution by the duals that come with it."""

from dscert.bound.assembly import build_certificate
from dscert.bound.context import JobContext, JobInput
from dscert.bound.findings import Findings, TreeOutcome
from dscert.bound.formulas import on_grid
from dscert.bound.proof import prove
from dscert.bound.searches import cheap_duties
from dscert.certificate.claims import Certificate
from dscert.model.grids import cost_grid
from dscert.options import DEFAULT_SUGGESTIONS


def certify_given_duals(job_input: JobInput, rounds_up: bool = False) -> Certificate:
    """If it `rounds_up` to the cost grid, the bound is one on plans alone, as that of a tree with no branches."""
    solution = job_input.given
    assert solution is not None and solution.duals is not None
    context = JobContext(job_input)
    proof = prove(context, on_grid(context.remaining, solution.duals))
    # The proof's witnesses are enough for the default number of suggestions.
    wants_more = context.options.suggest > DEFAULT_SUGGESTIONS and context.options.labels_search_first
    suggestions = cheap_duties(context, proof.prices) if wants_more else []
    tree = TreeOutcome((), cost_grid(context.remaining), best_cost=None, stopped_by=None) if rounds_up else None
    findings = Findings(solution=solution, report=context.report, proof=proof, suggestions=suggestions, tree=tree)
    return build_certificate(context, findings)
