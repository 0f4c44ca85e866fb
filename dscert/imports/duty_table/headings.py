"""Rows that are no duties: titles, page heads and feet, totals and notes, and what a title says of the rows below."""

import re
from collections.abc import Mapping, Sequence

from dscert.imports.duty_table.grids import Cells
from dscert.imports.duty_table.headers import names_a
from dscert.imports.duty_table.names import CLOCKS, PLACES, RANGES, stem_of
from dscert.imports.duty_table.spellings import has_time, is_date, is_day, is_word
from dscert.imports.vocabulary import is_only, meanings

SECTION = "section"
"""Among the headings of a row, the last title above it, whatever that says."""

NOTES = "left out, as they are titles, notes, or the heads and feet of pages"
_TOTALS = "left out, as they are totals"
_LONGEST_TITLE = 200  # letters that are looked at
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
    most_words = 2 if any(map(str.isdigit, cell)) else 1  # as in Early 12
    is_short = len(cell.split()) <= most_words
    return is_short and not is_page_line(cell) and not is_day(cell) and not cell.endswith((".", ":"))


def headings_of(texts: Sequence[str]) -> dict[str, str]:
    """The duty, the day and the depot that a title names."""
    headings = {SECTION: " ".join(texts)}
    if (match := _DUTY_TITLE.fullmatch(headings[SECTION][:_LONGEST_TITLE])) and names_a(match["word"], "duty"):
        headings["duty"] = match["id"].rstrip(",:;")
    labelled = [headings[SECTION]] if len(texts) == 2 else []  # a label in one cell, and its value in the next
    for phrase in (phrase.strip() for text in (*labelled, *texts) for phrase in _PHRASES.split(text[:_LONGEST_TITLE])):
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


def distinct_texts(cells: Cells) -> list[str]:
    return list(dict.fromkeys(filter(None, cells)))


def why_no_duty(cells: Cells, names: Sequence[str]) -> str:
    """Blank for a row that may be a duty's, or may give its id to the rows below."""
    named = {name: cell for name, cell in zip(names, cells, strict=False) if name and cell}
    if _is_total_row(cells, names, named):
        return _TOTALS
    return NOTES if _is_note(distinct_texts(cells), "duty" in names, named) else ""


def _is_total_row(cells: Cells, names: Sequence[str], named: Mapping[str, str]) -> bool:
    first = next(at for at, cell in enumerate(cells) if cell)
    first_name = stem_of(names[first]) if first < len(names) else ""
    may_name_a_place = first_name in PLACES or (not first_name and "duty" in named)
    if is_total(cells[first], may_name_a_place) or is_total(named.get("duty", "")):
        return True
    places = [cell for name, cell in named.items() if stem_of(name) in PLACES]
    return any(is_total(cell, may_name_a_place=True) for cell in places or cells)


def _is_note(texts: Sequence[str], has_duty_column: bool, named: Mapping[str, str]) -> bool:
    time_cells = [cell for name, cell in named.items() if stem_of(name) in (*CLOCKS, *RANGES)]
    times = sum(map(has_time, time_cells))
    is_duty_title = not has_duty_column and "duty" in headings_of(texts)
    if is_page_line(texts[0]) or is_duty_title:
        return times < 2
    if times:
        return False
    has_id = "duty" in named and could_be_id(named["duty"])
    if len(texts) == 1:
        return not has_id or bool(headings_of(texts).keys() - {SECTION, "duty"})
    has_mistyped_time = any(re.search(r"^\d|\d:\d", cell) and not is_date(cell) for cell in time_cells)
    has_word_for_time = "duty" not in named and any(map(is_word, time_cells))
    return not (has_id or has_mistyped_time or has_word_for_time or named.keys() & {"service", "depot"})
