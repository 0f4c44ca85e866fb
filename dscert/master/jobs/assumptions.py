"""The assumed travel times that a bound leans on most."""

from collections import defaultdict

from dscert.bound.findings import MOST_ASSUMED_WAYS
from dscert.certificate.claims import AssumedWay
from dscert.legality.ways import KnownWays
from dscert.master.pool import ColumnPool
from dscert.model import Instance, Solution

USE_DECIMALS = 1
FEWEST_USES = 0.1  # an interior solution gives a trace of a value to every duty whose reduced cost is near 0


def assumed_ways(instance: Instance, given: Solution, pool: ColumnPool) -> tuple[AssumedWay, ...]:
    """The ways that the given solution does not show, ranked by how often the master's latest solution takes them."""
    if not any(link.assumed for link in instance.links.values()):
        return ()
    known = KnownWays(instance, (column.duty for column in given.columns if column.value and not column.waived))
    uses = defaultdict[tuple[str, str, str], float](float)
    for duty, value in zip(pool.costs, pool.values.tolist(), strict=True):
        if value:
            depot = instance.rules.duty_types[duty.type].depot
            for origin, destination in known.assumed_ways(duty):
                uses[origin, destination, depot] += value
    ranked = sorted(uses, key=lambda way: (-round(uses[way], USE_DECIMALS), way))[:MOST_ASSUMED_WAYS]
    return tuple(AssumedWay(*way, round(uses[way], USE_DECIMALS)) for way in ranked if uses[way] >= FEWEST_USES)
