"""The ids of the duties that an exchange brings in."""

from collections import Counter
from collections.abc import Container, Sequence
from fractions import Fraction
from itertools import product

from dscert.master.planning.solutions import named_columns
from dscert.model import Column, Duty, Instance
from dscert.model.text import natural_order


def numbered(
    instance: Instance, removed: Sequence[Column], added: Sequence[Duty], taken: Container[str]
) -> tuple[Column, ...]:
    """Each duty takes the id of the one whose work it has most of, if that is free, or else of one that starts near.

    Only where more come in than go out are there new ids: N1, N2 and so on.
    """
    shared = _shared_work(instance, removed, added)

    def start(duty: Duty) -> int:
        return instance.elements[duty.parts[0][0]].start

    def rank(pair: tuple[int, Column]) -> tuple[int, int]:
        number, column = pair
        return -shared[number, column.id], abs(start(added[number]) - start(column.duty))

    ids: dict[int, str] = {}
    for number, column in sorted(product(range(len(added)), removed), key=rank):
        if number not in ids and column.id not in ids.values():
            ids[number] = column.id
    heirs = [Column(name, added[number]) for number, name in ids.items()]
    heirs.sort(key=lambda column: natural_order(column.id))
    others = [(duty, Fraction(1)) for number, duty in enumerate(added) if number not in ids]
    return (*heirs, *named_columns(instance, others, taken, letter="N"))


def _shared_work(instance: Instance, removed: Sequence[Column], added: Sequence[Duty]) -> Counter[tuple[int, str]]:
    """The seconds that each added duty takes over from each removed one. A task of no length still counts as one."""
    holder = {name: column.id for column in removed for name in column.duty.elements if name in instance.rows}
    shared = Counter[tuple[int, str]]()
    for number, duty in enumerate(added):
        for name in duty.elements:
            if name in holder:
                task = instance.elements[name]
                shared[number, holder[name]] += 1 + task.end - task.start
    return shared
