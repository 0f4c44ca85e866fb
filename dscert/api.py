"""The two main jobs: certify a solution, and find one."""

import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from dscert.bound.formulas import best_bound, dual_value, duty_cap, on_grid, ratio_bound
from dscert.bound.proof import Known, prove
from dscert.bound.savings import find_savings
from dscert.certificate.claims import Certificate, Round
from dscert.errors import IllegalSolutionError, InputError, InternalFaultError, Problem
from dscert.legality import CheckReport, check
from dscert.model import Duals, Duty, Instance, Solution
from dscert.model.fixing import without_fixed
from dscert.options import Options, Progress, Stop
from dscert.pricing.labels import LabelEngine
from dscert.pricing.prices import Costs, Prices

LARGE_DELTA = Fraction(1, 10)


def certify(
    instance: Instance,
    solution: Solution,
    options: Options | None = None,
    *,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Certificate:
    """Check the solution and prove a bound from its duals. A solution with no duals is tightened."""
    run = _Run(instance, solution, options or Options(), stop, progress)
    return run.certificate(solution, run.report, solution.duals or {})


class _Run:
    def __init__(
        self, instance: Instance, solution: Solution, options: Options, stop: Stop | None, progress: Progress | None
    ) -> None:
        if options.engine == "labels" and options.relaxation != "exact":
            remedy = "Leave out one of the two options."
            raise InputError(Problem("", f"--engine labels is exact, so it has no level {options.relaxation}", remedy))
        self.began = time.perf_counter()
        self.instance, self.options = instance, options
        self.stop, self.progress = Stop(options.time_limit, stop), progress or (lambda *_: None)
        self.report = check(instance, solution)
        if not self.report.legal:
            raise IllegalSolutionError("\n".join(self.report.findings()))
        self.rest = without_fixed(instance, [column.duty for column in solution.columns if column.fixed])
        self.costs, self.labels = Costs(self.rest), LabelEngine(options)
        self.notes: list[str] = []

    def certificate(
        self, solution: Solution, report: CheckReport, duals: Duals, known: Known | None = None, rounds: Sequence[Round] = ()
    ) -> Certificate:
        duals = on_grid(self.rest, duals)
        prices = Prices(self.costs, duals)
        proof = prove(prices, self.options, self.labels, self.stop, self.progress, known)
        value, cap = dual_value(self.rest, duals), duty_cap(self.rest)
        fixed = sum((duty.evaluation.cost or 0 for duty in report.duties if duty.column.fixed), Fraction(0))
        witnesses = [result.witness for result in proof.relaxations if result.witness]
        cost = report.value
        assert cost is not None
        best_case = fixed + ratio_bound(value, proof.ratio_at_least if cap is None else Fraction(1))
        return Certificate(
            instance=self.instance,
            solution=solution,
            options=self.options,
            stopped_by=proof.stopped_by,
            tightened=known is not None,
            rmlp_value=cost,
            fixed_cost=fixed,
            duals=duals,
            dual_value=value,
            delta=None if proof.ratio is None else proof.ratio - 1,
            rcsp_lower_bound=fixed + ratio_bound(value, proof.ratio),
            duty_cap=cap,
            least_reduced_cost=proof.least_reduced_cost,
            lower_bound=fixed + best_bound(value, proof.ratio, cap, proof.least_reduced_cost),
            gap_at_least=cost / best_case - 1 if best_case else Fraction(0),
            witness=max(witnesses, key=lambda w: (w.cost == 0, w.gain / (w.cost or 1)), default=None),
            relaxations=proof.relaxations,
            rounds=tuple(rounds),
            savings=find_savings(self.rest, report, duals, proof.ratio, [w.duty for w in witnesses], self.options.suggest),
            notes=tuple(self.notes),
            seconds=time.perf_counter() - self.began,
        )
