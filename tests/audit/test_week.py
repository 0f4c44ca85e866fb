"""A week of nights, as cron runs them."""

import os
import shutil
import signal

import pytest

import dscert
from tests.support.audits import LONGER_TRIP, SPLIT_IN_TWO, TABLE, column, edit, imported_depot, summary
from tests.support.command import finish, run, start, wait_for


@pytest.mark.slow
@pytest.mark.parametrize("place", ["locally", "on Dask"])
def test_a_week_raises_exactly_the_alarms_that_are_due(tmp_path, request, place):
    """A quiet night prints nothing, and the history holds every night that came to its end."""
    east, north, _, west = (imported_depot(tmp_path, name) for name in ("east", "north", "south", "west"))
    depots, output = tmp_path / "depots", tmp_path / "audit"
    command = ["audit", depots, "-o", output, "--refresh", "--quiet", "--max-gap", "10", "--engine", "labels"]
    command += ["--scheduler", request.getfixturevalue("cluster")[0]] if place == "on Dask" else ["--jobs", "1"]
    nights = []

    def night(*flags, status=0, **alarms):
        result = run(*command, *flags)
        nights.append(column(output, "outcome"))
        assert {name: outcome for name, outcome in nights[-1].items() if outcome != "ok"} == alarms
        assert (result.returncode, bool(result.stdout + result.stderr)) == (status, bool(alarms))
        return result.stdout

    night("--accept")

    # Monday: new numbers in the east, and a longer trip in the west. Neither is the plan's fault.
    edit(east, "\nA,", "\nZ,")
    edit(west, *LONGER_TRIP)
    night()
    assert column(output, "rmlp_value") == {"east": 1410, "north": 1410, "south": 1410, "west": 1417}
    assert column(output, "reused") == {"east": False, "north": True, "south": True, "west": False}

    # Tuesday: a duty is cut in two. That is within --max-gap, but dearer for the same work.
    edit(north, *SPLIT_IN_TWO)
    mail = night(status=1, north="gap grew")
    assert "from 0% to 6.39%" in mail and "all of that is the plan's" in mail
    assert "Duty C changed" in mail and "Duty D came" in mail

    # Wednesday: it is taken back, but a depot is lost.
    north.write_text(TABLE)
    shutil.rmtree(depots / "south")
    assert "south: missing" in night(status=1, south="missing")

    # Thursday: a table is broken, and the depot is still lost.
    edit(east, "9:40", "soon")
    assert "east.csv, row 5" in night(status=2, east="bad input", south="missing")
    assert not (output / "certificates" / "east.json").exists()

    # Friday: the table is mended. The audit is killed after that depot, while it waits for the last one's table.
    east.write_text(TABLE)
    of_west, history = west.read_text(), (output / "history.csv").read_bytes()
    west.unlink()
    os.mkfifo(west)
    audit = start(*command)
    wait_for((output / "certificates" / "east.json").exists)
    audit.kill()
    assert finish(audit).returncode == -signal.SIGKILL
    assert (output / "history.csv").read_bytes() == history
    west.unlink()
    west.write_text(of_west)

    # Saturday: the work that was done counts, and the loss is accepted. Sunday is quiet.
    night("--accept")
    assert summary(output)["east"]["reused"]
    night("--html", output / "audit.html")

    rows = dscert.read_history(output)
    assert [dict(zip(of_night.name, of_night.outcome, strict=True)) for _, of_night in rows.groupby("audit")] == nights
    assert list(rows[rows.name == "north"].rmlp_value) == [1410, 1410, 1500, 1410, 1410, 1410, 1410]
    page = (output / "audit.html").read_text()
    assert (page.count('aria-label="Gap over time"'), page.count(": gap grew</title>")) == (3, 2)
    for name in ("east", "north", "west"):
        text = (output / "certificates" / f"{name}.json").read_text()
        assert dscert.verify(dscert.read_instance(depots / name), text).verdict == "verified"
