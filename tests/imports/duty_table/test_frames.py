import io
import subprocess
import sys

import pandas as pd
import pytest

from dscert import InputError, import_again, import_duties
from tests.imports.duty_table.tables import tasks
from tests.support.shared import ROOT

TEXT = "Duty,From,Start,To,End\n007,NA,06:00:00,Y,10:00:00\n007,Y,10:45:00,NA,14:00:00\nNA,Y,22:00:00,Y,23:30:00\n"
PLAN = {"007": "6:00-10:00 10:45-14:00", "NA": "22:00-23:30"}


def frame():
    return pd.read_csv(io.StringIO(TEXT), dtype=str, keep_default_na=False)


@pytest.mark.parametrize(
    "convert",
    [
        lambda column: column,
        pd.to_timedelta,
        lambda column: pd.to_datetime(column, format="%H:%M:%S"),
        lambda column: pd.to_datetime(column, format="%H:%M:%S").dt.time,
        lambda column: pd.to_datetime("2026-03-02 " + column),
        lambda column: pd.to_datetime("2026-03-02 " + column).dt.tz_localize("Europe/Berlin"),
        lambda column: pd.to_timedelta(column) / pd.Timedelta(days=1),
        lambda column: (pd.to_timedelta(column) // pd.Timedelta(minutes=1)).astype("Int64"),
        lambda column: column.astype("category"),
    ],
)
def test_times_of_any_type(convert):
    table = frame().assign(Start=lambda rows: convert(rows.Start), End=lambda rows: convert(rows.End))
    assert tasks(import_duties(table)) == PLAN


def test_the_index_may_hold_the_duty():
    indexed = frame().set_index("Duty")
    for table in (indexed, indexed.rename_axis(None), frame().set_index(["Duty", "From"]), frame().iloc[[2, 0, 1]]):
        assert tasks(import_duties(table)) == PLAN


def test_missing_values_are_blanks():
    """One of them turns whole numbers into floats, which are still the same ids."""
    table = pd.DataFrame({"Duty": [101, None], "Start": ["6:00", "9:00"], "End": ["8:00", "13:00"]})
    assert tasks(import_duties(table.assign(Report=pd.NaT, Block=pd.NA))) == {"101": "6:00-8:00 9:00-13:00"}


def test_a_header_of_two_levels():
    table = pd.read_csv(io.StringIO("Duty,Sign on,Sign off\n,Time,Time\nK,6:00,14:00\n"), header=[0, 1])
    assert tasks(import_duties(table)) == {"K": "6:00-14:00"}


def test_errors(tmp_path):
    with pytest.raises(InputError, match="DataFrame, row 3, column Start"):
        import_duties(frame().replace("10:45:00", "10:75"))
    with pytest.raises(InputError, match="a list is no table"):
        import_duties([["Duty"]])
    import_duties(frame()).write(tmp_path)
    with pytest.raises(InputError, match="was imported from a DataFrame"):
        import_again(tmp_path)


def test_a_file_loads_no_pandas():
    code = "import sys, dscert; dscert.import_duties(sys.argv[1]); print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code, ROOT / "instances" / "duty-table.csv"]) == b"False\n"
