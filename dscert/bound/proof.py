"""Prove every relaxation's delta, so that the figures in hand are valid at any moment."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from dscert.bound.formulas import duty_cap
from dscert.bound.second_proof import SecondProof
from dscert.certificate.claims import PricedDuty, RelaxationResult
from dscert.errors import InternalFaultError
from dscert.legality import legal_cost
from dscert.model import DutyType
from dscert.options import EngineName, Options
from dscert.pricing.costs import heaviest_sequence
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.dinkelbach import Standing, find_largest_ratio
from dscert.pricing.engine import Engine
from dscert.pricing.labels import LabelEngine
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation, relaxations_of
from dscert.runtime.stop import Progress, Stop
from dscert.runtime.workers import run_tasks

FEWEST_LINKS_TO_SURVEY = 200
LINKS_OF_A_LONG_RUN = 30_000
SEARCHING = "searching the duty types and break rules"
HAIR = Fraction(1, 10**6)
"""How far rounding may leave a complete ratio above its witness's."""


@dataclass(frozen=True)
class Known:
    """Limits that are proven before the relaxations are searched: on each duty type's ratio, and on reduced costs."""

    ratios: Mapping[str, Fraction | None]
    least_reduced_cost: Fraction | None = None


@dataclass(frozen=True)
class Proof:
    relaxations: tuple[RelaxationResult, ...]
    least_reduced_cost: Fraction | None
    stopped_by: str | None
    ratio_at_least: Fraction | None  # None: infinite
    reduced_cost_proved_by: tuple[EngineName, ...]

    @property
    def ratio(self) -> Fraction | None:
        return largest(None if result.delta is None else 1 + result.delta for result in self.relaxations)

    @property
    def is_proven_twice(self) -> bool:
        """An infinite delta claims nothing."""
        finite = [result.proved_by for result in self.relaxations if result.delta is not None]
        return all("cpsat" in engines for engines in (*finite, self.reduced_cost_proved_by) if engines)


def largest(ratios: Iterable[Fraction | None]) -> Fraction | None:
    """None is infinite, here and in `least`."""
    listed = [Fraction(1), *ratios]
    return None if None in listed else max(ratio for ratio in listed if ratio is not None)


def least(*ratios: Fraction | None) -> Fraction | None:
    return min((ratio for ratio in ratios if ratio is not None), default=None)


def prove(
    prices: Prices, options: Options, labels: LabelEngine, stop: Stop, progress: Progress, known: Known | None = None
) -> Proof:
    instance = prices.instance
    may_use_labels = options.may_use_labels

    # The survey settles the bound early in a run that may be cut short, and all of it if the duals are feasible.
    # Other long runs get its first step, so that a signal finds a useful bound.
    surveys: dict[str, Standing] = {}
    is_thorough = known is not None or stop.seconds_left is not None
    if may_use_labels and len(instance.links) >= (FEWEST_LINKS_TO_SURVEY if is_thorough else LINKS_OF_A_LONG_RUN):
        surveys = survey(prices, labels, options.workers, stop, is_thorough, known)
    settled = {name for name, standing in surveys.items() if standing.upper == 1}
    standings = [Standing(relaxation) for relaxation in relaxations_of(instance, options.relaxation)]
    for standing in standings:
        if standing.relaxation.duty_type.name in settled:
            standing.upper, standing.complete = Fraction(1), True
    engine: Engine = labels if may_use_labels else CpSatEngine(options)
    _search_all(
        prices, engine, standings, options.workers, stop, lambda done: progress(SEARCHING, done, len(standings))
    )
    needs_floor = may_use_labels and duty_cap(instance) is not None and any(s.upper != 1 for s in standings)
    floors = [_least_reduced_cost(prices, labels, settled, options.workers, stop)] if needs_floor else []
    floors += [known.least_reduced_cost] if known and duty_cap(instance) is not None else []
    verifiable = [floor for floor in floors if floor is not None and prices.less(-floor).tests_reduced_costs()]
    floor, is_floor_cut_short = max(verifiable, default=None), needs_floor and stop.due

    for standing in standings:
        standing.credit("labels" if may_use_labels else "cpsat")
        name = standing.relaxation.duty_type.name
        of_type = least(surveys[name].upper if surveys else None, known.ratios.get(name) if known else None)
        if of_type is not None:
            standing.credits["labels"] = least(of_type, standing.credits.get("labels"))
    floor_provers: tuple[EngineName, ...] = () if floor is None else ("labels",)
    if options.proves_twice:
        labels.release_memory()
        second = SecondProof(prices, options, stop, progress)
        second.prove_ratios(_longest_first(standings))
        if floor is not None and second.proves_floor(floor, standings):
            floor_provers = ("cpsat", "labels")

    crude = {name: crude_ratio(prices, duty_type) for name, duty_type in instance.rules.duty_types.items()}
    results = tuple(_result(prices, s, crude[s.relaxation.duty_type.name], options) for s in standings)
    is_complete = all(result.complete for result in results) and not is_floor_cut_short
    at_least = largest(standing.lower for standing in (*standings, *surveys.values()))
    limit = "numerical limit" if all(s.complete or s.is_too_close for s in standings) else "memory limit"
    return Proof(results, floor, None if is_complete else stop.reason or limit, at_least, floor_provers)


def _least_reduced_cost(
    prices: Prices, labels: LabelEngine, settled: set[str], workers: int, stop: Stop
) -> Fraction | None:
    floors: list[Fraction] = []

    def find(name: str, own_stop: Stop) -> None:
        floor = Fraction(0) if name in settled else labels.least_reduced_cost(prices, name, own_stop)
        if floor is not None:
            floors.append(floor)

    types = prices.instance.rules.duty_types
    run_tasks([partial(find, name) for name in types], workers, stop)
    return min(floors) if len(floors) == len(types) else None


def survey(
    prices: Prices, labels: LabelEngine, workers: int, stop: Stop, is_thorough: bool = True, known: Known | None = None
) -> dict[str, Standing]:
    """Each duty type's ratio. Its rules are searched together, in a fraction of the time that they take one by one."""
    standings = {name: Standing(Relaxation(duty_type)) for name, duty_type in prices.instance.rules.duty_types.items()}
    for name, standing in standings.items():
        standing.upper = known.ratios.get(name) if known else None
    for once in (True, False) if is_thorough else (True,):  # no type waits for its first limit while another is refined
        _search_all(prices, labels, list(standings.values()), workers, stop, once=once)
    return standings


def _search_all(
    prices: Prices,
    engine: Engine,
    standings: list[Standing],
    workers: int,
    stop: Stop,
    on_done: Callable[[int], None] | None = None,
    once: bool = False,
) -> None:
    def search(standing: Standing, own_stop: Stop) -> None:
        began, effort = time.perf_counter(), standing.effort
        find_largest_ratio(prices, engine.open(prices, standing.relaxation, effort), standing, own_stop, once)
        effort.seconds = time.perf_counter() - began

    run_tasks([partial(search, standing) for standing in _longest_first(standings)], workers, stop, on_done)


def _longest_first(standings: list[Standing]) -> list[Standing]:
    """Duties of many parts take longest."""
    return sorted(standings, key=lambda standing: -standing.relaxation.duty_type.part_counts.stop)


def crude_ratio(prices: Prices, duty_type: DutyType) -> Fraction | None:
    """A limit that needs no search: the most gain that fits into a duty's time, over the least that a duty costs."""
    elements = prices.instance.elements
    gains = {name: gain for name, gain in prices.element_gain.items() if gain > 0}
    most = Fraction(heaviest_sequence(prices.instance, gains))
    if caps := [limit.max for limit in (duty_type.duty_time, duty_type.spread) if limit.max is not None]:
        lengths = {name: elements[name].end - elements[name].start for name in gains}
        densest = max((Fraction(gain, lengths[name]) for name, gain in gains.items() if lengths[name]), default=0)
        at_once = sum(gain for name, gain in gains.items() if not lengths[name])
        most = min(most, Fraction(densest * min(caps) + at_once))
    gain, cost = (most + prices.type_gain[duty_type.name]) / prices.scale, prices.costs.least_cost(duty_type)
    if gain <= cost:
        return Fraction(1)
    return gain / cost if cost else None


def _result(prices: Prices, standing: Standing, crude: Fraction | None, options: Options) -> RelaxationResult:
    complete, upper, found = standing.complete, standing.upper, standing.witness
    credits = dict(standing.credits)
    type_limit = least(crude, *credits.values())
    witness = found and PricedDuty(found.duty, found.cost, prices.gain(found.duty))
    if (
        options.relaxation == "exact"
        and witness
        and type_limit is not None
        and witness.gain > type_limit * witness.cost
    ):
        raise InternalFaultError(f"the duty {witness.duty} beats the limit proven for its type")
    relaxation = standing.relaxation
    if witness and options.relaxation == "exact":  # at its true cost and gain, where the search rounded them
        instance, duty = prices.costs.original, witness.duty
        cost = legal_cost(instance, duty, relaxation.rules)
        assert cost is not None
        witness = PricedDuty(duty, cost, duty.gain(instance, prices.duals))
    ratio = upper if complete else least(upper, type_limit)
    if ratio is not None and not complete:  # a limit that no trial has proven may be too tight for one
        ratio = prices.testable(ratio, prices.costs.least_cost(relaxation.duty_type))
    reached = max(1, witness.rank if witness else 1)
    complete &= reached == math.inf if ratio is None else ratio <= reached * (1 + HAIR)
    parts = None if relaxation.rules is None else len(relaxation.rules)
    delta = None if ratio is None else ratio - 1
    effort = deepcopy(standing.effort)  # a task that was given up may still be counting
    proved_by = sorted(name for name, limit in credits.items() if least(limit, ratio) == limit)
    name, rules = relaxation.duty_type.name, relaxation.rule_names
    return RelaxationResult(name, rules, parts, delta, complete, witness, effort, tuple(proved_by))
