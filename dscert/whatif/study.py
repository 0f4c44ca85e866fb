"""Run the job of each depot under the present rules, and then under each set of changed ones."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

from dscert.apart.division import divided, solution_at
from dscert.apart.turns import size_of
from dscert.bound.context import JobInput, legal_report
from dscert.certificate.claims import Certificate
from dscert.errors import NoLegalPlanError
from dscert.legality import evaluate
from dscert.master.jobs.costing.job import Costing, Earlier
from dscert.master.jobs.costing.known_ways import Ways
from dscert.master.jobs.costing.parameters import CostingTuning
from dscert.model import Column, Instance, Solution
from dscert.model.depots import depot_name
from dscert.model.solution import without_stated_costs
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop
from dscert.whatif.answers import Enclosure
from dscert.whatif.breaches import breaches_of
from dscert.whatif.carrying import Carrier, StepCarrier
from dscert.whatif.ranges import AskedChange, CaseRuns
from dscert.whatif.runs import DepotRun, certificate_of, totals_of
from dscert.whatif.strictness import is_as_strict


class Method(NamedTuple):
    """A quick study makes no certificates."""

    options: Options
    tuning: CostingTuning
    is_quick: bool
    trusts_assumed: bool


def has_assumptions(instance: Instance) -> bool:
    return instance.from_plan or any(link.assumed for link in instance.links.values())


class Study:
    """Raises `IllegalSolutionError` or `NoLegalPlanError` for what is wrong under the present rules."""

    def __init__(self, instance: Instance, given: Solution | None, method: Method) -> None:
        if given is not None:
            legal_report(instance, given)
            given = Solution(without_stated_costs(given).columns, given.duals)
        self._instance = instance
        self._given = given
        self._in_use = Carrier(instance, instance).solution(given or Solution(()))
        self._is_plan = given is not None and given.is_plan
        self._method = method
        self._evaluation = cache(partial(evaluate, instance))
        self._runs: list[DepotRun] = []
        self._handed_on: dict[Costing, Earlier] = {}

    @property
    def has_plan(self) -> bool:
        """Under the present rules."""
        return all(run.costing.cost is not None for run in self._runs)

    def run_present(self, stop: Stop, phase: str, progress: Progress) -> None:
        progress = _within(phase, progress)
        shares = divided(self._instance, self._given).shares
        for turn, share in enumerate(shares):
            given = None if self._given is None else solution_at(share, self._given)
            job_input = self._job_input(shares[turn:], stop, progress)._replace(given=given)
            run = DepotRun(share, _fixed_at(share, self._in_use), self._costing(job_input, self._in_use))
            run.costing.start()
            self._finish(run)
            self._runs.append(run)
            self._handed_on[run.costing] = run.costing.handed_on()

    def run_case(self, question: AskedChange, stop: Stop, phase: str, progress: Progress) -> CaseRuns:
        progress = _within(phase, progress)
        instance = question.changed.instance
        carrier = Carrier(self._instance, instance)
        if self._method.is_quick and carrier.has_same_graph:
            carrier = StepCarrier(self._instance, instance, self._evaluation)
        carried = carrier.solution(self._in_use)
        breaches = breaches_of(self._in_use, carrier, self._is_plan)
        if breaches.of_fixed:
            return CaseRuns(question=question, breaches=breaches, no_plan=breaches.of_fixed)
        shown = question.changed.imported_plan or carried
        shares = divided(instance, carried).shares
        untouched = [run for run in self._runs if any(run.is_of(at, _fixed_at(at, carried)) for at in shares)]
        shares = [share for share in shares if not any(run.overlaps(share) for run in untouched)]
        runs = []
        for turn, share in enumerate(shares):
            fixed = _fixed_at(share, carried)
            job_input = self._job_input(shares[turn:], stop, progress)._replace(fixed=fixed)
            runs.append(DepotRun(share, fixed, self._costing(job_input, shown)))
            try:
                self._start_from_present(runs[-1], carrier)
            except NoLegalPlanError as error:
                return CaseRuns(question=question, breaches=breaches, no_plan=_placed(str(error), instance, runs[-1]))
            self._finish(runs[-1])

        replaced = [run for run in self._runs if run not in untouched]
        self._use_spare_time([*replaced, *runs], stop)
        self._offer_to_present(runs, replaced, Carrier(instance, self._instance))
        holds_same_duties = all(column in self._in_use.columns for column in carried.columns if column.fixed)
        return CaseRuns(
            question=question,
            breaches=breaches,
            totals=totals_of(runs),
            replaced=replaced,
            untouched=untouched,
            certificate=self._certificate(instance, [*untouched, *runs], carried),
            is_stricter=holds_same_duties and is_as_strict(instance, self._instance),
            is_looser=holds_same_duties and is_as_strict(self._instance, instance),
        )

    def present(self) -> Enclosure:
        totals = totals_of(self._runs)
        certificate = self._certificate(self._instance, self._runs, self._in_use)
        return Enclosure(totals.bound, totals.cost, totals.duties, totals.stopped_by, certificate)

    def _job_input(self, waiting: Sequence[Instance], stop: Stop, progress: Progress) -> JobInput:
        """For the first share that is waiting, which gets its part of the time by size."""
        its_stop = stop.share(size_of(waiting[0]) / sum(map(size_of, waiting)))
        return JobInput(waiting[0], None, self._method.options, its_stop, progress, self._method.tuning.pricing)

    def _costing(self, job_input: JobInput, shown: Solution) -> Costing:
        return Costing(job_input, self._method.tuning, self._ways(job_input.instance, shown), self._method.is_quick)

    def _ways(self, share: Instance, shown: Solution) -> Ways | None:
        """Only a plan shows that a way can be made."""
        if self._method.trusts_assumed or not has_assumptions(share):
            return None
        for run in self._runs if self._method.is_quick else ():
            if (run.share.elements, run.share.links) == (share.elements, share.links):
                return run.costing.best.ways
        columns = solution_at(share, shown).columns if self._is_plan else ()
        return Ways(share, (column.duty for column in columns if not column.waived))

    def _start_from_present(self, run: DepotRun, carrier: Carrier) -> None:
        forerunners = [present for present in self._runs if present.overlaps(run.share)]
        floor = Fraction(0)
        for present in forerunners:
            if present.holds(run.fixed) and is_as_strict(run.share, present.share):
                floor = present.costing.bound - present.costing.fixed_cost
        earlier = Earlier.joined([self._handed_on[present.costing] for present in forerunners])
        run.costing.start_from(earlier, carrier.costed, floor)

    def _finish(self, run: DepotRun) -> None:
        if not self._method.is_quick:
            run.costing.prove()
        run.costing.release_memory()

    def _use_spare_time(self, runs: Sequence[DepotRun], stop: Stop) -> None:
        """What a time limit leaves after the proofs goes, in even shares, to the runs that have a gap."""
        if self._method.is_quick or stop.seconds_left is None:
            return
        spare = stop.share(self._method.tuning.time_shares.spare)
        waiting = [run.costing for run in runs if run.costing.has_gap]
        for turn, costing in enumerate(waiting):
            if not spare.due:
                costing.use_spare_time(spare.share(1 / (len(waiting) - turn)))

    def _offer_to_present(self, runs: Sequence[DepotRun], replaced: Sequence[DepotRun], back: Carrier) -> None:
        """A plan for the changed rules may keep the present ones too, and be the best that is known there."""
        duties = [duty for run in runs for duty in run.costing.best.duties or ()]
        for present in replaced:
            best = present.costing.best
            plan = [duty for duty in map(back.duty, duties) if duty and duty.parts[0][0] in present.share.elements]
            cost = best.cost
            if cost is None or present.costing.has_gap:
                best.offer(plan)
            if best.cost != cost:
                self._handed_on[present.costing] = present.costing.handed_on()

    def _certificate(self, instance: Instance, runs: Sequence[DepotRun], given: Solution) -> Certificate | None:
        return None if self._method.is_quick else certificate_of(instance, runs, given, self._method.options)


def _fixed_at(share: Instance, solution: Solution) -> tuple[Column, ...]:
    return tuple(column for column in solution_at(share, solution).columns if column.fixed)


def _placed(reason: str, whole: Instance, run: DepotRun) -> str:
    if run.fixed:
        reason += " This holds given the fixed duties."
    return reason if run.share is whole else f"At {depot_name(run.share.rules)}: {reason}"


def _within(phase: str, progress: Progress) -> Progress:
    return lambda doing, done, total: progress(f"{phase}: {doing}", done, total)
