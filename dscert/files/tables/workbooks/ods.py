"""The sheets of an OpenDocument spreadsheet. Repeated rows stay counted, since a sheet ends in a million blank ones."""

import re
import zipfile
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from dscert.files import size_limits
from dscert.files.tables.workbooks.number_formats import number_text
from dscert.files.tables.workbooks.sheet import Range, Sheet, time_text, too_many_cells
from dscert.model.units import DAY, HOUR, MINUTE

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_MOST_BLANKS = 100  # in a row, however many a file asks for
_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")
_USUAL_EPOCH = datetime(1899, 12, 30)

_Repeats = list[tuple[int, list[str]]]


def ods_sheets(archive: zipfile.ZipFile, file: str) -> list[Sheet]:
    found, hidden_styles = list[Sheet](), set[str | None]()
    struck_styles = set[str | None]()
    table, cells = _Table(_USUAL_EPOCH), 0
    with archive.open("content.xml") as content:
        for _, node in iterparse(content):
            if node.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in node):
                hidden_styles.add(node.get(f"{_STYLE}name"))
            elif node.tag == f"{_STYLE}style" and any(map(_strikes_through, node)):
                struck_styles.add(node.get(f"{_STYLE}name", ""))
            elif node.tag == f"{_TABLE}table-column":
                table.add_column(node)
            elif node.tag == f"{_TABLE}null-date":
                table.epoch = _moment(node.get(f"{_TABLE}date-value", _USUAL_EPOCH.isoformat()))
            elif node.tag == f"{_TABLE}table-row":
                cells += len(table.add_row(node, struck_styles))
                if cells > size_limits.CELLS:
                    raise too_many_cells(file)
                node.clear()
            elif node.tag == f"{_TABLE}table":
                is_hidden = node.get(f"{_TABLE}style-name") in hidden_styles
                found.append(table.sheet(node.get(f"{_TABLE}name", ""), is_hidden))
                table = _Table(table.epoch)
    return found


def _strikes_through(properties: Element) -> bool:
    return properties.get(f"{_STYLE}text-line-through-style", "none") != "none"


class _Table:
    """A sheet while it is read. `epoch` is the day that the workbook counts as 0."""

    def __init__(self, epoch: datetime) -> None:
        self.epoch, self._height = epoch, 0
        self._rows: _Repeats = []
        self._merged: list[Range] = []
        self._hidden_rows: set[int] = set()
        self._uncalculated: list[tuple[int, int]] = []
        self._width = 0
        self._hidden_columns: set[int] = set()
        self._struck_rows: set[int] = set()

    def add_column(self, node: Element) -> None:
        first = self._width
        self._width += _count(node, "columns-repeated")
        if node.get(f"{_TABLE}visibility", "visible") != "visible":
            self._hidden_columns.update(range(first, min(self._width, size_limits.COLUMNS)))

    def add_row(self, node: Element, struck_styles: Collection[str | None]) -> list[str]:
        row, repeats = self._cells(node), _count(node, "rows-repeated")
        if any(len(cell) and cell.get(f"{_TABLE}style-name") in struck_styles for cell in node):
            self._struck_rows.add(self._height)
        if row and node.get(f"{_TABLE}visibility", "visible") != "visible":
            self._hidden_rows.update(range(self._height, min(self._height + repeats, size_limits.SHEET_ROWS)))
        self._rows.append((repeats, row))
        self._height += repeats
        return row

    def sheet(self, name: str, is_hidden: bool) -> Sheet:
        rows, last_merged = self._rows, max((area.bottom for area in self._merged), default=0)
        while rows and not rows[-1][1] and self._height - rows[-1][0] > last_merged:
            self._height -= rows.pop()[0]
        sheet = Sheet(name, is_hidden, partial(_repeated, rows), self._merged, self._hidden_rows, self._uncalculated)
        return sheet._replace(hidden_columns=self._hidden_columns, struck_rows=self._struck_rows)

    def _cells(self, node: Element) -> list[str]:
        row, column = list[str](), 0
        for cell in (cell for cell in node if cell.tag in _CELLS):
            height, width, repeats = (
                _count(cell, what) for what in ("rows-spanned", "columns-spanned", "columns-repeated")
            )
            if height * width > 1:
                self._merged.append(Range(self._height, column, self._height + height - 1, column + width - 1))
            if text := _text(cell, self.epoch):
                row += [""] * (min(column, size_limits.COLUMNS) - len(row))
                row += [text] * min(repeats, size_limits.COLUMNS + 1 - len(row))
            elif cell.get(f"{_TABLE}formula") and not len(cell) and not cell.get(f"{_OFFICE}value-type"):
                self._uncalculated.append((self._height, column))
            column += repeats
        return row


def _repeated(rows: _Repeats) -> Iterator[list[str]]:
    return (row for count, row in rows for _ in range(count))


def _count(node: Element, what: str) -> int:
    return min(int(node.get(f"{_TABLE}number-{what}", 1)), size_limits.SHEET_ROWS)


def _moment(text: str) -> datetime:
    """The clock time as it is written, in whatever zone."""
    return datetime.fromisoformat(re.sub(r"(?:Z|[+-]\d\d:\d\d)$", "", text))


def _text(cell: Element, epoch: datetime) -> str:
    shown, kind = "\n".join(map(_letters, cell.findall(f"{_TEXT}p"))), cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "currency", "percentage") and not shown.startswith(("#", "Err:")):
        return number_text(float(cell.attrib[f"{_OFFICE}value"]), shown)
    if kind == "date":
        moment = _moment(cell.attrib[f"{_OFFICE}date-value"])
        days = (moment - epoch) / timedelta(days=1)
        return time_text(moment if abs(days) * DAY > size_limits.SECONDS else None, days)
    if kind == "time" and (match := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        seconds = sum(
            float(part or 0) * unit for part, unit in zip(match.groups()[1:], (DAY, HOUR, MINUTE, 1), strict=True)
        )
        return time_text(None, (-seconds if match[1] else seconds) / DAY)
    if kind == "string":  # LibreOffice gives an error an empty value, and shows its name
        return cell.get(f"{_OFFICE}string-value") or shown
    return cell.get(f"{_OFFICE}boolean-value", shown) if kind == "boolean" else shown


def _letters(node: Element) -> str:
    blanks = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
    repeats = min(int(node.get(f"{_TEXT}c", 1)), _MOST_BLANKS)
    text = blanks.get(node.tag, "") * repeats + (node.text or "")
    return text + "".join(_letters(child) + (child.tail or "") for child in node)
