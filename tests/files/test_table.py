import csv
import io
import re
import unicodedata

import pytest

from dscert.errors import InputError
from dscert.files.problems import Problems
from dscert.files.tables.table import Layout, parse_table
from tests.files.samples import FILES, TABLES, edited, problems, read


def resaved(text, cell=str, **dialect):
    output = io.StringIO()
    csv.writer(output, **dialect).writerows(map(cell, row) for row in csv.reader(io.StringIO(text)))
    return output.getvalue()


def decimal_comma(cell):
    return cell.replace(".", ",")


def respelt(words):
    return lambda text: resaved(text, lambda cell: words.get(cell, cell))


def with_header(change):
    return lambda text: change(text[: text.index("\n")]) + text[text.index("\n") :]


def reordered(text):
    header, *rows = (line.split(",")[::-1] for line in text.splitlines())
    return "\n".join(",".join(row) for row in [[*header, "note"], *rows])


SAVED_FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: resaved(text, delimiter="\t").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "german excel": lambda text: resaved(text, decimal_comma, delimiter=";"),
    "semicolons and points": lambda text: resaved(text, delimiter=";"),
    "tabs and commas": lambda text: resaved(text, decimal_comma, delimiter="\t"),
    "quoted decimal commas": lambda text: resaved(text, decimal_comma, quoting=csv.QUOTE_ALL),
    "separator line": lambda text: "sep=;\n" + resaved(text, delimiter=";"),
    "padding": lambda text: resaved(text, lambda cell: f" {cell}\u00a0"),
    "headings": with_header(lambda header: header.replace("_", " ").title()),
    "title and blank rows": lambda text: "Depot South; week 3\n\n" + text.replace("\n", "\n,,\n\n"),
    "repeated header": lambda text: text + text.splitlines()[0],
    "trailing commas": lambda text: text.replace("\n", ",,\n"),
    "short rows": lambda text: re.sub(r",+\n", "\n", text),
    "other column order": reordered,
    "german keywords": respelt({"yes": "JA", "no": "falsch", "task": "Task", "at_least_once": "At least once"}),
    "booleans": respelt({"yes": "TRUE", "no": "0", "stay": "STAY", "tripper": "Tripper", "late": "LATE"}),
    "american excel": respelt({"18:05": "6:05 PM", "25:15": "1/1/1900 1:15:00 AM", "1250.5": "$1,250.50"}),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_saved_forms(tmp_path, form):
    """All four tables, saved in this form, read as the clean ones do."""
    assert read(tmp_path, {name: SAVED_FORMS[form](FILES[name]) for name in TABLES}) == read(tmp_path)


def test_other_file_names(tmp_path):
    """A table may have another letter case or ending in its name."""
    clean = read(tmp_path)
    assert read(tmp_path, {"links.csv": None, "Links.TXT": FILES["links.csv"]}) == clean


def test_decomposed_accents(tmp_path):
    """An id matches whether or not its accents are composed."""
    assert read(tmp_path, {"links.csv": unicodedata.normalize("NFD", FILES["links.csv"])}) == read(tmp_path)


def test_code_page_is_never_guessed_in_silence(tmp_path, caplog):
    """Windows-1252 comes with a warning."""
    read(tmp_path, {"links.csv": FILES["links.csv"].encode("cp1252")})
    assert "Windows-1252" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (FILES["links.csv"].encode() + b"\xff", "stray byte"),
        (FILES["links.csv"].encode("utf-16")[:-1], "UTF-16"),
        (b"\xd0\xcf\x11\xe0 an old workbook", ".xls"),
        (b"\x89PNG\0\x01\x02", "not a text file"),
        (b"", "no header"),
    ],
)
def test_unreadable_forms(tmp_path, content, words):
    """A file that cannot be read is refused with its cause."""
    assert words in str(problems(tmp_path, {"links.csv": content})[0])


def test_rows_are_numbered_as_in_a_spreadsheet(tmp_path):
    """Titles and blank rows count, also beyond the first batch of rows."""
    text = "Title\n" + edited("links.csv", "NA,Müller,change", "\n" * 2000 + "NA,Müller,swap")["links.csv"]
    assert [problem.row for problem in problems(tmp_path, {"links.csv": text})] == [2005]


def test_row_limit():
    """A table may have as many rows as its limit, and no more."""
    layout = Layout("short", ("a",), (), most_rows=3)
    assert len(parse_table("a\n1\n\n2\n3\n", "file", layout, Problems())) == 3
    with pytest.raises(InputError, match="limit of 3 rows"):
        parse_table("a\n1\n2\n3\n4\n", "file", layout, Problems())
