"""What an import made the links from beside the rules, as far as its folder still shows: a plan, and maybe a feed."""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from dscert.errors import InputError
from dscert.files import size_limits
from dscert.files.problems import Problems
from dscert.files.solution.reading import read_columns
from dscert.files.tables.table import Layout, read_table, require_table
from dscert.files.values.times import TimeStyle
from dscert.model import Instance

ESTIMATED_UP_TO = "travel_estimated_up_to"
"""The column of elements.csv in which an import notes its max_travel, as the coordinates are not kept."""


_FEED_NOTES = Layout("elements", ("id",), ("trip_id", ESTIMATED_UP_TO), size_limits.ELEMENTS, warns_of_typos=False)


Pair = tuple[str, str]


@dataclass
class PlanUses:
    """What the folder's own plan does, by the ids of elements."""

    pairs: set[Pair] = field(default_factory=set)  # each element with the next of its duty
    within_parts: set[Pair] = field(default_factory=set)
    firsts: set[str] = field(default_factory=set)  # of a part
    lasts: set[str] = field(default_factory=set)
    first_tasks: set[str] = field(default_factory=set)
    last_tasks: set[str] = field(default_factory=set)


class LinkSource(NamedTuple):
    """`estimated_up_to` is the longest travel that was estimated from a feed's coordinates, if the import noted it."""

    plan: PlanUses
    is_from_feed: bool
    estimated_up_to: int | None


def read_link_source(folder: Path, instance: Instance) -> LinkSource:
    return LinkSource(_plan_in(folder, instance), *_feed_notes(folder))


def _plan_in(folder: Path, instance: Instance) -> PlanUses:
    """A solution that cannot be read is reported by the command that needs it."""
    plan = PlanUses()
    with suppress(InputError):
        for column in read_columns(folder / "solution", instance):
            plan.pairs.update(pairwise(column.duty.elements))
            plan.firsts.update(part[0] for part in column.duty.parts)
            plan.lasts.update(part[-1] for part in column.duty.parts)
            for part in column.duty.parts:
                tasks = [name for name in part if instance.elements[name].kind == "task"]
                plan.within_parts.update(pairwise(part))
                plan.first_tasks.update(tasks[:1])
                plan.last_tasks.update(tasks[-1:])
    return plan


def _feed_notes(folder: Path) -> tuple[bool, int | None]:
    """Whether travel times may have been estimated, and up to how many seconds, if the import noted that."""
    table = read_table(require_table(folder, _FEED_NOTES), _FEED_NOTES, Problems())
    limits = [limit for limit in table.values(ESTIMATED_UP_TO, TimeStyle().duration, None) if limit is not None]
    return bool(limits) or any(table.text("trip_id")), min(limits, default=None)
