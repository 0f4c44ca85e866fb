from fractions import Fraction

import pytest

from dscert.model import Column, Duty
from tests.files.samples import edited, problems, read

DUTIES, DUALS = "solution/duties.csv", "solution/duals.csv"


def test_columns_and_duals(tmp_path):
    """Parts, defaults and duals are read exactly as written."""
    _, solution = read(tmp_path)
    assert solution.columns[0] == Column("01", Duty("early", (("007-on", "007"), ("NA",))), 1, True, Fraction("1234.5"))
    assert solution.columns[1] == Column("D2", Duty("late", (("Müller", "1e5"),)), Fraction(1, 8))
    assert solution.columns[3].value == 1
    assert solution.duals["007"] == Fraction("1065.706469")


def test_no_duals(tmp_path):
    """Without a table the duals are None, not zeros."""
    assert read(tmp_path, {DUALS: None})[1].duals is None


def test_missing_duals(tmp_path, caplog):
    """Missing and blank duals count 0, with one warning for all."""
    duals = read(tmp_path, {DUALS: "row,dual\nNA,5\n007,\n"})[1].duals
    assert duals == {"007": 0, "NA": 5, "Müller": 0, "1e5": 0, "cap": 0}
    assert len(caplog.records) == 1


def test_solver_noise(tmp_path):
    """A dual or a value with a wrong sign within the tolerance is 0."""
    changes = edited(DUALS, "0.000012", "-1e-6", "-39.99239", "1e-17") | edited(DUTIES, "0.125", "-1e-12")
    _, solution = read(tmp_path, changes)
    assert solution.duals["Müller"] == solution.duals["cap"] == solution.columns[1].value == 0


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "column", "words"),
    [
        (DUALS, "0.000012", "-0.000002", 4, "dual", ">= 0 against a lower limit"),
        (DUALS, "-39.99239", "40", 6, "dual", "<= 0 against an upper one"),
        (DUALS, "1e5", "100000", 5, "row", "Did you mean '1e5'"),
        (DUALS, "1e5", "NA", 5, "row", "row 3"),
        (DUTIES, "D2,late", "D2,lame", 3, "type", "Did you mean 'late'"),
        (DUTIES, "| NA", "| NB", 2, "elements", "unknown element 'NB'"),
        (DUTIES, "| NA", "|", 2, "elements", "no element"),
        (DUTIES, "D4", "D2", 5, "duty", "row 3"),
        (DUTIES, "0.125", "-0.1", 3, "value", "negative"),
        (DUTIES, "0.125,no", "0.125,yes", 3, "value", "value 1"),
        (DUTIES, "0.875,no", "1,yes", 4, "fixed", "cannot be fixed"),
        (DUTIES, "2000", "", 4, "cost", "no cost"),
    ],
)
def test_a_fault_is_placed(tmp_path, file, old, new, row, column, words):
    """Each fault is reported alone, with its file, row and column."""
    [problem] = problems(tmp_path, edited(file, old, new))
    assert (problem.file, problem.row, problem.column) == (str(tmp_path / file), row, column)
    assert words in str(problem)


def test_a_blank_type(tmp_path):
    """The duty takes the type that fits it best."""
    assert read(tmp_path, edited(DUTIES, "01,early", "01,"))[1].columns[0].duty.type == "early"
