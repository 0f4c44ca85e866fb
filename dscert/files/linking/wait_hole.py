"""Changes of vehicle that wait too long for a link, and too short for a split."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from dscert.files.linking.changes import Changes
from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.files.linking.supplements import Layovers
from dscert.files.problems import some_of
from dscert.model import DutyType, Element, Rules
from dscert.model.text import duration_text
from dscert.model.units import MINUTE


def wait_hole_warnings(
    tasks: Sequence[Element],
    linked: Container[tuple[str, str]],
    rules: Rules,
    link_rules: LinkRules,
    estimate: Travel | None = None,
    layovers: Layovers | None = None,
) -> Iterator[str]:
    """One, if two of the tasks fall into such a hole. Fitted rules have none: their plan has no gap of that length."""
    types = rules.duty_types.values()
    least_gaps = [duty_type.part_gap.min or 1 for duty_type in types if duty_type.most_parts > 1]
    if rules.fitted or not least_gaps or not any(map(_may_change_vehicles, types)):
        return
    least_gap = min(least_gaps)
    unbroken = replace(link_rules, max_wait=least_gap - 1, wait_as_part_gap=True)
    for fan in Changes(tasks, unbroken, estimate, layovers).fans():
        if fan.kind != "change":
            continue
        source = fan.source
        longest_link = link_rules.longest_gap(source.destination, fan.departures[0].origin, fan.way.seconds)
        for target in fan.targets_after(source.end + longest_link):
            gap = target.start - source.end
            part_gap = gap - link_rules.outside_part_gap(source.destination, target.origin, fan.way.seconds)
            if part_gap < least_gap and (source.id, target.id) not in linked:
                yield (
                    f"A change of vehicle with a gap of {duration_text(gap)}, as from "
                    f"{some_of([f'{source.id} to {target.id}'])}, is too long for max_wait and too short for a split, "
                    "so no duty has it. If it may be worked, a real plan may cost less than the bound. To offer it, "
                    f"write max_wait = {unbroken.max_wait // MINUTE} and wait_as_part_gap = true under [links]."
                )
                return


def _may_change_vehicles(duty_type: DutyType) -> bool:
    """Within a part, which takes one piece more than the duty has parts."""
    pieces, part_pieces = duty_type.pieces.max, duty_type.part_pieces.max
    return (pieces is None or pieces > duty_type.part_counts.start) and (part_pieces is None or part_pieces > 1)
