"""Run column generation for the sake of the bound: keep the best duals, and know when to stop."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from dscert.bound.formulas import best_bound, dual_value, duty_cap, on_grid
from dscert.bound.progress import GapProgress
from dscert.bound.proof import Known, largest, survey
from dscert.certificate.claims import Round
from dscert.master.generation.loop import Generation
from dscert.master.pool import ColumnPool
from dscert.master.pricer import LabelPricer
from dscert.master.rounds import PricingResult
from dscert.model import Duals
from dscert.pricing.dinkelbach import ratio_limit
from dscert.pricing.engine import Found
from dscert.pricing.prices import Prices
from dscert.runtime.stop import Stop

WORST_USEFUL_RATIO = Fraction(6, 5)  # given duals that are further from feasible make a bad centre
OVERTIME = 0.15  # of a time limit, beyond the share: lowered duals leave the final proof nothing to search
ROUNDS_TO_LOWER = 3.8  # about as long as so many rounds on the whole network
ROUNDS_BEFORE_LOWERING = 4


@dataclass(frozen=True)
class Candidate:
    """Duals, what is proven of them, and the bound that follows. `hope` is the most that they could prove."""

    duals: Duals
    known: Known
    bound: Fraction
    hope: Fraction


@dataclass
class Tightening:
    """All figures leave out the fixed duties, but for those of the rounds."""

    pool: ColumnPool
    pricer: LabelPricer
    fixed_cost: Fraction
    progress: GapProgress
    rounds: list[Round] = field(default_factory=list)
    stopped_by: str | None = None
    is_decided_early: bool = False  # it ended because better duals could not change the verdict
    feasible_value: Fraction | None = None  # no bound can pass it

    after_round: Callable[[int, Duals], None] = lambda *_: None

    def __post_init__(self) -> None:
        ones = dict.fromkeys(self.pool.instance.rules.duty_types, Fraction(1))
        self.best = self.most_hopeful = Candidate({}, Known(ones, Fraction(0)), Fraction(0), Fraction(0))
        self._since = time.perf_counter()

    def run(self, given: Duals | None, needed: Fraction | None, whole: Stop, share: float, reach: float = 0) -> None:
        """Go on until the duals are optimal, or it is decided whether the bound reaches `needed`.

        Branching may later raise it by `reach`. If the `share` of the time left will not do, duals are lowered.
        """
        stop, overtime = whole.share(share), whole.share(share + OVERTIME)
        centre = None
        if given is not None:
            duals: Duals = on_grid(self.pool.instance, given)
            prices = Prices(self.pricer.costs, duals)
            standings = survey(prices, self.pricer.labels, self.pricer.workers, stop)
            found = [standing.witness for standing in standings.values() if standing.witness]
            self.pool.add(found)
            self._record(duals, prices, Known({name: standing.upper for name, standing in standings.items()}), found)
            if self.best.hope * WORST_USEFUL_RATIO >= dual_value(self.pool.instance, duals) > 0:
                centre = self.pool.as_floats(duals)
            if needed is not None and self.best.bound >= needed:
                self.is_decided_early = True
                return
        generation = Generation(self.pool, self.pricer, centre, stop)
        for duals, priced in self._rounds(generation, overtime, whole):
            self._record(duals, priced.prices, proven_by(priced), priced.found)
            self.after_round(len(self.rounds), duals)
            if generation.feasible_value is not None:
                self.feasible_value = Fraction(
                    generation.feasible_value * (1 + 1e-6)
                )  # with room for the solver's error
            if needed is not None and (self.best.bound >= needed or needed - (self.feasible_value or needed) > reach):
                self.is_decided_early = True
                return
        if not generation.is_optimal:
            self.stopped_by = stop.reason or ("numerical limit" if generation.is_exact else "memory limit")

    @property
    def most_promising(self) -> Candidate:
        """Rounds that were cut short prove less than their duals can, unless those have been lowered."""
        is_feasible = self.best.bound and largest(self.best.known.ratios.values()) == 1
        return self.most_hopeful if self.stopped_by and not is_feasible else self.best

    def _rounds(self, generation: Generation, overtime: Stop, whole: Stop) -> Iterator[tuple[Duals, PricingResult]]:
        """Those of the generation, and once, while there is just time for them, some that lower its duals."""
        rounds, latest, needed = generation.rounds(), None, 0.0
        for latest, priced in rounds:
            yield latest, priced
            if len(self.rounds) > ROUNDS_BEFORE_LOWERING and not priced.is_short:
                needed = ROUNDS_TO_LOWER * self.rounds[-1].seconds
            if priced.found and (left := overtime.seconds_left) is not None and left < needed:
                break
        else:
            if generation.is_optimal or not generation.stop.due:
                return
        if latest is not None:  # a first plan may have used up the overtime
            longer = max(overtime, whole.share(0.5), key=lambda own: own.seconds_left or 0)
            yield from generation.lowering_rounds(latest, longer)
        yield from rounds

    def _record(self, duals: Duals, prices: Prices, known: Known, found: list[Found]) -> None:
        instance = self.pool.instance
        value, cap, ratio = dual_value(instance, duals), duty_cap(instance), largest(known.ratios.values())
        gains = [(prices.gain(duty), cost) for duty, cost in found]
        reached = largest(gain / cost if cost else None for gain, cost in gains)
        least_reduced = min((cost - gain for gain, cost in gains), default=Fraction(0))
        bound = best_bound(value, ratio, cap, known.least_reduced_cost)
        candidate = Candidate(duals, known, bound, best_bound(value, reached, cap, least_reduced))
        if candidate.bound >= self.best.bound:
            self.best = candidate
        if candidate.hope >= self.most_hopeful.hope:
            self.most_hopeful = candidate
        now, fixed = time.perf_counter(), self.fixed_cost
        delta = None if ratio is None else ratio - 1
        self.rounds.append(Round(fixed + value, delta, fixed + bound, len(self.pool.costs), now - self._since))
        self._since = now
        self.progress.bound = fixed + self.best.bound
        self.progress("raising the bound, round", len(self.rounds), None)


def proven_by(priced: PricingResult) -> Known:
    costs, types = priced.prices.costs, priced.prices.instance.rules.duty_types
    ratios = {
        name: ratio_limit(priced.trial, priced.floors[name], costs.least_cost(duty_type))
        if name in priced.floors
        else None
        for name, duty_type in types.items()
    }
    is_reduced_cost = priced.trial.ratio == 1 and len(priced.floors) == len(types)
    return Known(ratios, min(priced.floors.values()) if is_reduced_cost else None)
