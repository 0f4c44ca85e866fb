"""What an import tells of the plan that it read, and of what it had to assume."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from dscert.files.problems import warn
from dscert.files.values.times import seconds_text
from dscert.imports.plans.depot_plan import DepotPlan
from dscert.imports.settings import ImportSettings
from dscert.legality.ways import KnownWays
from dscert.model import Column, Instance
from dscert.model.text import counted

NO_SIGNING = "the plan states no sign-on, sign-off or travel at all, so its duties look shorter than they are paid"


def account_of(
    settings: ImportSettings, instance: Instance, plans: Mapping[str, DepotPlan], columns: Sequence[Column]
) -> Iterator[str]:
    if any(plans):
        sizes = ", ".join(f"{name} ({counted(len(plan.duties), 'duty')})" for name, plan in plans.items())
        yield f"Depots: {sizes}. Each keeps its own tasks, so the bound counts no saving from moving work between them."
    for name, plan in plans.items():
        yield from (f"{name}: {line}" if name else line for line in _of_depot(plan))
    yield from _assumptions(instance, columns, sum(plan.assumed_ways for plan in plans.values()))
    if not any(plan.practice.states_signing_or_travel for plan in plans.values()) and _offers_no_signing(instance):
        if any(kind.has_guarantee for kind in instance.rules.duty_types.values()):
            warn("%s. Under a guarantee, the gap then means little. Give --sign-on and --sign-off", NO_SIGNING)
        else:
            yield f"Signing: {NO_SIGNING}. Under a guarantee the gap would mean little."
    if settings.fits_rules:
        counts = Counter(column.duty.type for column in columns).most_common()
        types = ", ".join(f"{count} {name}" for name, count in counts)
        yield f"Rules: fitted to the plan, with the types {types}. rules.toml names the duty that sets each limit."


def _of_depot(plan: DepotPlan) -> Iterator[str]:
    rules, practice = plan.link_rules, plan.practice
    if split := sum(len(parts) > 1 for _, parts in plan.duties):
        gap = plan.split_gap
        reason = "" if gap is None else f", at a gap of {seconds_text(gap)} minutes or more (--split-gap)"
        yield f"Parts: {split} of the duties are split{reason}."
    if rules.places is None:
        yield "Places: a driver may begin, end and change anywhere."
    else:
        places = rules.places.values()
        source = "as the rules say" if plan.has_stated_places else "as the plan shows (--anywhere lifts this)"
        begins = sum(place.sign_on is not None for place in places)
        ends = sum(place.sign_off is not None for place in places)
        changes = sum(place.change for place in places)
        yield (
            f"Places: a driver may begin at {counted(begins, 'place')}, "
            f"end at {ends} and change at {changes}, {source}."
        )
    if layovers := sum(element.is_layover for element in plan.graph.elements.values()):
        yield f"Layovers: a driver who is relieved in one that the plan attends ({layovers}) stays until it ends."
    spare = practice.sign_ons.beyond({name: rules.place(name).sign_on for name in practice.sign_ons.samples})
    spare += practice.sign_offs.beyond({name: rules.place(name).sign_off for name in practice.sign_offs.samples})
    if spare and not rules.from_plan:
        yield (
            f"The plan signs on and off for {seconds_text(spare)} minutes more than the times that every duty is "
            "offered. The gap counts that as a possible saving."
        )


def _assumptions(instance: Instance, columns: Sequence[Column], ways: int) -> Iterator[str]:
    known = KnownWays(instance, (column.duty for column in columns))
    guesses = [link for link in instance.links.values() if link.assumed and not known.has_link(link)]
    changes = [link for link in guesses if link.kind != "stay"]
    if ways:
        yield (
            f"Assumed: the travel time of {counted(ways, 'way')} between places, mostly as 0. The bound counts "
            f"{counted(len(changes), 'link')} on them that the plan does not show, and `improve` does without those. "
            "Add the times that you know to [links.travel]."
        )
    if signings := len(guesses) - len(changes):
        yield (
            f"Assumed: the shorter of two times for {signings} sign-ons and sign-offs, at hours that the plan does not "
            "show. `improve` takes the longer."
        )


def _offers_no_signing(instance: Instance) -> bool:
    return all(element.is_with_vehicle for element in instance.elements.values())
