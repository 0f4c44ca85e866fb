"""CSV in which no cell is a formula or holds a control character.

A row names the columns that it had to escape in a further one, so that an apostrophe in any other file stays a letter.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

ESCAPED = "dscert_escaped"

_FORMULA = re.compile(r"\s*[=+@]|\s*-(?!\d+(?:\.\d+)?$)")
# A spreadsheet that splits at semicolons would find a formula after one.
_UNSAFE = re.compile(r"""[\x00-\x1f\x7f-\x9f]|;(?=[\s"]*[=+@-])""")
_ESCAPE = re.compile(r"\\x([0-9a-f]{2})")
_NEEDS_QUOTES = re.compile(r'[,;"\n\r]')


class Merged(str):
    """A workbook's cell that a merged one covers, with the text of its `corner`. `is_beside`: in a later column."""

    corner = ""
    is_beside = False


class Formatted(str):
    """A number's plain text. `shown` has the same digits, as the cell sets them out."""

    shown = ""


def is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text))


def spreadsheet_safe(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    plain = _UNSAFE.sub(lambda match: f"\\x{ord(match[0]):02x}", text)
    return f"'{plain}" if is_formula(plain) else plain


def escaped(text: str, keeps_formula: bool = False) -> str:
    """Safe, and such that `unescaped` gives the text back."""
    if not (_UNSAFE.search(text) or (_FORMULA.match(text) and not keeps_formula)):
        return text
    safe = spreadsheet_safe(text.replace("\\", "\\x5c"))
    return f"'{safe}" if text.startswith("'") else safe  # as `unescaped` takes one apostrophe off


def unescaped(cell: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), cell.removeprefix("'"))


def csv_line(cells: Iterable[str]) -> str:
    return (
        ",".join('"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell for cell in cells) + "\n"
    )


def csv_text(
    header: Sequence[str], rows: Iterable[Mapping[str, str]], always: Sequence[str], as_they_are: Collection[str] = ()
) -> str:
    """A column that is blank throughout is left out, unless `always` names it.

    In the columns `as_they_are`, only control characters are escaped.
    """
    all_rows = list(rows)
    columns, marks = dict[str, list[str]](), [""] * len(all_rows)
    for name in header:
        cells = [row.get(name, "") for row in all_rows]
        changed = {cell: safe for cell in set(cells) if (safe := escaped(cell, name in as_they_are)) != cell}
        if changed:
            marks = [
                f"{mark} {name}".lstrip() if cell in changed else mark for mark, cell in zip(marks, cells, strict=True)
            ]
        if name in always or any(cells):
            columns[name] = [changed.get(cell, cell) for cell in cells]
    if any(marks):
        columns[ESCAPED] = marks
    return "".join(map(csv_line, (map(escaped, columns), *zip(*columns.values(), strict=True))))
