"""The type of each imported duty."""

from collections.abc import Sequence
from dataclasses import replace

from dscert.files.problems import some_of, warn
from dscert.files.rules.depots import at_depot, plain_name
from dscert.files.values.words import NOT_IN_AN_ID, plain_word
from dscert.fitting.practice import Parts
from dscert.fitting.shapes import shape_of
from dscert.legality import legal_cost, with_best_types
from dscert.model import TRIPPER, Column, Duty, Instance


def shaped_duties(instance: Instance, depot: str, stated_types: Sequence[str], duties: Sequence[Parts]) -> list[Duty]:
    """For a fit: the plan's own types, in one spelling each and made valid, or else types by shape."""
    stated_types = [name.removeprefix(at_depot(depot, "")) if depot else name for name in stated_types]
    spellings = {plain_word(name): NOT_IN_AN_ID.sub("_", name) for name in reversed(stated_types)}
    spellings[TRIPPER] = f"{TRIPPER}_run"
    names = (spellings[plain_word(stated)] for stated in stated_types)
    return [Duty(name or shape_of(instance, parts), parts) for name, parts in zip(names, duties, strict=True)]


def typed_columns(instance: Instance, columns: Sequence[Column], stated_types: Sequence[str]) -> tuple[Column, ...]:
    """Under given rules: the stated type if they have it, or else the best one."""
    typed, unknown = [], set()
    for column, stated in zip(columns, stated_types, strict=True):
        parts = column.duty.parts
        name = _type_called(instance, stated, parts) if stated else ""
        if stated and not name:
            unknown.add(stated)
        if not name and instance.rules.fitted:
            name = _fitted_shape(instance, parts)
        typed.append(replace(column, duty=Duty(name, parts)))
    if unknown:
        warn("the rules have no duty type %s; those runs are given the type that fits best", some_of(sorted(unknown)))
    return with_best_types(instance, typed)


def _type_called(instance: Instance, wanted: str, parts: Parts) -> str:
    """Of those at the duty's depot; blank if there is none."""
    first, types = instance.elements[parts[0][0]], instance.rules.duty_types
    if wanted in types and first.admits(wanted):
        return wanted
    word = plain_word(wanted)
    alike = (name for name, kind in types.items() if word in (plain_word(name), plain_word(plain_name(kind))))
    return next(filter(first.admits, alike), "")


def _fitted_shape(instance: Instance, parts: Parts) -> str:
    """The type that the fit gave such a duty, if it is still legal."""
    name = _type_called(instance, shape_of(instance, parts), parts)
    return name if name and legal_cost(instance, Duty(name, parts)) is not None else ""
