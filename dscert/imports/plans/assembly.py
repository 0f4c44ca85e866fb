"""Runs to an instance and a plan: cut them into parts, learn from them, derive the rest, and give each a type."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from dscert.files.link_rules import LinkRules
from dscert.files.problems import some_of, warn
from dscert.files.rules_writing import Comments, seconds_text
from dscert.files.words import NOT_IN_AN_ID, plain_word
from dscert.fitting.limits import SHORTEST_SPLIT, Fitting, shape_of
from dscert.fitting.link_settings import TRAVEL_COMMENT, fitted_links, with_learnt_travel
from dscert.fitting.practice import Parts, Practice, practice_of, warn_of_contradictions
from dscert.fitting.text import fitted_file, with_learnt_tables
from dscert.imports.builder import Builder, Names
from dscert.imports.imported import Imported
from dscert.imports.ledger import Ledger
from dscert.imports.plans.network import Network
from dscert.imports.plans.parts import Linker, parts_of, tasks_of
from dscert.imports.plans.run_tasks import Step
from dscert.imports.plans.runs import Run
from dscert.imports.settings import FIT
from dscert.legality import with_best_type
from dscert.model import TRIPPER, Column, Duty, Element, Instance, Solution
from dscert.model.text import counted
from dscert.presets.loading import load_rules

USUAL_SPLIT_GAP = 2 * 3600


def import_plan(
    builder: Builder,
    runs: list[Run],
    steps: list[list[Step]],
    unworked: list[Element],
    split_gap: int | None,
    ledger: Ledger,
) -> Imported:
    """`steps` holds a list for each run. Their events are settled in the `ledger`."""
    is_fitted, estimate = builder.settings.rules == FIT, builder.places.estimate
    keeps_breaks = is_fitted and split_gap is None
    split_gap = _least_split_gap(builder) if split_gap is None else split_gap
    parts = [parts_of(run, own, split_gap, keeps_breaks) for run, own in zip(runs, steps, strict=True)]
    tasks = unworked + [task for own in parts for part in own for task in tasks_of(part)]
    stays = builder.stays(tasks)
    linker = Linker({(link.source, link.target): link for link in stays}, builder.link_rules, estimate, ledger)
    paths = [[linker.path(run, part) for part in own] for run, own in zip(runs, parts, strict=True)]

    ids, every_path = _duty_ids(runs), [path for own in paths for path in own]
    split_types = [own for own in builder.rules_file.rules.duty_types.values() if own.part_counts.stop > 2]
    is_linked = bool(split_types) and all(own.linked_parts for own in split_types)
    worked = [tuple(tuple(element.id for element in path.elements) for path in own) for own in paths]
    practice = practice_of(
        {element.id: element for path in every_path for element in path.elements},
        {(link.source, link.target): link for path in every_path for link in path.links},
        zip(ids, [(sum(own, ()),) for own in worked] if is_linked else worked, strict=True),
    )
    link_rules, comments = _learnt(builder, practice)
    warn_of_contradictions(practice, link_rules, estimate)
    network = Network(*builder.network(tasks, stays, link_rules), builder.notes)
    joining = partial(link_rules.made_change, estimate=estimate) if is_linked else None
    duties = [network.add_duty(own, joining) for own in paths]
    imported = builder.finish(network.elements, network.acyclic_links())

    instance, stated_types = imported.instance, [run.work[0].duty_type for run in runs]
    typed = (_shaped if is_fitted else _typed)(instance, stated_types, duties)
    columns = tuple(Column(name, duty) for name, duty in zip(ids, typed, strict=True))
    if is_fitted:
        costs = builder.settings.costs
        fitting = Fitting(instance, columns, None if costs is None else load_rules(costs, "").rules)
        rules, limit_comments = fitting.rules(instance.rules.name, ())
        fitted = fitted_file(rules, link_rules, {**comments, **limit_comments}, costs)
        instance, text = instance.under(fitted.rules), fitted.text
    else:
        text = with_learnt_tables(builder.rules_file, link_rules, comments)
    account = tuple(_account(builder, practice, link_rules, split_gap, columns))
    return replace(imported, instance=instance, rules_toml=text, solution=Solution(columns), account=account)


def _least_split_gap(builder: Builder) -> int | None:
    if builder.settings.rules == FIT:
        return SHORTEST_SPLIT
    types = builder.rules_file.rules.duty_types.values()
    return min((t.part_gap.min or USUAL_SPLIT_GAP for t in types if t.part_counts.stop > 2), default=None)


def _duty_ids(runs: list[Run]) -> list[str]:
    names, uses = Names(), Counter(run.id for run in runs)
    return [names.fresh(run.id if uses[run.id] == 1 else f"{run.service}/{run.id}") for run in runs]


def _learnt(builder: Builder, practice: Practice) -> tuple[LinkRules, Comments]:
    """Settings come first, then the rules' own tables, and then what the plan shows."""
    settings, estimate = builder.settings, builder.places.estimate
    rules = replace(builder.link_rules, anywhere=practice.anywhere)
    comments: Comments = {**practice.place_comments, ("links", "travel"): TRAVEL_COMMENT}
    if rules.places is None and not settings.anywhere:
        rules = replace(rules, places=practice.places)
    if settings.rules == FIT:
        rules, of_links = fitted_links(rules, practice, estimate)
        of_flags = {
            ("links", key) for key in ("max_wait", "min_change", "max_travel") if getattr(settings, key) is not None
        }
        comments = {**comments, **of_links, **dict.fromkeys(of_flags, "as given on import")}
    elif not settings.anywhere and not rules.travel:
        rules = with_learnt_travel(rules, practice, estimate)
    return builder.overridden(rules), comments


def _shaped(instance: Instance, stated_types: list[str], duties: list[Parts]) -> list[Duty]:
    """The plan's own types, in one spelling each and made valid, or else types by shape."""
    spellings = {plain_word(name): NOT_IN_AN_ID.sub("_", name) for name in reversed(stated_types)}
    spellings[TRIPPER] = f"{TRIPPER}_run"
    names = (spellings[plain_word(stated)] for stated in stated_types)
    return [Duty(name or shape_of(instance, parts), parts) for name, parts in zip(names, duties, strict=True)]


def _typed(instance: Instance, stated_types: list[str], duties: list[Parts]) -> list[Duty]:
    types = instance.rules.duty_types
    known = {plain_word(name): name for name in types}
    names = [stated if stated in types else known.get(plain_word(stated)) for stated in stated_types]
    if unknown := sorted({stated for stated, name in zip(stated_types, names, strict=True) if stated and not name}):
        warn("the rules have no duty type %s; those runs are given the type that fits best", some_of(unknown))
    return [
        Duty(name, parts) if name else with_best_type(instance, parts)
        for name, parts in zip(names, duties, strict=True)
    ]


def _account(
    builder: Builder, practice: Practice, rules: LinkRules, split_gap: int | None, columns: Sequence[Column]
) -> Iterator[str]:
    if split := sum(len(column.duty.parts) > 1 for column in columns):
        reason = "" if split_gap is None else f", at a gap of {seconds_text(split_gap)} minutes or more (--split-gap)"
        yield f"Parts: {split} of the duties are split{reason}."
    if rules.places is None:
        yield "Places: a driver may begin, end and change anywhere."
    else:
        places = rules.places.values()
        source = (
            "as the plan shows (--anywhere lifts this)" if builder.link_rules.places is None else "as the rules say"
        )
        yield (
            f"Places: a driver may begin at {counted(sum(p.sign_on is not None for p in places), 'place')}, end at "
            f"{sum(p.sign_off is not None for p in places)} and change at {sum(p.change for p in places)}, {source}."
        )
    spare = sum(sample.above(rules.place(name).sign_on) for name, sample in practice.sign_ons.items())
    spare += sum(sample.above(rules.place(name).sign_off) for name, sample in practice.sign_offs.items())
    if spare:
        yield (
            f"The plan signs on and off for {seconds_text(spare)} minutes more than the shortest times that every duty "
            "is offered. The gap counts that as a possible saving."
        )
    if builder.settings.rules == FIT:
        counts = Counter(column.duty.type for column in columns).most_common()
        types = ", ".join(f"{count} {name}" for name, count in counts)
        yield f"Rules: fitted to the plan, with the types {types}. rules.toml names the duty that sets each limit."
