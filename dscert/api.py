"""The two main jobs: certify a solution, and find one."""

from dscert.bound.formulas import on_grid
from dscert.bound.run import Run
from dscert.certificate.claims import Certificate
from dscert.model import Instance, Solution
from dscert.options import Options, Progress, Stop


def certify(
    instance: Instance,
    solution: Solution,
    options: Options | None = None,
    *,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Certificate:
    """Check the solution and prove a bound from its duals. A solution with no duals is tightened.

    Raises `IllegalSolutionError`, and when tightening `NoLegalPlanError`.
    """
    run = Run(instance, solution, options or Options(), stop, progress)
    if solution.duals is not None and not run.options.tighten:
        return run.certificate(solution, run.report, on_grid(run.rest, solution.duals))
    from dscert.master.jobs import certify_tightened  # only this needs HiGHS

    return certify_tightened(run, solution)


def solve(
    instance: Instance,
    options: Options | None = None,
    *,
    integer: bool = False,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Certificate:
    """Solve the master problem from nothing, and with `integer` go on to a plan. The certificate holds the solution.

    Raises `NoLegalPlanError`, or `NoSolutionFoundError` if the run ends before it has either a solution or that proof.
    """
    from dscert.master.jobs import solve_from_nothing

    return solve_from_nothing(Run(instance, None, options or Options(), stop, progress), integer)
