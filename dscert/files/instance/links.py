"""The table links.csv: a row for each pair of elements that a driver may work one after the other."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import partial

from dscert.files import size_limits
from dscert.files.tables.known_ids import KnownIds
from dscert.files.tables.table import Layout, Table
from dscert.files.values.times import TimeStyle
from dscert.files.values.words import duty_type_set, keyword, yes_or_no
from dscert.model import Element, Link
from dscert.model.text import clock_text, duration_text

LINKS = Layout(
    "links", ("from", "to", "kind"), ("rest", "travel_after", "cost", "duty_types", "assumed"), size_limits.LINKS
)


def parse_links(
    table: Table, elements: Mapping[str, Element | None] | None, duty_types: Collection[str] | None
) -> list[Link]:
    """`elements` is None where their file could not be read; the cells are checked all the same."""
    numbers = table.number_style("rest", "travel_after", "cost")
    known = str if elements is None else KnownIds(elements)
    sources, targets = table.values("from", known), table.values("to", known)
    table.report_repeats("to", list(zip(table.text("from"), table.text("to"), strict=True)), "pair")
    rows = zip(
        map((elements or {}).get, sources),
        map((elements or {}).get, targets),
        table.values("kind", partial(keyword, known=("stay", "change", "split"), what="kind")),
        table.values("rest", TimeStyle(numbers).duration, None),
        table.values("travel_after", TimeStyle(numbers).duration, 0),
        table.values("cost", numbers.amount, Fraction(0)),
        table.values("duty_types", partial(duty_type_set, known=duty_types), None),
        table.values("assumed", yes_or_no, False),
        strict=True,
    )
    links = []
    for index, (source, target, kind, rest, travel, cost, types, assumed) in enumerate(rows):
        if source is None or target is None or travel is None:
            continue
        gap = target.start - source.end
        if gap < 0:
            message = f"{target.id} starts at {clock_text(target.start)}, before {source.id} ends"
            remedy = "Remove the link or mend the times; after midnight, hours go on past 24"
            table.report(index, "to", f"{message} at {clock_text(source.end)}", remedy)
        elif rest is not None and rest > gap:
            message = f"{duration_text(rest)} is more than the gap, {duration_text(gap)}"
            table.report(index, "rest", message, "Lower it, or leave it blank for the whole gap")
        elif travel > (room := gap - (rest or 0)):
            message = f"{duration_text(travel)} is more than the gap leaves beside the rest, {duration_text(room)}"
            table.report(index, "travel_after", message, "Lower it, or lower the rest")
        else:
            rest = gap - travel if rest is None else rest
            links.append(Link(source.id, target.id, kind, rest, cost, types, travel, assumed))
    return links
