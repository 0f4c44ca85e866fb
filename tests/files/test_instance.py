import subprocess
import sys
from fractions import Fraction

import pytest

from dscert.errors import InputError
from dscert.files import read_instance, read_solution, size_limits
from dscert.files.problems import BadValueError
from dscert.files.values.times import TimeStyle
from dscert.files.values.words import identifier
from dscert.model import Element, Link
from tests.files.samples import FILES, edited, problems, read, write
from tests.support.shared import every_shared_case


def test_cells_and_defaults(tmp_path):
    """Ids stay text, seconds and decimals are exact, and a blank cell takes the default for its kind."""
    instance, _ = read(tmp_path)
    assert list(instance.elements) == ["007-on", "007", "NA", "Müller", "1e5"]
    assert instance.elements["NA"] == Element(
        *("NA", 26400, 47100, "task", "once", 450, 20250, Fraction(49, 4)),
        pieces_before=0b010,
        block="B1",
        origin="Markt",
        destination="Süd",
    )
    sign_on = instance.elements["007-on"]
    assert (sign_on.cover, sign_on.driving, sign_on.can_end, sign_on.pieces_before) == ("optional", 0, False, 0b011)
    assert (instance.elements["007"].end, instance.elements["1e5"].end) == (25830, 90900)
    assert instance.links["Müller", "1e5"] == Link("Müller", "1e5", "stay", 1200, Fraction(1, 2))
    assert instance.links["NA", "Müller"] == Link("NA", "Müller", "change", 5400, Fraction(9, 4), frozenset(["late"]))


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "column", "words"),
    [
        ("elements.csv", "25:15", "1:15", 6, "end", "write 25:15"),
        ("elements.csv", "7:20", "7:61", 4, "start", "not a time"),
        ("elements.csv", "7:20", "", 4, "start", "blank"),
        ("elements.csv", "25:15", "400:00", 6, "end", "14 days"),
        ("elements.csv", "once,5,", "once,71,", 3, "rest", "more than the element's length"),
        ("elements.csv", ",45,", ",66,", 6, "driving", "more than the element's length"),
        ("elements.csv", "12.25", "-1", 4, "cost", "negative"),
        ("elements.csv", "at_least_once", "at_lest_once", 5, "cover", "Did you mean 'at_least_once'"),
        ("elements.csv", "late,2+", "late,3", 5, "pieces_before", "2+"),
        ("elements.csv", "yes,early,", "yes,night,", 3, "duty_types", "unknown duty type"),
        ("elements.csv", "yes,no", "maybe,no", 2, "can_start", "yes or no"),
        ("elements.csv", "1e5,24", "NA,1:00,2:00\n1e5,24", 6, "id", "row 4"),
        ("elements.csv", "1e5,24", "a b,1:00,2:00\n1e5,24", 6, "id", "white space"),
        ("elements.csv", "1e5,24", "cap,1:00,2:00\n1e5,24", 6, "id", "base constraint"),
        ("elements.csv", "id,start", "id,begin", 1, "start", "missing from the header"),
        ("elements.csv", "block,", "Cost,", 1, "cost", "twice"),
        ("links.csv", "007,NA", "7,NA", 3, "from", "Did you mean '007'"),
        ("links.csv", "Müller,1e5", "1e5,Müller", 5, "to", "before 1e5 ends"),
        ("links.csv", "7.5", "10", 3, "rest", "more than the gap"),
        ("links.csv", "Müller,1e5", "NA,Müller", 5, "to", "row 4"),
        ("links.csv", "2.25", "2,25", 4, None, "quotes"),
        ("links.csv", "change", '"change', 4, None, "never closed"),
    ],
)
def test_a_fault_is_placed(tmp_path, file, old, new, row, column, words):
    """Each fault is reported with its file, row and column, and a remedy."""
    found = [
        problem
        for problem in problems(tmp_path, edited(file, old, new))
        if (problem.row, problem.column) == (row, column)
    ]
    assert [problem.file for problem in found] == [str(tmp_path / file)]
    assert words in str(found[0])
    assert found[0].remedy


def test_faults_come_together(tmp_path):
    """All three files are checked in one go, and a fault in one causes no echo in another."""
    changes = edited("elements.csv", "7:20", "soon", "0.75", "much") | edited("links.csv", "change", "swap")
    found = problems(tmp_path, changes | edited("rules.toml", "cost", "costs"))
    assert [(problem.row, problem.column) for problem in found] == [
        (None, None),
        (4, "start"),
        (6, "cost"),
        (4, "kind"),
    ]


def test_a_flood_of_faults_is_counted(tmp_path):
    """Past 200 problems, the rest is only counted."""
    found = problems(tmp_path, {"links.csv": "from,to,kind\n" + "".join(f"NA,x{n},stay\n" for n in range(250))})
    assert (len(found), str(found[-1])) == (201, "and 50 more problems")


def test_cycle(tmp_path):
    """Links among simultaneous elements of no length must not form a cycle."""
    files = {"elements.csv": "id,start,end\na,5,5\nb,5,5\n", "links.csv": "from,to,kind\na,b,stay\nb,a,stay\n"}
    assert "cycle" in str(problems(tmp_path, files)[0])


@pytest.mark.parametrize("name", ["elements.csv", "links.csv", "rules.toml", "solution/duties.csv"])
def test_missing_file(tmp_path, name):
    """A missing file is named; missing links never read as no links."""
    assert [problem.file for problem in problems(tmp_path, {name: None})] == [str(tmp_path / name)]


def test_missing_folder(tmp_path):
    """A path that is no folder is bad input."""
    with pytest.raises(InputError, match="folder"):
        read_instance(tmp_path / "absent")


def test_oversized_file(tmp_path):
    """A file over the limit is refused by its size."""
    with (write(tmp_path, FILES) / "links.csv").open("ab") as file:
        file.truncate(size_limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="256 MiB"):
        read_instance(tmp_path)


def test_likely_slips_are_warned_of(tmp_path, caplog):
    """A misspelt column and times typed as decimal hours are valid, but hardly meant."""
    files = {"elements.csv": "id,start,end,can_strat\na,6.30,7.15,no\n", "links.csv": "from,to,kind\n"}
    assert read_instance(write(tmp_path, FILES | files)).elements["a"].start == 378
    assert "Did you mean can_start?" in caplog.text
    assert "read as minutes" in caplog.text


def test_csv_needs_no_heavy_library(tmp_path):
    """Reading CSV imports neither pandas, numpy nor openpyxl."""
    code = "import sys, dscert.files as f; f.read_instance(sys.argv[1]); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code, write(tmp_path, FILES)], text=True)
    assert not {"pandas", "numpy", "openpyxl"} & set(output.split())


@every_shared_case
def test_reference_cases(case, caplog):
    """Every reference case reads without a warning."""
    instance = read_instance(case)
    assert read_solution(case / "solution", instance).duals.keys() == instance.rows.keys()
    assert not caplog.records


def test_what_a_spreadsheet_makes_of_counts_and_times(tmp_path):
    """`2+` becomes 2, and a German one writes vorm. and nachm."""
    assert read(tmp_path, edited("elements.csv", "late,2+", "late,2")) == read(tmp_path)
    assert [TimeStyle().clock(text) for text in ("06:00:00 vorm.", "12:10:00 vorm.", "01:00:00 nachm.")] == [
        21600,
        600,
        46800,
    ]


def test_a_control_character_in_an_id_is_called_that():
    with pytest.raises(BadValueError) as error:
        identifier("a\x1b")
    assert "control character" in error.value.message
