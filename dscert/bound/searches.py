"""The searches of a proof, each spread over the job's threads."""

import time
from collections.abc import Callable, Container, Iterable, Mapping
from fractions import Fraction
from functools import partial

from dscert.bound.context import JobContext
from dscert.model import Duty
from dscert.pricing.dinkelbach import RatioBracket, find_largest_ratio
from dscert.pricing.engine import Engine
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import Relaxation
from dscert.runtime.stop import Stop
from dscert.runtime.workers import run_tasks


def dinkelbach_tasks(
    prices: Prices, engine: Engine, brackets: Iterable[RatioBracket], *, once: bool = False
) -> list[Callable[[Stop], None]]:
    """A task for each bracket, which runs the Dinkelbach iteration on it, or just one step `once`."""

    def iterate(bracket: RatioBracket, stop: Stop) -> None:
        began = time.perf_counter()
        search = engine.open(prices, bracket.relaxation, bracket.effort)
        find_largest_ratio(prices, search, bracket, stop, once)
        bracket.effort.seconds = time.perf_counter() - began

    return [partial(iterate, bracket) for bracket in longest_first(brackets)]


def longest_first(brackets: Iterable[RatioBracket]) -> list[RatioBracket]:
    """Duties of many parts take longest to search."""
    return sorted(brackets, key=lambda bracket: -bracket.relaxation.duty_type.part_counts.stop)


def survey(
    context: JobContext,
    prices: Prices,
    stop: Stop,
    known_ratios: Mapping[str, Fraction | None] | None = None,
    *,
    is_thorough: bool = True,
) -> dict[str, RatioBracket]:
    """Each duty type's largest ratio, or only a first limit on it if the survey is not thorough.

    A type's break rules are searched together, in a fraction of the time that they take one by one.
    """
    brackets = {
        name: RatioBracket(Relaxation(duty_type), upper=known_ratios.get(name) if known_ratios else None)
        for name, duty_type in prices.instance.rules.duty_types.items()
    }
    # One step for all comes first, so that no type waits for its first limit while another is refined.
    run_tasks(dinkelbach_tasks(prices, context.labels, brackets.values(), once=True), context.options.workers, stop)
    if is_thorough:
        run_tasks(dinkelbach_tasks(prices, context.labels, brackets.values()), context.options.workers, stop)
    return brackets


def least_reduced_cost(context: JobContext, prices: Prices, settled: Container[str]) -> Fraction | None:
    """A limit over all duty types, or None if a search was cut short. The `settled` types have no negative one."""
    floors: list[Fraction] = []

    def search(duty_type: str, stop: Stop) -> None:
        floor = Fraction(0) if duty_type in settled else context.labels.least_reduced_cost(prices, duty_type, stop)
        if floor is not None:
            floors.append(floor)

    duty_types = prices.instance.rules.duty_types
    run_tasks([partial(search, name) for name in duty_types], context.options.workers, context.stop)
    return min(floors) if len(floors) == len(duty_types) else None


def cheap_duties(context: JobContext, prices: Prices) -> list[Duty]:
    """Of each type, as many duties of low reduced cost as the options ask to have suggested."""
    found: list[Duty] = []

    def search(relaxation: Relaxation, stop: Stop) -> None:
        found.extend(context.labels.cheap_duties(prices, relaxation, context.options.suggest, stop))

    tasks = [partial(search, Relaxation(duty_type)) for duty_type in prices.instance.rules.duty_types.values()]
    run_tasks(tasks, context.options.workers, context.stop)
    return list(found)  # a copy, as a task that was left behind may still add to it
