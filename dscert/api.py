"""The main jobs: certify a solution, find one, and improve a plan."""

from dscert.bound.formulas import on_grid
from dscert.bound.run import Run
from dscert.certificate.claims import Certificate
from dscert.errors import InputError, Problem
from dscert.model import Instance, Solution
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop


def certify(
    instance: Instance,
    solution: Solution,
    options: Options | None = None,
    *,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Certificate:
    """Check the solution and prove a bound from its duals. One with no duals is tightened, as for `prove="optimal"`.

    Raises `IllegalSolutionError`, and when tightening `NoLegalPlanError`.
    """
    run = Run(instance, solution, options or Options(), stop, progress)
    if solution.duals is not None and not run.options.tighten and run.options.prove != "optimal":
        return run.checked(run.certificate(solution, run.report, on_grid(run.rest, solution.duals)))
    from dscert.master.jobs import certify_tightened  # only this needs HiGHS

    return run.checked(certify_tightened(run, solution))


def solve(
    instance: Instance,
    options: Options | None = None,
    *,
    integer: bool = False,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Certificate:
    """Solve the master problem from nothing, and with `integer` or `prove="optimal"` go on to a plan.

    The certificate holds the solution.
    Raises `NoLegalPlanError`, or `NoSolutionFoundError` if the run ends before it has either a solution or that proof.
    """
    from dscert.master.jobs import solve_from_nothing

    run = Run(instance, None, options or Options(), stop, progress)
    return run.checked(solve_from_nothing(run, integer or run.options.prove == "optimal"))


def improve(
    instance: Instance,
    plan: Solution,
    options: Options | None = None,
    *,
    change: int | None = None,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Certificate:
    """The certificate of a legal plan that is no dearer, and lacks at most `change` of the given duties.

    Its `improvement` holds the exchanges. Raises `IllegalSolutionError`, or `InputError` if the solution is no plan.
    """
    from dscert.master.jobs import improve_plan

    if change is not None and change < 0:
        raise InputError(Problem("", f"cannot change {change} duties", "Give a number from 0 up"))
    if flawed := next((column for column in plan.columns if not Solution((column,)).is_plan), None):
        message = f"duty {flawed.id} is a tripper or has a value other than 0 or 1, so this is no plan to improve"
        raise InputError(Problem("", message, "Make one with `dscert solve --integer`"))
    run = Run(instance, plan, options or Options(), stop, progress)
    return run.checked(improve_plan(run, plan, change))
