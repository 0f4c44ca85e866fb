"""The sheets of an OpenDocument spreadsheet. Repeated rows stay counted, since a sheet ends in a million blank ones."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.times import DAY
from dscert.files.workbooks.sheet import Range, Sheet, number_text, time_text

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_EPOCH = datetime(1899, 12, 30)

_Repeats = list[tuple[int, list[str]]]


def ods_sheets(archive: zipfile.ZipFile, file: str) -> list[Sheet]:
    found, hidden_styles = list[Sheet](), set[str | None]()
    rows, merged, number, cells = _Repeats(), list[Range](), 0, 0
    with archive.open("content.xml") as content:
        for _, node in iterparse(content):
            if node.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in node):
                hidden_styles.add(node.get(f"{_STYLE}name"))
            elif node.tag == f"{_TABLE}table-row":
                rows.append((_count(node, "rows-repeated"), _row(node, number, merged, file)))
                number, cells = number + rows[-1][0], cells + len(rows[-1][1])
                if cells > ceilings.CELLS:
                    raise InputError(
                        Problem(file, f"has more than the limit of {ceilings.CELLS:,} cells", "Save it as CSV")
                    )
                node.clear()
            elif node.tag == f"{_TABLE}table":
                is_hidden = node.get(f"{_TABLE}style-name") in hidden_styles
                last = max((area.bottom for area in merged), default=0)
                while rows and not rows[-1][1] and (number := number - rows[-1][0]) > last:
                    rows.pop()
                found.append(Sheet(node.get(f"{_TABLE}name", ""), is_hidden, partial(_repeated, rows), merged))
                rows, merged, number = [], [], 0
    return found


def _repeated(rows: _Repeats) -> Iterator[list[str]]:
    return (row for count, row in rows for _ in range(count))


def _count(node: Element, what: str) -> int:
    return min(int(node.get(f"{_TABLE}number-{what}", 1)), ceilings.SHEET_ROWS)


def _row(node: Element, number: int, merged: list[Range], file: str) -> list[str]:
    row, column = list[str](), 0
    for cell in (cell for cell in node if cell.tag in _CELLS):
        height, width, repeats = (
            _count(cell, what) for what in ("rows-spanned", "columns-spanned", "columns-repeated")
        )
        if height * width > 1:
            merged.append(Range(number, column, number + height - 1, column + width - 1))
        if text := _text(cell):
            row += [""] * (min(column, ceilings.COLUMNS) - len(row))
            row += [text] * min(repeats, ceilings.COLUMNS + 1 - len(row))
        elif cell.get(f"{_TABLE}formula") and not len(cell) and not cell.get(f"{_OFFICE}value-type"):
            remedy = "Open the workbook in a spreadsheet program and save it"
            raise InputError(Problem(file, "has a formula with no result", remedy, number + 1, str(column + 1)))
        column += repeats
    return row


def _text(cell: Element) -> str:
    shown, kind = "\n".join(map(_letters, cell.findall(f"{_TEXT}p"))), cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "currency", "percentage") and not shown.startswith(("#", "Err:")):
        return number_text(float(cell.attrib[f"{_OFFICE}value"]), shown)
    if kind == "date":
        moment = datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
        return time_text(moment, (moment - _EPOCH) / timedelta(days=1))
    if kind == "time" and (match := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        seconds = sum(
            float(part or 0) * unit for part, unit in zip(match.groups()[1:], (DAY, 3600, 60, 1), strict=True)
        )
        days = (-seconds if match[1] else seconds) / DAY
        return time_text(_EPOCH + timedelta(days), days)
    return cell.get(f"{_OFFICE}boolean-value", shown) if kind == "boolean" else shown


def _letters(node: Element) -> str:
    blanks = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
    own = blanks.get(node.tag, "") * min(int(node.get(f"{_TEXT}c", 1)), 100) + (node.text or "")
    return own + "".join(_letters(child) + (child.tail or "") for child in node)
