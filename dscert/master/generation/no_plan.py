"""The sentences that tell a user why no legal plan exists."""

from dscert.legality import evaluate, with_best_type
from dscert.legality.too_long import why_too_long
from dscert.master.pool import ColumnPool
from dscert.model import Duals, Instance
from dscert.model.instance import SIGN_OFF, SIGN_ON
from dscert.model.text import duration_text

MOST_NAMED = 20
LEAST_BLAMED_DUAL = 1e-4  # the duals of a ray are at most 1, and smaller ones than this are a solver's noise

NO_WHOLE_PLAN = "No legal plan exists: fractions of legal duties can meet every row, but whole ones cannot."


def uncoverable_message(instance: Instance, tasks: list[str]) -> str:
    message = f"No legal plan exists: no legal duty can cover {_listed(tasks)}."
    cause = _why_one_is_too_long(instance, tasks) or _why_not_alone(instance, tasks[0])
    return f"{message} {cause}" if cause else message


def conflict_message(pool: ColumnPool, ray: Duals) -> str:
    """It names the rows that have a dual in the ray."""
    blamed = [
        name for name, dual in ray.items() if abs(dual) * pool.divisors[pool.row_number[name]] > LEAST_BLAMED_DUAL
    ]
    bases = [name for name in blamed if name not in pool.instance.elements]
    if bases:
        conflict = f"no set of legal duties covers the tasks and meets the base constraint {_listed(bases)}"
    else:
        wanted = [name for name in blamed if ray[name] > 0]
        blocking = [name for name in blamed if ray[name] < 0]
        conflict = f"legal duties cannot cover {_listed(wanted)} without covering {_listed(blocking)} too often"
    return f"No legal plan exists: {conflict}."


def _why_one_is_too_long(instance: Instance, tasks: list[str]) -> str | None:
    for name in tasks:
        task = instance.elements[name]
        if reason := why_too_long(instance, task):
            remedy = "Cut it where a driver can be relieved; an import does so with --relief-stop"
            return f"{name} lasts {duration_text(task.end - task.start)}, which is too long: {reason}. {remedy}."
    return None


def _why_not_alone(instance: Instance, task: str) -> str | None:
    part = tuple(name for name in (task + SIGN_ON, task, task + SIGN_OFF) if name in instance.elements)
    duty = with_best_type(instance, (part,))
    violations = "; ".join(map(str, evaluate(instance, duty).nearest_violations))
    if not violations:
        return None
    return f"No links make a legal duty of {task}, and alone as {duty.type} it fails: {violations}."


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
