"""The rows of a sheet that are headers. One may take two rows, come again on each page, or head several tables."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

from dscert.files.tables.cells import Merged
from dscert.files.values.words import plain_word
from dscert.imports.duty_table.columns import Columns, Naming
from dscert.imports.duty_table.grids import Cells
from dscert.imports.duty_table.headers import names_a, recognised
from dscert.imports.duty_table.headings import distinct_texts, headings_of
from dscert.imports.duty_table.spellings import has_time, is_clock, is_word, may_be_time

_LOOK_AHEAD = 30  # rows below a header, whose cells help to tell that it is one


_MOST_CELLS_OF_A_TITLE = 6
_FEWEST_KNOWN = 2  # titles of a header
_WEIGHT_OF_KNOWN = 100  # a title that is known counts for more than any usual number of unknown ones


class HeaderRows(NamedTuple):
    first: int
    rows: list[Cells]
    naming: Naming

    @property
    def beyond(self) -> int:
        return self.first + len(self.rows)


def find_headers(rows: list[Cells], columns: Columns) -> Iterator[HeaderRows]:
    """Each row, or pair of rows, that names all the columns needed."""

    @cache
    def has_duty_titles() -> bool:
        titles = (texts for texts in map(distinct_texts, rows) if 0 < len(texts) <= _MOST_CELLS_OF_A_TITLE)
        return any("duty" in headings_of(texts) for texts in titles)

    def complete(first: int, height: int) -> list[HeaderRows]:
        header = _header_at(rows, first, height, columns)
        if not header:
            return []
        missing = header.naming.missing()
        is_complete = not missing or (missing == ["duty"] and has_duty_titles())
        return [header] if is_complete else []

    last: HeaderRows | None = None
    for at, row in enumerate(rows):
        beyond = last.beyond if last else 0
        if at < beyond:
            continue
        if last and rows[at : at + len(last.rows)] == last.rows:  # as on each page
            found = [last._replace(first=at)]
        elif _is_wordy(row) and any(map(columns.knows, row)):
            found = complete(at, 1) + (complete(at - 1, 2) if at > beyond else [])
            if found or not complete(at + 1, 1):  # or else this may be a title, and the next row decides
                found += complete(at, 2)
        else:
            continue
        if found:
            last = max(found, key=_merit)
            yield last


def nearest_header(rows: list[Cells], columns: Columns) -> Cells:
    def nearness(row: Cells) -> tuple[int, int]:
        return sum(map(columns.knows, row)), sum(bool(cell) and is_word(cell) for cell in row)

    return max(filter(_is_wordy, rows[: 2 * _LOOK_AHEAD]), key=nearness, default=[])


def rating(columns: Columns, rows: list[Cells]) -> tuple[bool, int]:
    """Whether the rows hold a table of duties, and if not how many headers they show."""
    if next(find_headers(rows, columns), None):
        return True, 0
    nearest = nearest_header(rows, columns)
    return False, sum(map(columns.knows, nearest)) * _WEIGHT_OF_KNOWN + len(nearest)


def left_edges(header: HeaderRows, columns: Columns) -> list[int]:
    """Tables stand side by side where the duty's header comes again, and each has all the columns that it needs."""
    titles, names = header.naming.titles, header.naming.names
    if "duty" not in names:
        return [0]
    words = [re.sub(r"\.\d$", "", plain_word(title)) for title in titles]  # pandas writes a second Duty as Duty.1
    duty = names.index("duty")
    edges = [0]
    for at in range(duty + 1, len(titles)):
        is_another_word = names_a(titles[at], "duty") and at > duty + 2 and words[at] not in words[:at]
        has_same_next_two = words[at + 1 : at + 3] == words[duty + 1 : duty + 3]
        if words[at] == words[duty] or (is_another_word and has_same_next_two):
            before = 0  # columns that come before the duty's
            while before < min(duty, at - duty - 1) and words[at - 1 - before] == words[duty - 1 - before] != "":
                before += 1
            edges.append(at - before)
    parts = (titles[left:right] for left, right in pairwise([*edges, None]))
    return edges if all(sum(map(columns.knows, part)) >= _FEWEST_KNOWN for part in parts) else [0]


def _is_wordy(row: Cells) -> bool:
    return bool(row) and not any(map(is_clock, row))


def _merit(header: HeaderRows) -> tuple[int, int]:
    """A second row counts if more columns are known with it, or if it tells those of a break from those of a piece."""
    names = [name for name in header.naming.names if name]
    telling = sum(name.startswith(("break", "sign")) for name in names)
    return len(names) + telling, -len(header.rows)


def _header_at(rows: list[Cells], first: int, height: int, columns: Columns) -> HeaderRows | None:
    header = rows[first : first + height]
    if len(header) < height or not all(map(_is_wordy, header)):
        return None
    if height == 1:
        titles = ["" if isinstance(cell, Merged) and cell.is_beside else " ".join(cell.split()) for cell in header[0]]
    elif any(map(may_be_time, header[1])):
        return None
    else:
        titles = _joined(header[0], header[1], columns)
    if sum(map(columns.knows, titles)) < _FEWEST_KNOWN:
        return None
    below = [row for row in rows[first + height : first + height + _LOOK_AHEAD] if any(map(has_time, row))]
    return HeaderRows(first, header, columns.name(titles, below))


def _joined(upper: Cells, lower: Cells, columns: Columns) -> list[str]:
    """An upper header reaches over the blanks to its right, as a merged cell does when it is saved as CSV."""
    titles, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        begins_group = bool(top)
        group = top or (group if bottom else "")
        both = " ".join(f"{group} {bottom}".split())
        if group == bottom or not (group and bottom):
            titles.append(" ".join((bottom or top).split()))
        elif columns.is_given(bottom) and not columns.is_given(both):
            titles.append(bottom)
        elif columns.knows(both) or (begins_group and not recognised(bottom)):
            titles.append(both)
        else:
            titles.append(bottom)
        if not bottom or top == bottom:
            group = ""
    return titles
