"""Plain enumeration of what the engine searches."""

from functools import cache, lru_cache
from itertools import count

import numpy as np
from hypothesis import settings

from dscert.legality import candidate_duties
from dscert.pricing.costs import Costs
from dscert.pricing.cpsat.graph import SINK, SOURCE
from dscert.pricing.cpsat.ladder import loosened, rungs_of
from dscert.pricing.dinkelbach import RatioBracket, find_largest_ratio
from dscert.pricing.prices import Prices
from dscert.pricing.relaxation import relaxations_of
from dscert.runtime.stop import Stop
from tests.support.random_instances import random_duals, random_instance

LEVELS = ("plain", "cuts", "breaks", "exact")


def some_seeds(number):
    """Tests subproblem their seeds, and so the enumeration. The thorough profile takes many more."""
    return range(number * settings().max_examples // settings.get_profile("quick").max_examples)


@lru_cache(100)
def random_prices(seed, agreement=None):
    """The prices, and the duals that they come from."""
    instance = random_instance(seed, tasks=4 + seed % 4, agreement=agreement)
    duals = random_duals(seed, instance)
    return Prices(Costs(instance), duals), duals


@lru_cache(400)
def enumerated(prices, level):
    """Each relaxation of the level with its rung and the cost of each of its duties."""
    loose, relaxations = loosened(prices.instance, level), []
    candidates = list(candidate_duties(loose))
    for relaxation in relaxations_of(prices.instance, level):
        [rung] = rungs_of(prices, loose, relaxation, level)
        of_type = [duty for duty in candidates if duty.type == rung.duty_type.name]
        shaped = [duty for duty in of_type if not rung.expanded or len(duty.parts) == len(rung.rules)]
        relaxations.append((relaxation, rung, {duty: cost for duty in shaped if (cost := rung.cost(duty)) is not None}))
    return relaxations


def solved(engine, prices, relaxation, stop=None):
    bracket = RatioBracket(relaxation)
    find_largest_ratio(prices, engine.open(prices, relaxation, bracket.effort), bracket, stop or Stop())
    return bracket


def all_paths(graph):
    @cache
    def onward(node):
        if node == SINK:
            return [()]
        return [(arc, *rest) for arc in np.flatnonzero(graph.tail == node) for rest in onward(graph.head[arc])]

    return [np.array(path) for path in onward(SOURCE)]


def value_in_model(objective, path):
    """None if the path breaks a row."""
    totals = [(row, int(row.amount[path].sum())) for row in objective.rows]
    if any(total < row.least or (row.most is not None and total > row.most) for row, total in totals):
        return None
    return int(objective.values[path].sum()) + sum(row.penalty(total) for row, total in totals)


def beatable():
    """Relaxations in which duties reach at least two finite ratios above 1, and no infinite one."""
    for seed in count():
        prices, duals = random_prices(seed)
        for relaxation, _, costs in enumerated(prices, "exact"):
            if (
                all(costs.values())
                and len({ratio for duty, cost in costs.items() if (ratio := prices.gain(duty) / cost) > 1}) > 1
            ):
                yield prices, duals, relaxation, costs
