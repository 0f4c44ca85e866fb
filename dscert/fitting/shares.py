"""Base constraints that hold a new plan to the given one's number of duties, and to its mix of types."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from fractions import Fraction

from dscert.model import BaseConstraint, Column, DutyType


def fitted_shares(
    types: Mapping[str, DutyType], measured: Container[str], columns: Sequence[Column], element_ids: Container[str]
) -> Iterator[tuple[BaseConstraint, str]]:
    """Each with its comment. The commonest type of one part is free, and one that is not `measured` gains no duty."""

    def row_name(name: str) -> str:
        while name in element_ids:
            name += "_"
        return name

    counts = dict.fromkeys(types, Fraction(0))
    for column in columns:
        counts[column.duty.type] += column.value
    most = Fraction(math.ceil(sum(counts.values())))
    all_duties = BaseConstraint(row_name("duties"), dict.fromkeys(types, Fraction(1)), max=most)
    yield all_duties, "No more drivers than the plan has."

    total = math.floor(sum(counts.values()))
    plainest = max(types, key=lambda name: (name in measured, types[name].parts.max == 1, counts[name]))
    for duty_type in types:
        if duty_type == plainest:
            continue
        name, count = row_name(f"{duty_type}_share"), math.ceil(counts[duty_type])
        if duty_type not in measured:
            closed = BaseConstraint(name, {duty_type: Fraction(1)}, max=Fraction(count))
            yield closed, f"No duty sets limits for {duty_type}, so none may be added."
        elif count < total:
            # `of the type / all <= count / total`, multiplied out so that the weights are whole.
            weights = {other: Fraction(total - count if other == duty_type else -count) for other in types}
            share = BaseConstraint(name, weights, max=Fraction(0))
            yield share, f"The type {duty_type} has at most {count} in {total} duties."
