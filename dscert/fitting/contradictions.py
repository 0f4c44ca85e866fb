"""Warnings where a plan does what the link rules offer to no other duty."""

from dscert.files.linking.link_rules import LinkRules, Travel
from dscert.files.problems import FEW, some_of, warn
from dscert.fitting.practice import Practice
from dscert.model.text import counted, duration_text
from dscert.model.units import MINUTE

_NOTABLY_LONGER = 15 * MINUTE


def warn_of_contradictions(practice: Practice, rules: LinkRules, estimate: Travel | None) -> bool:
    """Whether the plan makes connections that the settings offer to no other duty. The bound is then too high."""
    changes = practice.changes
    travel = {change.way: rules.travel_time(*change.way, estimate) for change in changes}
    usable = [(change, seconds) for change in changes if (seconds := travel[change.way]) is not None]
    longest = duration_text(max((change.gap for change in changes), default=0))
    faults = {
        f"wait longer than max_wait, {duration_text(rules.max_wait)}, and up to {longest}": [
            change for change in changes if change.gap > rules.longest_gap(*change.way, travel[change.way] or 0)
        ],
        f"leave less than the travel time and min_change, {duration_text(rules.min_change)}": [
            change for change, seconds in usable if change.gap < seconds + rules.min_change
        ],
        "lead between places with no travel time": [change for change in changes if travel[change.way] is None],
        "are where [places] allows none": [
            change for change in changes if not all(rules.place(end).change for end in change.way)
        ],
    }
    remedy = "Only the plan keeps these, so a real plan may cost less than the bound. --rules fit follows the plan"
    for fault, found in faults.items():
        if found:
            duties = some_of(dict.fromkeys(change.duty for change in found), FEW)
            count = f"{len(found)} of the plan's {counted(len(changes), 'change')} of vehicle"
            warn("%s %s (duties %s). %s", count, fault, duties, remedy)
    closed = [name for name in practice.sign_ons.samples if rules.place(name).sign_on is None]
    closed += [name for name in practice.sign_offs.samples if rules.place(name).sign_off is None]
    if closed:
        warn("the plan signs on or off where [places] does not allow it: %s. %s", some_of(sorted(set(closed))), remedy)
    shortest = min((change.gap - seconds for change, seconds in usable), default=0)
    if shortest >= rules.min_change + _NOTABLY_LONGER:
        warn(
            "no change of vehicle in the plan is under %s (%s besides travel), but min_change allows %s. "
            "If such short ones cannot be worked, the gap overstates the saving",
            duration_text(min(change.gap for change in changes)),
            duration_text(shortest),
            duration_text(rules.min_change),
        )
    return bool(closed) or any(faults.values())
