"""The main jobs: certify a solution, find one, and improve a plan. Depots that share nothing are run apart.

The jobs of `master/` are imported only when they run, so that certifying given duals does not load HiGHS.
`tuning` is for tests and benchmarks. Its fields may change in any release.
"""

from functools import partial

from dscert.apart.jobs import ByDepot
from dscert.bound.context import JobInput
from dscert.bound.given_duals import certify_given_duals
from dscert.certificate.claims import Certificate
from dscert.errors import InputError, Problem
from dscert.master.tuning import Tuning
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
    tuning: Tuning | None = None,
) -> Certificate:
    """Check the solution and prove a bound from its duals. One with no duals is tightened, as for `prove="optimal"`.

    Raises `IllegalSolutionError`, and when tightening `NoLegalPlanError`.
    """
    options = options or Options()
    tuning = tuning or Tuning()
    by_depot = ByDepot(JobInput(instance, solution, options, stop, progress, tuning.pricing))
    if solution.duals is not None and not options.tighten and options.prove != "optimal":
        return by_depot.certify(certify_given_duals, may_end_early=False)

    from dscert.master.jobs.certify import certify_tightened

    return by_depot.certify(partial(certify_tightened, tuning=tuning), may_end_early=True)


def solve(
    instance: Instance,
    options: Options | None = None,
    *,
    integer: bool = False,
    stop: Stop | None = None,
    progress: Progress | None = None,
    tuning: Tuning | None = None,
) -> Certificate:
    """Solve the master problem from nothing, and with `integer` or `prove="optimal"` go on to a plan.

    The certificate holds the solution.
    Raises `NoLegalPlanError`, or `NoSolutionFoundError` if the run ends before it has either a solution or that proof.
    """
    from dscert.master.jobs.solve import solve_from_nothing

    options = options or Options()
    tuning = tuning or Tuning()
    job = partial(solve_from_nothing, tuning=tuning, wants_plan=integer or options.prove == "optimal")
    return ByDepot(JobInput(instance, None, options, stop, progress, tuning.pricing)).solve(job)


def improve(
    instance: Instance,
    plan: Solution,
    options: Options | None = None,
    *,
    change: int | None = None,
    stop: Stop | None = None,
    progress: Progress | None = None,
    tuning: Tuning | None = None,
) -> Certificate:
    """The certificate of a legal plan that is no dearer, and lacks at most `change` of the given duties.

    Its `improvement` holds the exchanges. Raises `IllegalSolutionError`, or `InputError` if the solution is no plan.
    """
    from dscert.master.jobs.improve import improve_plan

    if change is not None and change < 0:
        raise InputError(Problem("", f"cannot change {change} duties", "Give a number from 0 up"))
    if flawed := next((column for column in plan.columns if not Solution((column,)).is_plan), None):
        message = f"duty {flawed.id} is a tripper or has a value other than 0 or 1, so this is no plan to improve"
        raise InputError(Problem("", message, "Make one with `dscert solve --integer`"))
    tuning = tuning or Tuning()
    job = partial(improve_plan, tuning=tuning, most_changed=change)
    return ByDepot(JobInput(instance, plan, options or Options(), stop, progress, tuning.pricing)).improve(job, change)
