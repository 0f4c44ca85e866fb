"""The main jobs: certify a solution, find one, and improve a plan. Depots that share nothing are run apart."""

from functools import partial

from dscert.apart.jobs import ByDepot
from dscert.bound.context import JobContext
from dscert.bound.formulas import on_grid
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
    options = options or Options()
    by_depot = ByDepot(instance, solution, options, stop, progress)
    if solution.duals is not None and not options.tighten and options.prove != "optimal":
        return by_depot.certify(_certify_given_duals, solution, may_end_early=False)
    return by_depot.certify(_certify_tightened, solution, may_end_early=True)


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
    return ByDepot(instance, None, options or Options(), stop, progress).solve(partial(_solve, integer))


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
    if change is not None and change < 0:
        raise InputError(Problem("", f"cannot change {change} duties", "Give a number from 0 up"))
    if flawed := next((column for column in plan.columns if not Solution((column,)).is_plan), None):
        message = f"duty {flawed.id} is a tripper or has a value other than 0 or 1, so this is no plan to improve"
        raise InputError(Problem("", message, "Make one with `dscert solve --integer`"))
    return ByDepot(instance, plan, options or Options(), stop, progress).improve(
        partial(_improve, change), plan, change
    )


def _certify_given_duals(
    solution: Solution, instance: Instance, options: Options, stop: Stop, progress: Progress | None
) -> Certificate:
    run = JobContext(instance, solution, options, stop, progress)
    return run.checked(run.certificate(solution, run.report, on_grid(run.rest, solution.duals or {})))


def _certify_tightened(
    solution: Solution, instance: Instance, options: Options, stop: Stop, progress: Progress | None
) -> Certificate:
    run = JobContext(instance, solution, options, stop, progress)
    from dscert.master.jobs import certify_tightened  # given duals need no HiGHS

    return run.checked(certify_tightened(run, solution))


def _solve(integer: bool, instance: Instance, options: Options, stop: Stop, progress: Progress | None) -> Certificate:
    from dscert.master.jobs import solve_from_nothing

    run = JobContext(instance, None, options, stop, progress)
    return run.checked(solve_from_nothing(run, integer or options.prove == "optimal"))


def _improve(
    change: int | None, plan: Solution, instance: Instance, options: Options, stop: Stop, progress: Progress | None
) -> Certificate:
    from dscert.master.jobs import improve_plan

    run = JobContext(instance, plan, options, stop, progress)
    return run.checked(improve_plan(run, plan, change))
