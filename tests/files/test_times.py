import pytest

from dscert.files.problems import BadValueError
from dscert.files.values.numbers import NumberStyle
from dscert.files.values.times import TimeStyle
from dscert.model.text import clock_text

SPELLINGS = {
    "18:05": ["18:05:00", "6:05 PM", "6:05:00\u202fpm", "6:05 p.m.", "1085", "18:05 Uhr", "1899-12-30 18:05:00"],
    "0:05": ["12:05 AM", "5 min", "00:05:00.000", "1/0/1900 0:05"],
    "12:00": ["12 PM", "720.0"],
    "25:10": [
        *("25:10:00", "1900-01-01 01:10:00", "01.01.1900 01:10", "1/1/1900 1:10:00 AM", "12/31/99 01:10 AM"),
        *("1 day, 1:10:00", "1 days 01:10:00", "1.01:10:00"),
    ],
    "-0:10": ["-0:10", "-10", "-1 day, 23:50:00", "-1 days +23:50:00"],
    "0:00:20": ["0.333333"],
}


@pytest.mark.parametrize("meant", SPELLINGS)
def test_spellings(meant):
    """Each spelling gives the time that it means."""
    assert {clock_text(TimeStyle().clock(text)) for text in SPELLINGS[meant]} == {meant}


@pytest.mark.parametrize("text", ["6:60", "13:00 PM", "6.10 pm", "0.260417", "6:00:00.5", "2024-05-01 6:00", "10:00.0"])
def test_refused(text):
    """What is malformed, ambiguous or finer than a second is refused."""
    with pytest.raises(BadValueError):
        TimeStyle().clock(text)


@pytest.mark.parametrize(
    "dates",
    [
        ("2024-04-30", "2024-05-01", "2024-05-02"),
        ("31.01.2024", "01.02.2024", "02.02.2024"),
        ("1/1/24", "1/2/24", "1/3/24"),
        ("1899-12-31", "1900-01-01", "1900-01-02"),
    ],
)
def test_dated_times(dates):
    """Where every time has a date, the commonest date is the service day, in either order of day and month."""
    cells = [f"{dates[0]} 23:50", f"{dates[1]} 6:00", f"{dates[1]} 23:00", f"{dates[2]} 0:30"]
    style = TimeStyle.of(cells, NumberStyle())
    assert [clock_text(style.clock(cell)) for cell in cells] == ["-0:10", "6:00", "23:00", "24:30"]
