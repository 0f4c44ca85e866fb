"""Known exceptions to the rules."""

from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches

from dscert.errors import InputError, Problem
from dscert.model import TRIPPER, Solution

_LONGEST_COMPARED = 100  # letters of a misspelt id


def waive(solution: Solution, duties: Collection[str]) -> Solution:
    """The solution with the duties of these ids waived: priced and held fixed, whatever rules they break."""
    columns, problems = {column.id: column for column in solution.columns}, []
    for name in duties:
        if name not in columns:
            meant = get_close_matches(name[:_LONGEST_COMPARED], columns, 1)
            remedy = f"Did you mean {meant[0]!r}?" if meant else "Use an id from duties.csv"
            problems.append(Problem("--waive", f"the solution has no duty {name!r}", remedy))
        elif columns[name].value != 1 or columns[name].duty.type == TRIPPER:
            problems.append(Problem("--waive", f"{name!r} is a tripper, or its value is not 1", "Waive whole duties"))
    if problems:
        raise InputError(problems)
    return replace(
        solution,
        columns=tuple(replace(column, waived=True) if column.id in duties else column for column in solution.columns),
    )
