"""An audit's entries for people and for programs."""

import string
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from xml.etree import ElementTree

from dscert.audit.entry import EXIT_STATUS, Entry, Figures, exit_status_of
from dscert.certificate.figures import Json, figures, json_text
from dscert.files.tables.cells import csv_line, spreadsheet_safe
from dscert.model.text import counted
from dscert.report.html.markup import Html, grid, page, tag
from dscert.report.html.pages import verdict_box
from dscert.report.tables import Heading, Table, delta_text
from dscert.report.text import bound_text, money, percent, printable

_MOST_MESSAGES = 10
# Markdown lets a backslash escape any ASCII punctuation. That which means nothing within a line stays plain.
_MARKUP = set(string.punctuation) - set(",.-%/;'\"?=")
_CSV_COLUMNS = ("name", "outcome", "exit_status", "status", *Figures._fields, "reused", "seconds", "certificate")


def headline(entries: Sequence[Entry]) -> str:
    counts = Counter(entry.outcome for entry in entries)
    outcomes = ", ".join(f"{counts[outcome]} {outcome}" for outcome in reversed(EXIT_STATUS) if counts[outcome])
    reused = sum(entry.reused for entry in entries)
    solved = sum(entry.figures is not None for entry in entries) - reused
    return f"{counted(len(entries), 'instance')}: {outcomes}. Certificates: {solved} new, {reused} reused."


def troubled(entries: Sequence[Entry]) -> list[Entry]:
    """Those that were only interrupted have nothing to tell."""
    return [entry for entry in entries if entry.outcome not in ("ok", "interrupted")]


def first_messages(entry: Entry) -> list[str]:
    messages = list(entry.messages[:_MOST_MESSAGES])
    if hidden := len(entry.messages) - len(messages):
        messages.append(f"... and {hidden} more in the JSON summary")
    return messages


def summary_table(entries: Sequence[Entry]) -> Table:
    def row(entry: Entry) -> list[str]:
        amounts = ["-"] * len(Figures._fields)
        if found := entry.figures:
            delta = delta_text(found.delta, entry.status == "complete")
            amounts = [money(found.rmlp_value), bound_text(found.lower_bound), percent(found.gap), delta]
        remarks = ["stopped", *entry.caveats] if entry.status == "stopped" else entry.caveats
        outcome = f"{entry.outcome} ({', '.join(remarks)})" if remarks else entry.outcome
        return [entry.name, outcome, *amounts, "reused" if entry.reused else f"{entry.seconds:.1f}"]

    headings = [Heading("instance"), Heading("outcome"), Heading("cost", True, True), Heading("bound", True, True)]
    headings += [Heading("gap", True), Heading("delta", True, True), Heading("seconds", True, True)]
    return Table("Audit", headings, [row(entry) for entry in entries])


def _record(entry: Entry) -> Json:
    return {
        "name": entry.name,
        "outcome": entry.outcome,
        "exit_status": EXIT_STATUS[entry.outcome],
        "status": entry.status,
        **figures(**(entry.figures._asdict() if entry.figures else dict.fromkeys(Figures._fields))),
        "reused": entry.reused,
        "seconds": round(entry.seconds, 3),
        "certificate": entry.certificate_file,
        "messages": list(entry.messages),
        "caveats": list(entry.caveats),
        "warnings": list(entry.warnings),
    }


def as_json(entries: Sequence[Entry]) -> str:
    return json_text({"format": 1, "exit_status": exit_status_of(entries), "instances": list(map(_record, entries))})


def as_csv(entries: Sequence[Entry]) -> str:
    rows = [[*_CSV_COLUMNS, "message", "caveats"]]
    for entry in entries:
        record = _record(entry) | {"reused": "yes" if entry.reused else "no"}
        cells = [*(record[column] for column in _CSV_COLUMNS), entry.messages[0], "; ".join(entry.caveats)]
        rows.append(list(map(_csv_cell, cells)))
    return "".join(map(csv_line, rows))


def _csv_cell(value: object) -> str:
    if isinstance(value, str):
        return spreadsheet_safe(printable(value))
    return "" if value is None else str(value)


def as_junit(entries: Sequence[Entry]) -> str:
    """A plan that falls short is a failure; an instance that could not be judged is an error."""
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(suites, "testsuite", name="dscert audit", tests=str(len(entries)))
    for entry in entries:
        identity = {"classname": "dscert.audit", "name": printable(entry.name)}
        case = ElementTree.SubElement(suite, "testcase", identity, time=f"{entry.seconds:.3f}")
        if entry.outcome == "ok":
            detail = ElementTree.SubElement(case, "system-out")
        else:
            kind = "error" if entry.outcome in ("bad input", "crashed", "interrupted") else "failure"
            detail = ElementTree.SubElement(case, kind, type=entry.outcome, message=printable(entry.messages[0]))
        detail.text = "\n".join(map(printable, entry.messages))
    for kind in ("failure", "error"):
        suite.set(f"{kind}s", str(len(suite.findall(f"testcase/{kind}"))))
    suite.set("time", f"{sum(entry.seconds for entry in entries):.3f}")
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(suites, encoding="unicode")}\n'


def _markdown_text(text: str) -> str:
    return "".join(f"\\{letter}" if letter in _MARKUP else letter for letter in printable(text))


def as_markdown(entries: Sequence[Entry]) -> str:
    table = summary_table(entries)
    rows = [
        [heading.text for heading in table.headings],
        ["--:" if heading.is_number else "---" for heading in table.headings],
    ]
    rows += [[_markdown_text(cell) for cell in row] for row in table.rows]
    lines = ["## dscert audit", "", headline(entries), "", *(f"| {' | '.join(row)} |" for row in rows)]
    for entry in troubled(entries):
        # An indented block is code, in which nothing is markup.
        lines += ["", f"### {_markdown_text(entry.name)}: {entry.outcome}", ""]
        lines += [f"    {printable(message)}" for message in first_messages(entry)]
    return "\n".join(lines) + "\n"


def as_html(entries: Sequence[Entry]) -> str:
    table = summary_table(entries)
    rows = [
        [tag("a", name, href=f"#instance-{number}"), _coloured(entry, outcome), *rest]
        for number, (entry, (name, outcome, *rest)) in enumerate(zip(entries, table.rows, strict=True))
    ]
    moods = {_mood(entry) for entry in entries}
    verdict = verdict_box(next((mood for mood in ("bad", "unsure") if mood in moods), "good"), headline(entries))
    articles = (_article(number, entry) for number, entry in enumerate(entries))
    return page("dscert audit", tag("h1", "Audit"), verdict, grid(replace(table, rows=rows)), articles)


def _mood(entry: Entry) -> str:
    if entry.outcome == "ok":
        return "unsure" if entry.status == "stopped" or entry.caveats else "good"
    return "unsure" if entry.outcome in ("undecided", "interrupted") else "bad"


def _coloured(entry: Entry, text: str) -> Html:
    return tag("span", text, class_=f"outcome {_mood(entry)}")


def _article(number: int, entry: Entry) -> Html:
    is_explained = entry.html is not None and entry.outcome != "gap grew"
    fault = None if is_explained else verdict_box(_mood(entry), entry.outcome.capitalize(), first_messages(entry))
    heading = tag("header", tag("h1", entry.name), _coloured(entry, entry.outcome))
    return tag("article", heading, fault, entry.html, id=f"instance-{number}")


WRITERS = {"json": as_json, "csv": as_csv, "junit": as_junit, "markdown": as_markdown, "html": as_html}
FILES = {"json": "summary.json", "csv": "summary.csv", "junit": "junit.xml", "markdown": "summary.md"}
"""What every audit writes into its folder."""
