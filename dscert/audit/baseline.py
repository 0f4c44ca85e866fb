"""Judge today's result against that of an earlier audit."""

from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from dscert.audit.entry import Entry, Figures
from dscert.audit.growth import Growth, Yardstick
from dscert.certificate.claims import Certificate
from dscert.certificate.fields import Fields, read_json_text
from dscert.comparison import wording
from dscert.comparison.outline import Outline
from dscert.comparison.records import parse_outline
from dscert.comparison.result import Comparison
from dscert.errors import InputError, Problem
from dscert.report.text import bound_text, money

SUMMARY, _ACCEPTED = "summary.json", "baseline.json"
_IF_MEANT = "If that is meant, run the audit with --accept."


def baseline_file(path: Path) -> Path:
    """Where `--accept` writes, and what is read first."""
    is_folder = path.is_dir() or not (path.exists() or path.suffix)
    return path / _ACCEPTED if is_folder else path


def read_baseline(named: Path | None, output: Path, may_be_new: bool) -> dict[str, Entry]:
    """The one that was named, as a file or an audit's folder, or else any that was accepted into `output`."""
    files = [baseline_file(named), named / SUMMARY] if named else [output / _ACCEPTED]
    if found := next((file for file in files if file.exists()), None):
        return _read_summary(found)
    if named and not may_be_new:
        raise InputError(Problem(str(named), "is missing, or holds no summary", "--accept makes a baseline there"))
    return {}


def read_last_audit(output: Path) -> dict[str, Entry]:
    with suppress(InputError):
        return _read_summary(output / SUMMARY)
    return {}


def _read_summary(file: Path) -> dict[str, Entry]:
    """An instance that was missing even then is left out."""
    items = Fields.parse(read_json_text(file), str(file)).children("instances")
    return {entry.name: entry for entry in map(_earlier_entry, items) if entry.outcome != "missing"}


def _earlier_entry(item: Fields) -> Entry:
    """Only what a later audit needs of it. Summaries of older releases have no `plan`."""
    name = item.get("name", str)
    if item.optional_figure("rmlp_value") is None:
        was_missing = item.unchecked("outcome") == "missing"
        return Entry(name, "missing" if was_missing else "undecided", ("It had no certificate.",))
    cost, bound = item.figure("rmlp_value"), item.figure("lower_bound")
    outline = parse_outline(item.child("plan")) if item.unchecked("plan") else None
    return Entry(
        name,
        "ok",
        ("Kept from an earlier baseline.",),
        status=item.optional("status", str),
        figures=Figures(cost, bound, item.optional_figure("gap"), item.optional_figure("delta")),
        outline=outline,
        has_fitted_rules=bool(item.unchecked("fitted_rules")),
        waived=item.texts("waived") if "waived" in item else (),
    )


def new_baseline(entries: list[Entry], earlier: Mapping[str, Entry]) -> list[Entry]:
    """An instance that has no certificate today keeps its place, and its earlier figures."""
    return [entry if entry.figures else earlier.get(entry.name, entry) for entry in entries]


@dataclass(frozen=True, kw_only=True)
class Judge:
    """`last` is the latest audit into the same folder. It fails nothing, but explains an alarm that has no baseline."""

    baseline: Mapping[str, Entry]
    last: Mapping[str, Entry]
    allowed_growth: Fraction
    accepts: bool

    def missing(self, found: Set[str]) -> list[Entry]:
        message = f"is in the baseline, but no longer among the instances. {_IF_MEANT}"
        names = () if self.accepts else self.baseline.keys() - found
        return [Entry(name, "missing", (f"{name} {message}",)) for name in names]

    def warnings(self, found: Set[str]) -> Iterator[str]:
        """Of the instances that came or went, where that is no failure."""
        if self.accepts:
            yield from (f"{name} is gone, and leaves the baseline" for name in sorted(self.baseline.keys() - found))
        elif self.baseline:
            for name in sorted(found):
                if self._yardstick(name) is None:
                    yield f"{name}: the baseline has no gap for it, so none is compared. --accept adds today's"
        else:
            for name in sorted(self.last.keys() - found):
                yield f"{name} was in the last audit, and is gone. Against a baseline, that fails"

    def gap_to_beat(self, name: str, problem: str, cost: Fraction, is_plan: bool) -> Fraction | None:
        """A baseline is proven to the end, as a loose one would hide later growth."""
        if self.accepts:
            return Fraction(0)
        yardstick = self._yardstick(name)
        return yardstick.gap_to_beat(problem, cost, is_plan) if yardstick else None

    def judged(self, entry: Entry, certificate: Certificate) -> Entry:
        """An alarm also gets the lines of `compare`."""
        outline = entry.outline
        assert outline is not None
        yardstick = self._yardstick(entry.name)
        growth = yardstick.growth(certificate, outline.problem) if yardstick else None
        if growth:
            entry = self._with_growth(entry, growth)
        if lost := self._lost_depots(entry.name, outline):
            message = f"The baseline has duties at {', '.join(lost)}, and today's plan has none. {_IF_MEANT}"
            entry = replace(entry, outcome="missing", messages=(message, *entry.messages))
        since, earlier = ("the baseline", self.baseline) if yardstick else ("the last audit", self.last)
        if entry.name in earlier and (entry.outcome != "ok" or growth):
            entry = replace(entry, messages=(*entry.messages, *_change_lines(earlier[entry.name], outline, since)))
        return entry

    def _with_growth(self, entry: Entry, growth: Growth) -> Entry:
        outcome, remarks = entry.outcome, entry.remarks
        if self.accepts:
            remarks += ("growth accepted",) if growth.is_proven else ()
        elif growth.is_proven and outcome != "gap too large":
            outcome = "gap grew"
        elif growth.is_proven is None and outcome == "ok":
            outcome = "undecided"
        return replace(entry, outcome=outcome, remarks=remarks, messages=(growth.sentence, *entry.messages))

    def _lost_depots(self, name: str, outline: Outline) -> list[str]:
        """One instance may hold several."""
        earlier = self.baseline[name].outline if name in self.baseline and not self.accepts else None
        if earlier is None:
            return []
        return [depot for depot in earlier.depots if depot not in outline.depots]

    def _yardstick(self, name: str) -> Yardstick | None:
        earlier = self.baseline.get(name)
        if earlier is None or earlier.figures is None or earlier.figures.gap is None:
            return None
        return Yardstick(earlier, self.allowed_growth)


def _change_lines(earlier: Entry, outline: Outline, since: str) -> Iterator[str]:
    """What `compare` says, as far as the earlier summary allows."""
    if earlier.outline:
        comparison = Comparison(earlier.outline, outline)
        yield f"Since {since}: {wording.figures_sentence(comparison)}."
        yield wording.shares_sentence(comparison)
        yield from wording.caveat_sentences(comparison)
        yield wording.duties_sentence(comparison)
        yield from wording.duty_lines(comparison)
    elif then := earlier.figures:
        cost = f"cost {money(then.rmlp_value)} to {money(outline.cost)}"
        bound = f"bound {bound_text(then.lower_bound)} to {bound_text(outline.bound)}"
        yield f"Since {since}: {cost}; {bound}. Its summary is of an older release, and lists no duties."
