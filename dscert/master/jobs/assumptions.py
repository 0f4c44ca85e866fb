"""The assumed travel times that a bound leans on most."""

from collections import defaultdict

from dscert.certificate.claims import AssumedWay
from dscert.legality.ways import KnownWays
from dscert.master.pool import ColumnPool
from dscert.model import Instance, Solution

MOST_LISTED = 5
FEWEST_USES = 0.1  # an interior solution gives a trace to every duty of a reduced cost near 0


def assumed_ways(instance: Instance, given: Solution, pool: ColumnPool) -> tuple[AssumedWay, ...]:
    """By how often the master's latest solution takes each."""
    if not any(link.assumed for link in instance.links.values()):
        return ()
    known = KnownWays(instance, (column.duty for column in given.columns if column.value and not column.waived))
    uses = defaultdict[tuple[str, str, str], float](float)
    for duty, value in zip(pool.costs, pool.values.tolist(), strict=True):
        for way in known.assumed_ways(duty) if value else ():
            uses[*way, instance.rules.duty_types[duty.type].depot] += value
    ranked = sorted(uses.items(), key=lambda item: (-round(item[1], 1), item[0]))[:MOST_LISTED]
    return tuple(AssumedWay(*way, round(count, 1)) for way, count in ranked if count >= FEWEST_USES)
