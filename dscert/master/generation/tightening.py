"""Run column generation for the sake of the bound: keep the best duals, and know when to stop."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from dscert.bound.context import JobContext
from dscert.bound.findings import TighteningOutcome
from dscert.bound.formulas import best_bound, delta_of, dual_value, duty_cap, largest_ratio, on_grid
from dscert.bound.proof import KnownLimits
from dscert.bound.searches import survey
from dscert.certificate.claims import Round
from dscert.master.generation.loop import ColumnGeneration, Rounds
from dscert.master.generation.repair import repair_rounds
from dscert.master.generation.scale import duals_by_length
from dscert.master.matrix import Floats
from dscert.master.problem import Master
from dscert.master.rounds import PricingResult
from dscert.model import Duals
from dscert.pricing.dinkelbach import ratio_limit
from dscert.pricing.engine import CostedDuty
from dscert.pricing.prices import Prices
from dscert.runtime.stop import Stop

LP_ERROR = 1e-6  # the share by which a solver's objective may fall short of the true one


@dataclass(frozen=True)
class Candidate:
    """Duals, what is proven of them, and the bound that follows."""

    duals: Duals
    known: KnownLimits
    bound: Fraction
    potential: Fraction
    """The bound that they would prove if pricing had missed no duty. No search can get more out of them."""


class Goal(NamedTuple):
    """The bound that `--max-gap` asks for, and by how much branching may later raise the LP's."""

    bound: Fraction
    branching_reach: float


class Tightening:
    """Its figures leave out the fixed duties, except for those in `rounds`."""

    def __init__(self, master: Master, context: JobContext) -> None:
        self.master = master
        self._context = context
        self._params = master.tuning.tightening
        self.rounds: list[Round] = []
        self.stopped_by: str | None = None
        self.is_decided_early = False  # it ended because better duals could not change the verdict
        self._feasible_value: Fraction | None = None  # no bound of the LP can pass it
        ratios = dict.fromkeys(master.pool.instance.rules.duty_types, Fraction(1))
        no_duals = Candidate({}, KnownLimits(ratios, Fraction(0)), bound=Fraction(0), potential=Fraction(0))
        self.best = no_duals  # the best is kept, since bounds do not rise steadily (thesis 3.4.1)
        self.most_promising = no_duals  # the one of the highest potential
        self._round_began = time.perf_counter()

    def run(
        self,
        given: Duals | None,
        time_share: float,
        goal: Goal | None = None,
        after_round: Callable[[Duals], None] | None = None,
    ) -> None:
        """Go on until the duals are optimal, or it is decided whether the bound reaches the goal.

        If its share of the time that is left will not do, it repairs the latest duals shortly before the end.
        """
        stop = self._context.stop.share(time_share)
        overtime = self._context.stop.share(time_share + self._params.overtime)
        centre = None
        if given is not None:
            centre = self._try_given_duals(given, stop)
            self.is_decided_early = self._is_decided(goal)
            if self.is_decided_early:
                return
        if centre is None:
            centre = duals_by_length(self.master, stop)
        generation = ColumnGeneration(self.master, centre, stop, is_warm=False)
        for duals, result in self._rounds_with_repair(generation, stop, overtime):
            self._record(duals, result.prices, limits_proven_by(result), result.found)
            if after_round:
                after_round(duals)
            if generation.feasible_value is not None:
                self._feasible_value = Fraction(generation.feasible_value * (1 + LP_ERROR))
            self.is_decided_early = self._is_decided(goal)
            if self.is_decided_early:
                return
        if not generation.is_optimal:
            self.stopped_by = stop.reason or ("numerical limit" if generation.is_exhaustive else "memory limit")

    def outcome(self) -> TighteningOutcome:
        return TighteningOutcome(tuple(self.rounds), self.stopped_by, self.is_decided_early, self._feasible_value)

    @property
    def first_to_prove(self) -> Candidate:
        """In a stopped run, the final proof may get more out of duals that only a beam has priced."""
        is_best_feasible = self.best.bound > 0 and largest_ratio(self.best.known.ratios.values()) == 1
        return self.most_promising if self.stopped_by and not is_best_feasible else self.best

    def _try_given_duals(self, given: Duals, stop: Stop) -> Floats | None:
        """Record what they prove as a first round. Returns them if they are good enough to start from."""
        pool = self.master.pool
        duals = on_grid(pool.instance, given)
        prices = Prices(self.master.pricer.costs, duals)
        brackets = survey(self._context, prices, stop)
        found = [bracket.witness for bracket in brackets.values() if bracket.witness]
        pool.add(found)
        self._record(duals, prices, KnownLimits({name: bracket.upper for name, bracket in brackets.items()}), found)
        is_useful = 0 < dual_value(pool.instance, duals) <= self.best.potential * self._params.worst_useful_ratio
        return pool.as_floats(duals) if is_useful else None

    def _is_decided(self, goal: Goal | None) -> bool:
        if goal is None:
            return False
        if self.best.bound >= goal.bound:
            return True
        return bool(self._feasible_value and goal.bound - self._feasible_value > goal.branching_reach)

    def _rounds_with_repair(self, generation: ColumnGeneration, stop: Stop, overtime: Stop) -> Rounds:
        """The generation's rounds, with one repair of its duals when there is just time for it."""
        rounds = generation.rounds()
        latest = None
        repair_seconds = 0.0
        for latest, result in rounds:
            yield latest, result
            if len(self.rounds) > self._params.untimed_rounds and not result.keeps_to_shortlist:
                repair_seconds = self._params.repair_duration * self.rounds[-1].seconds
            seconds_left = overtime.seconds_left
            if result.found and seconds_left is not None and seconds_left < repair_seconds:
                break
        else:
            if generation.is_optimal or not stop.due:
                return
        if latest is not None:
            late_share = self._context.stop.share(self._params.late_repair_share)
            longer = max(overtime, late_share, key=lambda limit: limit.seconds_left or 0)
            yield from repair_rounds(self.master, generation.scale, latest, longer)
        yield from rounds

    def _record(self, duals: Duals, prices: Prices, known: KnownLimits, found: list[CostedDuty]) -> None:
        instance = self.master.pool.instance
        value = dual_value(instance, duals)
        cap = duty_cap(instance)
        ratio = largest_ratio(known.ratios.values())
        bound = best_bound(value, ratio, cap, known.least_reduced_cost)

        gains_and_costs = [(prices.gain(duty), cost) for duty, cost in found]
        ratio_found = largest_ratio(gain / cost if cost else None for gain, cost in gains_and_costs)
        reduced_cost_found = min((cost - gain for gain, cost in gains_and_costs), default=Fraction(0))
        candidate = Candidate(duals, known, bound, potential=best_bound(value, ratio_found, cap, reduced_cost_found))
        if candidate.bound >= self.best.bound:
            self.best = candidate
        if candidate.potential >= self.most_promising.potential:
            self.most_promising = candidate

        fixed_cost = self._context.fixed_cost
        now = time.perf_counter()
        seconds = now - self._round_began
        self._round_began = now
        duties = len(self.master.pool.costs)
        self.rounds.append(Round(fixed_cost + value, delta_of(ratio), fixed_cost + bound, duties, seconds))
        self._context.progress("raising the bound, round", len(self.rounds), None, bound=fixed_cost + self.best.bound)


def limits_proven_by(result: PricingResult) -> KnownLimits:
    duty_types = result.prices.instance.rules.duty_types
    ratios: dict[str, Fraction | None] = dict.fromkeys(duty_types)
    for name, floor in result.floors.items():
        ratios[name] = ratio_limit(result.trial, floor, result.prices.costs.least_cost(duty_types[name]))
    limits_reduced_costs = result.trial.ratio == 1 and len(result.floors) == len(duty_types)
    return KnownLimits(ratios, min(result.floors.values()) if limits_reduced_costs else None)
