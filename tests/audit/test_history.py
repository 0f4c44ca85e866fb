"""The history in an audit's folder."""

from datetime import datetime, timedelta, timezone
from fractions import Fraction
from unittest.mock import patch

import pytest

import dscert
from dscert.audit.entry import Entry, Figures, Summary
from dscert.audit.history import add_to_history, trends
from dscert.audit.page import as_html

NAMES = ["007", "NA", '=1+1,"x"\n<b>']


def night(folder, number, cost=None):
    """Summer time begins after the first."""
    date = datetime(2027, 3, 27 + number, 2, 30, tzinfo=timezone(timedelta(hours=min(number, 1) + 1)))
    figures = cost and Figures(Fraction(cost), Fraction(100), Fraction(cost, 100) - 1, Fraction(0))
    summary = Summary(
        [Entry(name, "ok" if cost else "bad input", ("",), figures=figures) for name in NAMES], date, folder
    )
    add_to_history(summary)
    return summary


def test_rows_come_back_as_they_were_written(tmp_path):
    """Names stay text, an unknown figure is NaN, and the trends pass over it."""
    night(tmp_path, 0, 101)
    night(tmp_path, 1, 104)
    last = night(tmp_path, 2)
    history = dscert.read_history(tmp_path)
    assert list(history.name) == NAMES * 3
    assert list(history.audit.unique()) == [1, 2, 3]
    assert [date.hour for date in history.date.unique()] == [1, 0, 0]
    assert list(history.gap.isna()) == [False] * 6 + [True] * 3
    trend = trends(history).loc["NA"]
    assert (trend.audits, trend.alarms, trend.first_cost, trend.latest_cost, trend.latest_gap) == (3, 1, 101, 104, 0.04)
    assert ",=1" not in (tmp_path / "history.csv").read_text().replace('"', "")
    page = as_html(last)
    assert (page.count("<svg"), page.count("104.00</title>"), '"<b>' in page) == (6, 3, False)


def test_a_write_that_is_cut_short_leaves_the_old_history(tmp_path):
    night(tmp_path, 0, 101)
    with patch("os.fsync", side_effect=SystemExit), pytest.raises(SystemExit):
        night(tmp_path, 1, 104)
    assert list(dscert.read_history(tmp_path).rmlp_value) == [101] * 3


def test_a_column_of_the_user_is_kept(tmp_path):
    night(tmp_path, 0, 101)
    file = tmp_path / "history.csv"
    header, first, *others = file.read_text().splitlines()
    file.write_text("\n".join([f"{header},comment", f"{first},strike", *others]))
    night(tmp_path, 1, 104)
    assert ("strike" in file.read_text(), len(dscert.read_history(tmp_path))) == (True, 6)


@pytest.mark.parametrize(
    ("old", "new", "fault"), [("101.0", "1O1", "row 2, column rmlp_value"), (",", ";", "no column")]
)
def test_a_spoilt_history_is_named_and_set_aside(tmp_path, caplog, old, new, fault):
    night(tmp_path, 0, 101)
    file = tmp_path / "history.csv"
    file.write_text(spoilt := file.read_text().replace(old, new))
    with pytest.raises(dscert.InputError, match=fault):
        dscert.read_history(tmp_path)
    night(tmp_path, 1, 104)
    assert (tmp_path / "history-damaged-1.csv").read_text() == spoilt
    assert (fault in caplog.text, list(dscert.read_history(tmp_path).rmlp_value)) == (True, [104] * 3)
