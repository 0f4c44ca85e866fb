"""Small depots that are imported from tables, and audits of them."""

import json
from unittest.mock import patch

from click.testing import CliRunner

import dscert
from dscert.audit import worker
from dscert.audit.processes import Processes
from dscert.cli.commands import program

RULES = """format = 1
[duty_types.day]
cost = 100
duty_time = { max = 480, rate = 1 }
[links]
max_wait = 60
min_change = 0
"""
TABLE = """Duty,Block,Activity,From,Start,To,End
A,1,trip,X,6:00,X,9:00
A,1,trip,X,9:10,X,12:00
B,2,trip,X,6:30,X,9:30
B,2,trip,X,9:40,X,13:00
C,3,trip,X,14:00,X,17:00
C,3,trip,X,17:10,X,20:00
"""
"""Its plan is the best, at 1,410."""

SPLIT_IN_TWO = ("C,3,trip,X,17:10", "D,3,trip,X,17:10")
"""The same work for 90 more."""

LONGER_TRIP = ("X,12:00", "X,12:07")


def summary(output):
    return {entry["name"]: entry for entry in json.loads((output / "summary.json").read_text())["instances"]}


def column(output, key):
    return {name: entry[key] for name, entry in summary(output).items()}


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def imported_depot(home, name, text=TABLE):
    """Returns its table. The instance is `home/depots/NAME`."""
    table, rules = home / f"{name}.csv", home / "agreement.toml"
    table.write_text(text)
    rules.write_text(RULES)
    dscert.import_duties(table, dscert.ImportSettings(rules=rules, anywhere=True)).write(home / "depots" / name)
    return table


def invoke(*arguments):
    """Run a command in this process, workers included, which saves loading the solvers. Returns status and text."""

    def answer(_, order, stop):
        return worker._answer(order)

    runner = CliRunner(env={"COLUMNS": None})  # a worker of pytest may inherit a width, at which lines would wrap
    with patch.object(Processes, "run", answer), patch("signal.signal"):
        result = runner.invoke(program, list(map(str, arguments)), standalone_mode=False, catch_exceptions=False)
    return result.return_value, result.output
