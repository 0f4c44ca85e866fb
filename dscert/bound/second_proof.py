"""The CP-SAT engine proves again what the label search has found. It is told the figure, and nothing else."""

import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from dscert.bound.context import JobContext
from dscert.errors import InternalFaultError
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.dinkelbach import RatioBracket, find_largest_ratio
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks


class SecondProof:
    """A duty that contradicts the first proof raises `InternalFaultError`."""

    def __init__(self, prices: Prices, context: JobContext) -> None:
        self._prices = prices
        self._workers = context.options.workers
        self._stop = context.stop
        self._progress = context.progress
        self._engine = CpSatEngine(context.options, limits_work=True, params=context.pricing.cpsat)

    def prove_ratios(self, brackets: Sequence[RatioBracket]) -> None:
        """Each takes one trial. Where the label search ran out of memory, CP-SAT goes on from its best duty."""
        tasks = [partial(self._prove_ratio, bracket) for bracket in brackets if bracket.lower is not None]
        self._run(tasks, "proving it again")

    def proves_floor(self, floor: Fraction, brackets: Sequence[RatioBracket]) -> bool:
        """Whether it proves that no duty has a reduced cost below the floor."""
        eased = self._prices.with_gains_lowered(-floor)
        proven = []

        def prove(relaxation: Relaxation, stop: Stop) -> None:
            search = self._engine.open(eased, relaxation, Effort())
            finding = search(eased.trial(Fraction(1)), stop)
            for duty, cost in finding.found:
                if cost - self._prices.gain(duty) < floor:
                    raise InternalFaultError(f"CP-SAT finds the {duty.type} duty {duty} below the least reduced cost")
            if finding.floor is not None and finding.floor >= 0:
                proven.append(relaxation)

        # Where CP-SAT has proven the ratio 1, no reduced cost is negative.
        tasks = [
            partial(prove, bracket.relaxation) for bracket in brackets if bracket.limit_by_engine.get("cpsat") != 1
        ]
        self._run(tasks, "proving the second bound again")
        return len(proven) == len(tasks)

    def _prove_ratio(self, first: RatioBracket, stop: Stop) -> None:
        began = time.perf_counter()
        second = RatioBracket(first.relaxation, lower=first.lower, witness=first.witness)
        search = self._engine.open(self._prices, first.relaxation, first.effort)
        find_largest_ratio(self._prices, search, second, stop, once=first.complete)
        first.effort.seconds += time.perf_counter() - began
        if second.witness and first.upper is not None and (second.lower is None or second.lower > first.upper):
            duty = second.witness.duty
            raise InternalFaultError(f"CP-SAT finds the {duty.type} duty {duty}, which the label search missed")
        second.record_prover("cpsat")
        if not first.complete:
            first.take_over(self._prices, second)
        first.limit_by_engine |= second.limit_by_engine

    def _run(self, tasks: Sequence[Callable[[Stop], None]], phase: str) -> None:
        run_tasks(tasks, self._workers, self._stop, lambda done: self._progress(phase, done, len(tasks)))
