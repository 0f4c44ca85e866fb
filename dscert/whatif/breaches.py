"""What the given solution does against the changed rules."""

from collections.abc import Iterator
from typing import NamedTuple

from dscert.errors import InputError, Problem
from dscert.files.problems import some_of
from dscert.legality import check, evaluate
from dscert.model import Column, Solution
from dscert.model.text import natural_order
from dscert.whatif.answers import Breach
from dscert.whatif.carrying import Carrier

_TASK_IS_GONE = "a task of it is cut in another way"


class Breaches(NamedTuple):
    """`of_fixed` says why no plan is legal, if a fixed duty is among the `duties`."""

    duties: tuple[Breach, ...] = ()
    constraints: tuple[str, ...] = ()
    of_fixed: str | None = None


def breaches_of(in_use: Solution, carrier: Carrier, is_plan: bool) -> Breaches:
    columns = sorted(in_use.columns, key=lambda column: natural_order(column.id))
    duties = [Breach(column.id, reasons) for column in columns if (reasons := tuple(_reasons(column, carrier)))]
    fixed_ids = {column.id for column in columns if column.fixed}
    of_fixed = None
    if fixed := [breach.duty for breach in duties if breach.duty in fixed_ids]:
        of_fixed = (
            f"No legal plan exists: it would have to hold {some_of(fixed)}, fixed against the changed rules. "
            "Take `fixed` off, or use --waive."
        )
    return Breaches(tuple(duties), tuple(_broken_constraints(in_use, carrier)) if is_plan else (), of_fixed)


def _reasons(column: Column, carrier: Carrier) -> Iterator[str]:
    if carrier.leaves_alone(column.duty):
        return
    duty = carrier.duty(column.duty)
    if duty is None and column.fixed:
        message = f"the duty {column.id} is fixed or waived, and under the changed rules {_TASK_IS_GONE}"
        raise InputError(Problem("", message, "Free the duty"))
    if duty is None:
        yield _TASK_IS_GONE
    elif not column.waived:
        violations = evaluate(carrier.target, duty).nearest_violations
        lost_links = [violation for violation in violations if violation.rule == "link"]
        yield from map(str, lost_links or violations)  # without its link, a gap is no break either


def _broken_constraints(plan: Solution, carrier: Carrier) -> Iterator[str]:
    instance = carrier.target
    carried = carrier.solution(plan)
    for name, base in instance.rules.base_constraints.items():
        count = sum(base.weight_of(column.duty, instance) for column in carried.columns)
        if (base.min is not None and count < base.min) or (base.max is not None and count > base.max):
            yield from (row.message for row in check(instance, carried).broken_rows if row.row == name)
