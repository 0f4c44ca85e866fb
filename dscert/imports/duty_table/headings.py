"""Rows that are no duties: titles, page heads and feet, totals and notes, and what a title says of the rows below."""

import re
from collections.abc import Sequence

from dscert.imports.duty_table.columns import is_day
from dscert.imports.duty_table.headers import names_a
from dscert.imports.vocabulary import is_only, meanings

SECTION = "section"
"""Among the headings of a row, the last title above it, whatever that says."""

_MOST_WORDS = 4  # of a label, unlike a sentence
_PHRASES = re.compile(r"\s[-–—/]\s|[,;|()]")
_DUTY_TITLE = re.compile(r"(?P<word>[^\W\d]+(?i:\s+n[or°]\.?|\s+number)?)[\s:#]+(?P<id>\S*\d\S*|[A-Z]{1,3})(?:\s.*)?")


def is_total(cell: str, may_name_a_place: bool = False) -> bool:
    """`Total Garage` is a place."""
    if may_name_a_place:
        return is_only("cells", cell, "total")
    if is_only("cells", cell, "counted") and any(map(str.isdigit, cell)):  # 12 duties
        return True
    return "total" in meanings("cells", cell) and len(cell.split()) <= _MOST_WORDS + 1


def is_page_line(cell: str) -> bool:
    words = cell.split()
    return bool(words) and "page" in meanings("cells", words[0])


def could_be_id(cell: str) -> bool:
    is_short = len(cell.split()) <= (2 if any(map(str.isdigit, cell)) else 1)
    return is_short and not is_page_line(cell) and not is_day(cell) and not cell.endswith((".", ":"))


def headings_of(texts: Sequence[str]) -> dict[str, str]:
    """The duty, the day and the depot that a title names."""
    headings = {SECTION: " ".join(texts)}
    if (match := _DUTY_TITLE.fullmatch(headings[SECTION][:200])) and names_a(match["word"], "duty"):
        headings["duty"] = match["id"].rstrip(",:;")
    labelled = [headings[SECTION]] if len(texts) == 2 else []  # a label in one cell, and its value in the next
    for phrase in (phrase.strip() for text in (*labelled, *texts) for phrase in _PHRASES.split(text[:200])):
        label, _, value = phrase.rpartition(":")
        if is_day(value.strip()) and (not label or names_a(label, "service")):
            headings["service"] = value.strip()
        elif depot := _depot_in(phrase):
            headings["depot"] = depot
    return headings


def _depot_in(phrase: str) -> str:
    """`Depot: North` or `North Depot`, but not `Return to depot`."""
    words = phrase.replace(":", " ").split()
    if not 1 < len(words) < _MOST_WORDS or "on_the_way" in meanings("events", phrase):
        return ""
    if names_a(words[0], "depot"):
        return " ".join(words[1:])
    return " ".join(words[:-1]) if names_a(words[-1], "depot") else ""
