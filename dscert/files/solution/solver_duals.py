"""Row duals in the solution files of HiGHS, CPLEX and Gurobi. All three use dscert's sign convention."""

import json
import re
from typing import NamedTuple
from xml.parsers import expat

from dscert.errors import InputError, Problem

_RAW_HEADING = re.compile(r"^# Dual solution values[ \t]*$", re.MULTILINE)
_PRETTY_HEADING = re.compile(r"^Rows[ \t]*\n +Index +Status +Lower +Upper +Primal +Dual\b.*$", re.MULTILINE)
_NO_DUALS = "Solve the master problem as an LP, with no integer variable, and write its solution"


class NamedDual(NamedTuple):
    name: str
    text: str
    line: int | None = None


def solver_duals(text: str, file: str) -> list[NamedDual] | None:
    """None if the text is no solver's file. The content decides, as HiGHS and CPLEX both write `.sol`."""
    start, remedy = text.lstrip()[:100], _NO_DUALS
    if start.startswith(("<?xml", "<CPLEXSolution")):
        duals = _cplex(text, file)
    elif start.startswith("{"):
        duals, remedy = _gurobi(text, file), f"{remedy} with JSONSolDetail=1"
    elif heading := _RAW_HEADING.search(text):
        duals = _highs_raw(text, heading.end(), file)
    elif heading := _PRETTY_HEADING.search(text):
        duals = _highs_pretty(text, heading, file)
    elif start.startswith("Model status"):
        duals, remedy = [], f"{remedy} in the raw or the pretty style"
    elif start.startswith(("# Objective value", "# Solution for model")):
        duals, remedy = [], "A Gurobi .sol file has none: write a .json file with JSONSolDetail=1"
    else:
        return None
    if not duals:
        raise InputError(Problem(file, "holds no duals", remedy))
    return duals


def _damaged(file: str, solver: str, line: int | None = None) -> InputError:
    return InputError(Problem(file, f"is not a whole {solver} solution file", "Have the solver write it again", line))


def _lines_after(text: str, position: int) -> list[tuple[int, str]]:
    return list(enumerate(text[position:].split("\n"), text.count("\n", 0, position) + 1))[1:]


def _highs_raw(text: str, position: int, file: str) -> list[NamedDual]:
    """`# Rows` also heads the primal values before this section and the basis after it."""
    section = text[:basis] if (basis := text.find("# Basis", position)) >= 0 else text
    if not (heading := re.compile(r"^# Rows (\d{1,9})[ \t]*$", re.MULTILINE).search(section, position)):
        return []
    lines = _lines_after(section, heading.end())[: int(heading[1])]
    duals = []
    for number, line in lines:
        name, _, value = line.strip().rpartition(" ")
        if not name:
            raise _damaged(file, "HiGHS", number)
        duals.append(NamedDual(name.strip(), value, number))
    if len(duals) < int(heading[1]):
        raise _damaged(file, "HiGHS")
    return duals


def _highs_pretty(text: str, heading: re.Match[str], file: str) -> list[NamedDual]:
    duals = []
    for number, line in _lines_after(text, heading.end()):
        fields = line.split()
        if not fields or not fields[0].isdigit():
            break
        if len(fields) == 5:  # a MIP leaves Status and Dual blank
            return []
        if not (fields[1:2] and fields[1].isalpha() and fields[1] != "inf"):
            fields.insert(1, "")  # with no basis, Status alone is blank
        if len(fields) < 7:
            raise _damaged(file, "HiGHS", number)
        duals.append(NamedDual(" ".join(fields[6:]), fields[5], number))
    return duals


def _cplex(text: str, file: str) -> list[NamedDual]:
    parser, duals = expat.ParserCreate("utf-8"), []

    def take(tag: str, attributes: dict[str, str]) -> None:
        if tag == "constraint" and "dual" in attributes:
            duals.append(NamedDual(attributes.get("name", ""), attributes["dual"].strip(), parser.CurrentLineNumber))

    def refuse_entities(*_: object) -> None:
        raise _damaged(file, "CPLEX", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EntityDeclHandler = take, refuse_entities
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise _damaged(file, "CPLEX", error.lineno) from None
    return duals


def _gurobi(text: str, file: str) -> list[NamedDual]:
    """A tagged row has tags in place of its name. Numbers may be written as strings."""
    try:
        rows = json.loads(text, parse_float=str, parse_int=str).get("Constrs", [])
        return [
            NamedDual(str(row["ConstrName"] if "ConstrName" in row else row["CTag"][0]), str(row["Pi"]))
            for row in rows
            if "Pi" in row
        ]
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise _damaged(file, "Gurobi", getattr(error, "lineno", None)) from None
