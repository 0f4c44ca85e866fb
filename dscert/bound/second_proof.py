"""The CP-SAT engine proves again what the label search has found. It is told the figure, and nothing else."""

import time
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from dscert.errors import InternalFaultError
from dscert.options import Options
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.dinkelbach import Standing, find_largest_ratio
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.effort import Effort
from dscert.runtime.stop import Progress, Stop
from dscert.runtime.workers import run_tasks


class SecondProof:
    def __init__(self, prices: Prices, options: Options, stop: Stop, progress: Progress) -> None:
        self._prices, self._workers, self._stop, self._progress = prices, options.workers, stop, progress
        self._engine = CpSatEngine(options, limits_work=True)

    def prove_ratios(self, standings: Sequence[Standing]) -> None:
        """In one trial each. Where the label search ran out of memory, this one goes on from its best duty."""
        tasks = [partial(self._prove_ratio, standing) for standing in standings if standing.lower is not None]
        run_tasks(tasks, self._workers, self._stop, lambda done: self._progress("proving it again", done, len(tasks)))

    def _prove_ratio(self, first: Standing, stop: Stop) -> None:
        began, prices = time.perf_counter(), self._prices
        second = Standing(first.relaxation, lower=first.lower, witness=first.witness)
        search = self._engine.open(prices, first.relaxation, first.effort)
        find_largest_ratio(prices, search, second, stop, once=first.complete)
        first.effort.seconds += time.perf_counter() - began
        if second.witness and first.upper is not None and (second.lower is None or second.lower > first.upper):
            duty = second.witness.duty
            raise InternalFaultError(f"CP-SAT finds the {duty.type} duty {duty}, which the label search missed")
        second.credit("cpsat")
        if not first.complete:
            first.take_over(prices, second)
        first.credits |= second.credits

    def proves_floor(self, floor: Fraction, standings: Sequence[Standing]) -> bool:
        """Whether no duty has a reduced cost below it."""
        prices, proven = self._prices.less(-floor), []

        def search(relaxation: Relaxation, stop: Stop) -> None:
            finding = self._engine.open(prices, relaxation, Effort())(prices.trial(Fraction(1)), stop)
            for duty, cost in finding.found:
                if cost - self._prices.gain(duty) < floor:
                    raise InternalFaultError(f"CP-SAT finds the {duty.type} duty {duty} below the least reduced cost")
            if finding.floor is not None and finding.floor >= 0:
                proven.append(relaxation)

        tasks = [partial(search, s.relaxation) for s in standings if s.credits.get("cpsat") != 1]
        run_tasks(
            tasks,
            self._workers,
            self._stop,
            lambda done: self._progress("proving the second bound again", done, len(tasks)),
        )
        return len(proven) == len(tasks)
