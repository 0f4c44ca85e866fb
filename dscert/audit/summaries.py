"""An audit's entries for people and for programs."""

import string
from collections import Counter
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from dscert.audit.entry import EXIT_STATUS, Entry, Figures, Summary, exit_status_of
from dscert.certificate.figures import Json, figures, json_text
from dscert.comparison.records import outline_json
from dscert.files.tables.cells import csv_line, spreadsheet_safe
from dscert.model.text import counted
from dscert.report.tables import Heading, Table, delta_text
from dscert.report.text import bound_text, money, percent, printable

_MOST_MESSAGES = 20
# Markdown lets a backslash escape any ASCII punctuation. That which means nothing within a line stays plain.
_MARKUP = set(string.punctuation) - set(",.-%/;'\"?=")
_CSV_COLUMNS = ("name", "outcome", "exit_status", "status", *Figures._fields, "reused", "seconds", "certificate")
_TOTALS = ("rmlp_value", "lower_bound", "gap")
_FITTED = "Fitted rules are taken from the plan itself, so that ok says nothing of any law or agreement."


def headline(entries: Sequence[Entry]) -> str:
    counts = Counter(entry.outcome for entry in entries)
    outcomes = ", ".join(f"{counts[outcome]} {outcome}" for outcome in reversed(EXIT_STATUS) if counts[outcome])
    reused = sum(entry.reused for entry in entries)
    solved = sum(entry.figures is not None for entry in entries) - reused
    return f"{counted(len(entries), 'instance')}: {outcomes}. Certificates: {solved} new, {reused} reused."


def date_text(summary: Summary) -> str:
    return f"{summary.date:%Y-%m-%d %H:%M %Z}"


def troubled(entries: Sequence[Entry]) -> list[Entry]:
    """Those that were only interrupted have nothing to tell."""
    return [entry for entry in entries if entry.outcome not in ("ok", "interrupted")]


def first_messages(entry: Entry) -> list[str]:
    messages = list(entry.messages[:_MOST_MESSAGES])
    if hidden := len(entry.messages) - len(messages):
        messages.append(f"... and {hidden} more in the JSON summary")
    return messages


def total_sentence(summary: Summary) -> str:
    if (total := summary.total) is None:
        return "There is no total, as no instance has a certificate."
    amounts = f"cost {money(total.rmlp_value)}, bound {bound_text(total.lower_bound)}, gap {percent(total.gap)}"
    return " ".join([f"Total: {amounts}.", *_limits_of_total(summary)])


def _limits_of_total(summary: Summary) -> Iterator[str]:
    if summary.total and (lacking := len(summary.entries) - summary.total.instances):
        yield f"The total leaves out {counted(lacking, 'instance')} with no certificate."
    if len({entry.outline.cost_unit for entry in summary.entries if entry.outline} - {""}) > 1:
        yield "The total adds costs of different units."


def summary_table(summary: Summary) -> Table:
    """A row for each entry, and then one for the total."""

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
    amounts = ["-"] * len(_TOTALS)
    if total := summary.total:
        amounts = [money(total.rmlp_value), bound_text(total.lower_bound), percent(total.gap)]
    caption = list(_limits_of_total(summary))
    if any(entry.has_fitted_rules for entry in summary.entries):
        caption.append(_FITTED)
    return Table("Audit", headings, [*map(row, summary.entries), ["total", "", *amounts, "", ""]], " ".join(caption))


def record_of(entry: Entry) -> Json:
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
        "fitted_rules": entry.has_fitted_rules,
        "waived": list(entry.waived),
    }


def _total_record(summary: Summary) -> Json:
    total = summary.total
    return {"instances": total.instances if total else 0} | figures(
        **{key: getattr(total, key, None) for key in _TOTALS}
    )


def as_json(summary: Summary) -> str:
    """Each instance carries its `plan`, so that the file alone is a whole baseline."""
    records = [record_of(entry) | {"plan": entry.outline and outline_json(entry.outline)} for entry in summary.entries]
    heading = {"format": 1, "date": summary.date.isoformat(), "exit_status": exit_status_of(summary.entries)}
    return json_text(heading | {"total": _total_record(summary), "instances": records})


def as_csv(summary: Summary) -> str:
    """The total has columns of its own, so that every row is an instance."""
    total = _total_record(summary)
    rows = [[*_CSV_COLUMNS, "message", "caveats", *(f"total_{key}" for key in _TOTALS)]]
    for entry in summary.entries:
        record = record_of(entry) | {"reused": "yes" if entry.reused else "no"}
        cells = [*(record[column] for column in _CSV_COLUMNS), entry.messages[0], "; ".join(entry.caveats)]
        rows.append(list(map(_csv_cell, [*cells, *(total[key] for key in _TOTALS)])))
    return "".join(map(csv_line, rows))


def _csv_cell(value: object) -> str:
    if isinstance(value, str):
        return spreadsheet_safe(printable(value))
    return "" if value is None else str(value)


def as_junit(summary: Summary) -> str:
    """A plan that falls short is a failure; an instance that could not be judged is an error."""
    entries = summary.entries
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
        caveats = [f"Caveats: {', '.join(entry.caveats)}."] if entry.caveats else []
        detail.text = "\n".join(map(printable, [*entry.messages, *caveats]))
    ElementTree.SubElement(suite, "system-out").text = total_sentence(summary)
    for kind in ("failure", "error"):
        suite.set(f"{kind}s", str(len(suite.findall(f"testcase/{kind}"))))
    suite.set("time", f"{sum(entry.seconds for entry in entries):.3f}")
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(suites, encoding="unicode")}\n'


def _markdown_text(text: str) -> str:
    return "".join(f"\\{letter}" if letter in _MARKUP else letter for letter in printable(text))


def as_markdown(summary: Summary) -> str:
    entries, table = summary.entries, summary_table(summary)
    rows = [
        [heading.text for heading in table.headings],
        ["--:" if heading.is_number else "---" for heading in table.headings],
    ]
    rows += [[_markdown_text(cell) for cell in row] for row in table.rows]
    lines = ["## dscert audit", "", f"{date_text(summary)}. {headline(entries)}", ""]
    lines += [f"| {' | '.join(row)} |" for row in rows]
    if table.caption:
        lines += ["", table.caption]
    for entry in troubled(entries):
        # An indented block is code, in which nothing is markup.
        lines += ["", f"### {_markdown_text(entry.name)}: {entry.outcome}", ""]
        lines += [f"    {printable(message)}" for message in first_messages(entry)]
    return "\n".join(lines) + "\n"
