"""One run: what its steps share, and the certificate at its end."""

import time
from collections.abc import Iterable
from fractions import Fraction
from functools import partial

from dscert.bound.formulas import best_bound, dual_value, duty_cap, ratio_bound
from dscert.bound.progress import GapProgress
from dscert.bound.proof import Known, Proof, prove
from dscert.bound.savings import find_savings
from dscert.certificate.claims import FITTED_NOTE, Certificate
from dscert.errors import IllegalSolutionError, InputError, InternalFaultError, Problem
from dscert.legality import CheckReport, check
from dscert.model import Duals, Duty, Instance, Solution
from dscert.model.fixing import without_fixed
from dscert.model.text import decimal_text
from dscert.options import Options
from dscert.pricing.costs import Costs
from dscert.pricing.labels import LabelEngine
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.stop import Progress, Stop
from dscert.runtime.workers import run_tasks

LARGE_RATIO = Fraction(11, 10)
LINKS_OF_A_SLOW_CERTIFICATE = 1_000_000
WRITING_OVER_SETTING_OUT = 8  # hashing and writing take so many times as long, which the search then leaves
NEGATIVE_NOTE = (
    "The value of the duals is negative, so they prove nothing. If the master was solved as a maximum, their signs are "
    "the wrong way round: --negate-duals turns them."
)


class JobContext:
    """`rest` is the instance without the given solution's fixed duties.

    `plan_costs` are those of legal plans that it has met on the way.
    """

    def __init__(
        self, instance: Instance, given: Solution | None, options: Options, stop: Stop | None, progress: Progress | None
    ) -> None:
        if options.engine == "labels" and options.relaxation != "exact":
            message = f"--engine labels is exact, so it has no --relaxation {options.relaxation}"
            raise InputError(Problem("", message, "Leave out one of the two"))
        self.began = time.perf_counter()
        self.instance, self.options = instance, options
        self.stop, self.progress = Stop(options.time_limit, stop), GapProgress(progress)
        self.report = CheckReport((), ()) if given is None else check(instance, given)
        if not self.report.legal:
            raise IllegalSolutionError("\n".join(self.report.findings()))
        self.progress.cost = None if given is None else self.report.value
        fixed = [duty for duty in self.report.duties if duty.column.fixed]
        self.fixed_cost = Fraction(sum(duty.evaluation.cost or 0 for duty in fixed))
        self.rest = without_fixed(instance, [duty.column.duty for duty in fixed])
        self.plan_costs: list[Fraction] = []
        self.costs, self.labels = Costs(self.rest), LabelEngine(options)
        if self.stop.seconds_left is not None and len(instance.links) > LINKS_OF_A_SLOW_CERTIFICATE:
            writing = WRITING_OVER_SETTING_OUT * (time.perf_counter() - self.began)
            self.stop = Stop(self.stop.seconds_left - writing, self.stop)

    def certificate(
        self,
        solution: Solution,
        report: CheckReport,
        duals: Duals,
        known: Known | None = None,
        candidates: Iterable[Duty] = (),
    ) -> Certificate:
        """Prove what these very duals show. `known` comes with duals that were tightened, as may duties to suggest."""
        duals = {row: duals.get(row, Fraction(0)) for row in self.rest.rows}
        prices = Prices(self.costs, duals)
        proof = prove(prices, self.options, self.labels, self.stop, self.progress, known)
        value, cap, fixed, cost = dual_value(self.rest, duals), duty_cap(self.rest), self.fixed_cost, report.value
        assert cost is not None
        witnesses = [result.witness for result in proof.relaxations if result.witness]
        bound = fixed + best_bound(value, proof.ratio, cap, proof.least_reduced_cost)
        best_case = max(bound, fixed + ratio_bound(value, proof.ratio_at_least if cap is None else Fraction(1)))
        candidates = [*candidates, *(witness.duty for witness in witnesses)]
        if known is None and self.options.may_use_labels and self.options.suggest > Options.suggest:
            candidates += self._more_duties(prices)  # the witnesses are enough for the usual few
        savings = find_savings(self.rest, report, duals, proof.ratio, candidates, self.options.suggest)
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
            lower_bound=bound,
            gap_at_least=cost / best_case - 1 if best_case else Fraction(0),
            witness=max(witnesses, key=lambda duty: duty.rank, default=None),
            relaxations=proof.relaxations,
            rounds=(),
            savings=savings,
            notes=tuple(self._notes(prices, proof, known is not None)),
            seconds=time.perf_counter() - self.began,
            waivers=report.waivers,
            link_warnings=self.instance.link_warnings,
            known_report=report,
            reduced_cost_proved_by=proof.reduced_cost_proved_by,
        )

    def checked(self, certificate: Certificate) -> Certificate:
        """The last step of every run. Only plans count: fractions may miss a row by the tolerance, and so cost less."""
        costs = [*self.plan_costs, certificate.rmlp_value] if certificate.solution.is_plan else self.plan_costs
        if costs and min(costs) < certificate.lower_bound:
            raise InternalFaultError(
                f"a legal plan costs {decimal_text(min(costs))}, less than the bound of "
                f"{decimal_text(certificate.lower_bound, rounding='up')} that was held to be proven"
            )
        return certificate

    def _more_duties(self, prices: Prices) -> list[Duty]:
        found: list[Duty] = []

        def search(relaxation: Relaxation, stop: Stop) -> None:
            found.extend(self.labels.cheap_duties(prices, relaxation, self.options.suggest, stop))

        types = prices.instance.rules.duty_types.values()
        run_tasks([partial(search, Relaxation(duty_type)) for duty_type in types], self.options.workers, self.stop)
        return list(found)

    def _notes(self, prices: Prices, proof: Proof, tightened: bool) -> Iterable[str]:
        yield from self.instance.link_warnings
        if self.instance.rules.fitted:
            yield FITTED_NOTE
        is_large = proof.ratio_at_least is None or proof.ratio_at_least > LARGE_RATIO
        if not tightened and dual_value(self.rest, prices.duals) < 0:
            yield NEGATIVE_NOTE
        elif is_large and not tightened and self.options.relaxation == "exact":
            yield "Delta is large, so these duals prove little, as simplex duals often do. --tighten finds better ones."
        if self.options.proves_twice and not proof.stopped_by and not proof.is_proven_twice:
            why = f"was stopped ({self.stop.reason})" if self.stop.due else "met its limit of work or memory"
            yield f"Delta is proven, but its second proof {why}. `dscert verify --method cpsat` has no work limit."
        if prices.costs.rounded:
            yield "Costs have too many decimals for 64-bit integers. Rounding them down has only lowered the bound."
