"""A run that is stopped for real, in the middle of a search, still leaves a true certificate."""

import json
import os
import pty
import signal
import subprocess

import pytest

from dscert.bound.proof import SEARCHING
from dscert.files import read_instance
from dscert.verification import verify
from tests.support.command import DEMO, DSCERT, ENDLESS, environment, finish, run


def assert_stopped_and_true(text, reason):
    document = json.loads(text)
    assert (document["status"], document["stopped_by"]) == ("stopped", reason)
    assert document["lower_bound"] > 0
    assert verify(read_instance(DEMO), text).verdict == "verified"


def test_the_time_limit():
    """With no --max-gap to decide, the exit status is 0."""
    result = run("certify", DEMO, *ENDLESS, "--time-limit", "2", "--json", "-")
    assert result.returncode == 0
    assert_stopped_and_true(result.stdout, "time limit")


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGHUP, 143)])
def test_a_signal(number, status):
    """It is sent once the progress line on the terminal shows that the search is under way."""
    screen, terminal = pty.openpty()
    command = [*DSCERT, "certify", DEMO, *ENDLESS, "--json", "-"]
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, text=True, env=environment(TERM="xterm")
    )
    os.close(terminal)
    shown = b""
    while SEARCHING.encode() not in shown:
        shown += os.read(screen, 4096) or pytest.fail("it ended with no progress shown")
    process.send_signal(number)
    result = finish(process)
    os.close(screen)
    assert result.returncode == status
    assert_stopped_and_true(result.stdout, number.name)
