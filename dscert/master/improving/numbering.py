"""The ids of the duties that an exchange brings in."""

from collections import Counter
from collections.abc import Container, Sequence
from fractions import Fraction

from dscert.master.planning.solutions import named
from dscert.model import Column, Duty, Instance
from dscert.model.text import natural_order


def numbered(
    instance: Instance, removed: Sequence[Column], added: Sequence[Duty], taken: Container[str]
) -> tuple[Column, ...]:
    """Each takes the number of the duty whose work it has most of, if that is free, or else of one that starts near.

    Only where more come in than go out are there new ones: N1, N2 and so on.
    """
    elements = instance.elements
    owners = {name: column.id for column in removed for name in column.duty.elements if name in instance.rows}
    shared = Counter[tuple[int, str]]()
    for number, duty in enumerate(added):
        for name in filter(owners.__contains__, duty.elements):
            shared[number, owners[name]] += 1 + elements[name].end - elements[name].start

    def rank(pair: tuple[int, Column]) -> tuple[int, int]:
        number, column = pair
        new_start, old_start = (elements[duty.parts[0][0]].start for duty in (added[number], column.duty))
        return -shared[number, column.id], abs(new_start - old_start)

    ids: dict[int, str] = {}
    for number, column in sorted(((number, column) for number in range(len(added)) for column in removed), key=rank):
        if number not in ids and column.id not in ids.values():
            ids[number] = column.id
    heirs = sorted((Column(name, added[number]) for number, name in ids.items()), key=lambda c: natural_order(c.id))
    others = [(duty, Fraction(1)) for number, duty in enumerate(added) if number not in ids]
    return (*heirs, *named(instance, others, taken, "N"))
