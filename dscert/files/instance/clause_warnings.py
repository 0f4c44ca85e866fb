"""Names in the rules that the elements lack. A misspelt place forbids every meal there, and so raises the bound."""

from collections.abc import Iterator

from dscert.files.linking.places import places_of
from dscert.files.problems import some_of
from dscert.model import Instance
from dscert.model.clauses import matches


def clause_warnings(instance: Instance) -> Iterator[str]:
    """A name needs to be known at one depot only."""
    duty_types = instance.rules.duty_types.values()
    named = {place for duty_type in duty_types for rule in duty_type.all_duty_breaks for place in rule.at}
    if named and (unknown := sorted(named - places_of(instance.elements.values()))):
        yield (
            f"The rules allow breaks at {some_of(unknown)}, where no element starts or ends. If that is misspelt, "
            "a real plan may beat the bound. Name places as the columns from and to of elements.csv do."
        )
    groups = {group for duty_type in duty_types for rule in duty_type.unmixed for group in rule.groups}
    for column, key in (("route", "routes"), ("block", "blocks")):
        patterns = {pattern for group in groups for pattern in getattr(group, key)}
        names = {getattr(element, column) for element in instance.elements.values()} - {""} if patterns else set()
        if unknown := sorted(pattern for pattern in patterns if not any(matches(name, pattern) for name in names)):
            yield (
                f"The rules keep the {key} {some_of(unknown)} apart from others, but no task has such a {column}, "
                f"so that is not checked. Name them as the column {column} of elements.csv does."
            )
