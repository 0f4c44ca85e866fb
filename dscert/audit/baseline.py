"""Compare gaps with those of an earlier audit."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from dscert.audit.entry import Entry
from dscert.certificate.fields import Fields, read_json_text
from dscert.report.text import percent


def read_baseline(path: Path) -> dict[str, Fraction | None]:
    """The gap of each instance, from an audit's summary or from the folder that holds it."""
    file = path / "summary.json" if path.is_dir() else path
    instances = Fields.parse(read_json_text(file), str(file)).children("instances")
    return {item.get("name", str): item.optional_figure("gap") for item in instances}


def compared(entry: Entry, earlier: Fraction | None, allowed_growth: Fraction) -> Entry:
    if earlier is None or entry.figures is None:
        return entry
    gap = entry.figures.gap
    if gap is not None and gap <= earlier + allowed_growth:
        return entry
    outcome = entry.outcome if entry.outcome == "gap too large" else "gap grew"
    message = f"The gap grew from {percent(earlier)} to {percent(gap)}."
    return replace(entry, outcome=outcome, messages=(message, *entry.messages))
