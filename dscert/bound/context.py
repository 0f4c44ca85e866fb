"""What all steps of one job share."""

import time
from fractions import Fraction
from typing import NamedTuple

from dscert.bound.progress import GapProgress
from dscert.errors import IllegalSolutionError, InputError, Problem
from dscert.legality import CheckReport, check
from dscert.model import TRIPPER, Column, Instance, Solution
from dscert.model.fixing import without_fixed
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.labels import LabelEngine
from dscert.pricing.parameters import PricingParams
from dscert.runtime.stop import Progress, Stop

LINKS_OF_A_SLOW_CERTIFICATE = 1_000_000
WRITING_OVER_SETTING_OUT = 8  # hashing and writing take this many times as long as setting out on a job


class JobInput(NamedTuple):
    """What a job is given. The instance is a whole one, or the share of some depots."""

    instance: Instance
    given: Solution | None
    options: Options
    stop: Stop | None
    progress: Progress | None
    pricing: PricingParams = PricingParams()
    fixed: tuple[Column, ...] = ()  # where no solution is given: legal or waived duties that every plan must hold


class JobContext:
    """It checks the given solution, and sets its fixed duties aside. All searches work on the `remaining` instance.

    Raises `IllegalSolutionError` if that solution is not legal.
    """

    def __init__(self, job_input: JobInput) -> None:
        instance, given, options, stop, progress, pricing, held = job_input
        if options.engine == "labels" and not options.keeps_all_rules:
            message = f"--engine labels is exact, so it has no --relaxation {options.level}"
            raise InputError(Problem("", message, "Leave out one of the two"))
        self._began = time.perf_counter()
        self.stop = Stop(options.time_limit, stop)
        self.instance = instance
        self.options = options
        self.report = _report_of_duties(instance, held) if given is None else legal_report(instance, given)
        self.progress = GapProgress(progress, cost=None if given is None else self.report.value)
        fixed = [duty for duty in self.report.duties if duty.column.fixed]
        self.fixed_cost = Fraction(sum(duty.evaluation.cost or 0 for duty in fixed))
        self.remaining = without_fixed(instance, [duty.column.duty for duty in fixed])
        self.costs = Costs(self.remaining)
        self.pricing = pricing
        self.labels = LabelEngine(options, pricing.labels)
        seconds_left = self.stop.seconds_left
        if seconds_left is not None and len(instance.links) > LINKS_OF_A_SLOW_CERTIFICATE:
            self.stop = Stop(seconds_left - WRITING_OVER_SETTING_OUT * self.seconds, self.stop)

    @property
    def seconds(self) -> float:
        """How long the job has taken so far."""
        return time.perf_counter() - self._began

    @property
    def given_cost(self) -> Fraction:
        return self.report.value or Fraction(0)

    @property
    def dearest_given_duty(self) -> Fraction | None:
        """Its cost, or None if no duty was given."""
        return max((duty.evaluation.cost or Fraction(0) for duty in self.report.duties), default=None)


def legal_report(instance: Instance, given: Solution) -> CheckReport:
    for column in given.columns:
        if column.fixed and (column.value != 1 or column.duty.type == TRIPPER):  # its whole cost enters the bound
            message = f"the duty {column.id} is fixed or waived, but is a tripper or has a value other than 1"
            raise InputError(Problem("", message, "Give it the value 1, or do not fix it"))
    report = check(instance, given)
    if not report.legal:
        raise IllegalSolutionError("\n".join(report.findings()))
    return report


def _report_of_duties(instance: Instance, columns: tuple[Column, ...]) -> CheckReport:
    """They are no whole solution, so the rows are not held against them."""
    report = CheckReport(check(instance, Solution(columns)).duties if columns else (), ())
    if not report.legal:
        raise IllegalSolutionError("\n".join(report.findings()))
    return report
