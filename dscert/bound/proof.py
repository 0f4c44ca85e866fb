"""Prove every relaxation's delta, so that the figures in hand are valid at any moment."""

import time
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from dscert.bound.formulas import duty_cap
from dscert.certificate.claims import PricedDuty, RelaxationResult
from dscert.errors import InternalFaultError
from dscert.model import DutyType
from dscert.options import Options, Progress, Stop
from dscert.pricing.cpsat import CpSatEngine
from dscert.pricing.engine import Engine
from dscert.pricing.labels import LabelEngine
from dscert.pricing.prices import Prices, heaviest_sequence
from dscert.pricing.ratio import Standing, find_largest_ratio
from dscert.pricing.relaxation import Relaxation, relaxations_of
from dscert.workers import run_tasks

FEWEST_LINKS_TO_SURVEY = 200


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

    @property
    def ratio(self) -> Fraction | None:
        return largest(None if result.delta is None else 1 + result.delta for result in self.relaxations)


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
    may_use_labels = options.relaxation == "exact" and (options.engine == "labels" or options.presolve == "full")
    engine: Engine = labels if options.engine == "labels" else CpSatEngine(options, labels if may_use_labels else None)

    def solve(searcher: Engine, standing: Standing, own_stop: Stop) -> None:
        began = time.perf_counter()
        search = searcher.open(prices, standing.relaxation, standing.effort)
        if (survey := surveys[standing.relaxation.duty_type.name]) is not standing and survey.upper == 1:
            standing.limit(Fraction(1))
            if standing.effort.arcs_before is not None:
                standing.effort.arcs_after = standing.effort.nodes_after = 0
        find_largest_ratio(prices, search, standing, own_stop)
        standing.effort.seconds += time.perf_counter() - began

    def run(searcher: Engine, phase: str, standings: list[Standing]) -> None:
        # Duties of many parts take longest, so they go first.
        ordered = sorted(standings, key=lambda standing: -standing.relaxation.duty_type.part_counts.stop)
        tasks = [partial(solve, searcher, standing) for standing in ordered]
        run_tasks(tasks, options.workers, stop, lambda done: progress(phase, done, len(tasks)))

    # A duty type's rules are searched together in a fraction of the time that they take one by one. That settles the
    # bound early in a run that may be cut short, and settles everything where the duals are already feasible.
    surveys = {name: Standing(Relaxation(duty_type)) for name, duty_type in instance.rules.duty_types.items()}
    is_worth_it = known is not None or stop.seconds_left is not None
    if may_use_labels and is_worth_it and len(instance.links) >= FEWEST_LINKS_TO_SURVEY:
        run(labels, "duty types", list(surveys.values()))

    floors: dict[str, Fraction] = {}

    def find_floor(name: str, own_stop: Stop) -> None:
        floor = Fraction(0) if surveys[name].upper == 1 else labels.least_reduced_cost(prices, name, own_stop)
        if floor is not None:
            floors[name] = floor

    standings = [Standing(relaxation) for relaxation in relaxations_of(instance, options.relaxation)]
    run(engine, "relaxations", standings)
    needs_floor = may_use_labels and duty_cap(instance) is not None and any(s.upper != 1 for s in standings)
    if needs_floor:
        run_tasks([partial(find_floor, name) for name in surveys], options.workers, stop)
    floor = min(floors.values()) if len(floors) == len(surveys) else known and known.least_reduced_cost

    limits = {
        name: least(survey.upper, crude_ratio(prices, survey.relaxation.duty_type), known and known.ratios[name])
        for name, survey in surveys.items()
    }
    results = tuple(_result(prices, s, limits[s.relaxation.duty_type.name], options) for s in standings)
    is_complete = all(result.complete for result in results) and (len(floors) == len(surveys) or not needs_floor)
    at_least = largest(standing.lower for standing in (*standings, *surveys.values()))
    return Proof(results, floor, None if is_complete else stop.reason or "memory limit", at_least)


def crude_ratio(prices: Prices, duty_type: DutyType) -> Fraction | None:
    """A limit that needs no search: the most gain that fits into a duty's time, over the least that a duty costs."""
    elements = prices.instance.elements
    gains = {name: gain for name, gain in prices.element_gain.items() if gain > 0}
    most = Fraction(heaviest_sequence(prices.instance, gains))
    if caps := [limit.max for limit in (duty_type.duty_time, duty_type.spread) if limit.max is not None]:
        lengths = {name: elements[name].end - elements[name].start for name in gains}
        densest = max((Fraction(gain, lengths[name]) for name, gain in gains.items() if lengths[name]), default=0)
        most = min(most, densest * min(caps) + sum(gain for name, gain in gains.items() if not lengths[name]))
    gain, cost = (most + prices.type_gain[duty_type.name]) / prices.scale, prices.costs.least_cost(duty_type)
    if gain <= cost:
        return Fraction(1)
    return gain / cost if cost else None


def _result(prices: Prices, standing: Standing, type_limit: Fraction | None, options: Options) -> RelaxationResult:
    complete, upper, found = standing.complete, standing.upper, standing.witness
    witness = found and PricedDuty(found.duty, found.cost, prices.gain(found.duty))
    if options.relaxation == "exact" and witness and type_limit is not None and witness.gain > type_limit * witness.cost:
        raise InternalFaultError(f"the duty {witness.duty} beats the limit proven for its type")
    ratio = upper if complete else least(upper, type_limit)
    relaxation = standing.relaxation
    parts = None if relaxation.rules is None else len(relaxation.rules)
    delta = None if ratio is None else ratio - 1
    effort = deepcopy(standing.effort)  # a task that was given up may still be counting
    return RelaxationResult(relaxation.duty_type.name, relaxation.rule_names, parts, delta, complete, witness, effort)
