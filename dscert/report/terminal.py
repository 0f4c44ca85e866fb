"""Reports for a terminal. They use ASCII alone, and users' text never passes through rich's markup."""

import io
import math
import os
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from enum import IntEnum
from itertools import pairwise
from pathlib import Path
from textwrap import wrap
from typing import NamedTuple

from rich import box
from rich import table as rich_table
from rich.console import Capture, Console, JustifyMethod
from rich.text import Text

from dscert.certificate.claims import Certificate, left_out_note
from dscert.legality import CheckReport
from dscert.legality.check import finding
from dscert.model import Instance, Solution
from dscert.report import depots, improvement, tables, verification, wording
from dscert.report.advice import Paths, next_step
from dscert.report.findings import broken_rules
from dscert.report.text import printable
from dscert.verification import Verification

_RULED_HEAD = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
_WIDTH_FOR_DETAILS = 72
_WIDTH_OF_A_FILE = 120
_SCREEN, _USUAL_WIDTH = 30, 80
_MOST_TYPES = 6
_MOST_DEPOTS = 10
_MOST_EXCHANGES, _MOST_DUTIES_NAMED = 3, 4
_MOST_RELAXATIONS, _MOST_RELAXATIONS_NAMED = 40, 2
_MOST_ROUNDS = 12
_MOST_DUTIES = 5
_MOST_REASONS = 10


class _Need(IntEnum):
    """Where the summary is longer than a screen, the blocks that are needed least go first."""

    ALWAYS = 0
    HIGH = 1
    MEDIUM = 2
    LOW = 3
    SPACING = 4
    SAID_ALREADY = 5


class _Block(NamedTuple):
    """Some rows of the summary, which are drawn or left out together."""

    draw: Callable[["Terminal"], None]
    need: _Need = _Need.ALWAYS


def _text(*texts: str | None, style: str = "", need: _Need = _Need.ALWAYS) -> _Block:
    return _Block(lambda terminal: terminal.lines(texts, style), need)


def _table(table: tables.Table, need: _Need = _Need.ALWAYS) -> _Block:
    return _Block(lambda terminal: terminal.table(table, is_bare=True), need)


def _blank() -> _Block:
    return _Block(lambda terminal: terminal.line(), _Need.SPACING)


def _verdict_blocks(c: Certificate, verbose: bool) -> Iterator[_Block]:
    """What a planner reads first: the saving, the verdict, and what qualifies it."""
    yield _Block(lambda terminal: terminal.heading(c.instance))
    yield _text(improvement.saving_sentence(c), style="bold")
    if c.improvement and c.improvement.exchanges:
        yield _table(improvement.before_and_after(c, c.improvement))
        if (steps := improvement.steps_table(c.improvement)).rows:
            yield _blank()
            yield _table(steps, _Need.HIGH)
        yield _blank()
    yield _text(wording.verdict(c), style="bold")
    yield _text(wording.max_gap_sentence(c), style={True: "green", False: "red", None: "yellow"}[c.within_max_gap])
    waivers = wording.waiver_sentences(c.waivers) if verbose else wording.waivers_in_short(c.waivers)
    yield _text(wording.stopped_sentence(c), *waivers, *c.link_warnings, style="yellow")
    if c.depots:
        yield _blank()
        yield _table(depots.depots_table(c, None if verbose else _MOST_DEPOTS))
        yield _blank()
    notes = [note for note in c.notes if note not in c.link_warnings]
    for number, note in enumerate(notes):
        yield _text(f"Note: {note}", need=_Need.HIGH if number else _Need.ALWAYS)
    yield _text(improvement.terms_sentence(c), need=_Need.MEDIUM)
    yield _text(wording.assumption_sentence(c), need=_Need.HIGH)


def _figure_blocks(c: Certificate, verbose: bool) -> Iterator[_Block]:
    exchanges = c.improvement.exchanges if c.improvement else ()
    need = _Need.SAID_ALREADY if exchanges or c.depots else _Need.ALWAYS
    figures = tables.key_figures(c)
    name_width = max(len(name) for name, _ in figures)
    value_width = max(len(value) for _, value in figures)
    yield _blank()
    yield _text(*(f"  {name:<{name_width}}  {value:>{value_width}}" for name, value in figures), need=need)
    yield _blank()
    yield _table(tables.types_table(c, len(c.relaxations) if verbose else _MOST_TYPES), need)
    yield _blank()
    if c.improvement and exchanges and not verbose:
        yield _table(improvement.exchanges_table(c.improvement, _MOST_EXCHANGES, _MOST_DUTIES_NAMED), _Need.MEDIUM)
        yield _blank()
    for sentence in wording.schedule_sentences(c.schedule):
        yield _text(sentence, need=_Need.LOW)
    proof = wording.proof_sentence(c, wording.MOST_NAMED if verbose else _MOST_RELAXATIONS_NAMED)
    yield _text(proof, need=_Need.HIGH if c.depots else _Need.ALWAYS)


class Terminal:
    def __init__(self, stderr: bool = False) -> None:
        self._console = Console(stderr=stderr, highlight=False)
        self._has_width = self._console.is_terminal or "COLUMNS" in os.environ
        if not self._has_width and self._console.width == _USUAL_WIDTH:  # rich's guess where there is no screen
            self._console.width = _WIDTH_OF_A_FILE

    def held_back(self) -> Capture:
        """While it is open, text is collected and not printed."""
        return self._console.capture()

    def line(self, text: str = "", style: str = "", wraps: bool = True) -> None:
        """On a screen it breaks between words. In a file it stays one line, so that grep finds it."""
        rows = [printable(text)]
        if wraps and self._has_width and len(rows[0]) > self._console.width:
            indent = " " * (len(text) - len(text.lstrip()))
            rows = wrap(
                rows[0], self._console.width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
            )
        self._console.print(Text("\n".join(rows), style), soft_wrap=True)

    def lines(self, texts: Iterable[str | None], style: str = "") -> None:
        for text in filter(None, texts):
            self.line(text, style)

    def table(self, table: tables.Table, is_bare: bool = False) -> None:
        is_wide = self._console.width >= _WIDTH_FOR_DETAILS
        kept = [index for index, heading in enumerate(table.headings) if is_wide or not heading.is_detail]
        frame, padding = (None, (0, 2, 0, 0)) if is_bare else (_RULED_HEAD, (0, 1, 0, 0))
        laid_out = rich_table.Table(box=frame, show_edge=False, pad_edge=False, padding=padding)
        for index in kept:
            heading = table.headings[index]
            # A number is never broken over lines while text can give way instead.
            width = max((len(row[index]) for row in table.rows), default=0) if heading.is_number else None
            justify: JustifyMethod = "right" if heading.is_number else "left"
            laid_out.add_column(heading.text, justify=justify, overflow="fold", min_width=width)
        for row in table.rows:
            laid_out.add_row(*(Text(printable(row[index])) for index in kept))
        if not is_bare:
            self.line()
            self.line(table.title, "bold")
        self._console.print(laid_out, crop=False)
        self.lines([table.caption], "dim")

    def heading(self, instance: Instance) -> None:
        self.line(f"{instance.rules.name or 'instance'}: {wording.instance_summary(instance)}", "dim")

    def certificate(self, c: Certificate, paths: Paths, verbose: bool = False) -> None:
        """One screen, unless `verbose`."""
        blocks = [*_verdict_blocks(c, verbose), *_figure_blocks(c, verbose)]
        if verbose:
            blocks.append(_Block(lambda terminal: terminal._details(c)))
        else:
            blocks.append(_text("--verbose has the rest, and --html draws the duties.", style="dim"))
        blocks.append(_Block(lambda terminal: terminal.line(next_step(c, paths), "bold", wraps=False)))
        if not verbose:
            blocks = self._fitting_the_screen(blocks)
        for block, following in pairwise(blocks):
            if not block.need == following.need == _Need.SPACING:
                block.draw(self)
        blocks[-1].draw(self)

    def _fitting_the_screen(self, blocks: list[_Block]) -> list[_Block]:
        """Of blocks that are needed equally, the later one goes first."""
        heights = {block: self._height(block) for block in blocks}
        latest_first = blocks[::-1]
        for block in sorted(latest_first, key=lambda block: -block.need):
            if block.need != _Need.ALWAYS and sum(heights.values()) > _SCREEN:
                del heights[block]
        return list(heights)

    def _height(self, block: _Block) -> int:
        """In the rows of a screen, which for a file is taken to be of the usual width."""
        measuring = copy(self)
        measuring._console = Console(file=io.StringIO(), width=self._console.width, color_system=None)
        with measuring.held_back() as drawn:
            block.draw(measuring)
        width = self._console.width if self._has_width else _USUAL_WIDTH
        return sum(max(1, math.ceil(len(row.rstrip()) / width)) for row in drawn.get().splitlines())

    def _details(self, c: Certificate) -> None:
        self.lines([*wording.method_sentences(c), wording.witness_sentence(c)], "dim")
        shown = [improvement.exchanges_table(c.improvement, len(c.improvement.exchanges))] if c.improvement else []
        if c.solution.is_plan:
            shown.append(tables.times_table(c.instance, c.schedule.duties))
        shown += [tables.relaxations_table(c, _MOST_RELAXATIONS), tables.rounds_table(c, _MOST_ROUNDS)]
        for table in (*shown, *tables.savings_tables(c, _MOST_DUTIES)):
            if table.rows:
                self.table(table)
        self.line()

    def check(self, instance: Instance, solution: Solution, report: CheckReport, verbose: bool = False) -> None:
        self.heading(instance)
        self.line(wording.check_verdict(solution, report), "bold green" if report.legal else "bold red")
        self.lines(f"  {line}" for line in broken_rules(instance, report))
        self.lines([*wording.waiver_sentences(report.waivers), left_out_note(instance.rules)], "yellow")
        if verbose:
            waived = (f"waived: {finding(duty.column, v)}" for duty in report.by_id for v in duty.waived)
            if details := [*report.findings(), *waived]:
                self.line()
                self.lines(details)
        elif not report.legal:
            self.line(wording.NEXT_STEPS, "dim")

    def fitted(self, instance: Instance, solution: Solution, report: CheckReport, file: str | None) -> None:
        self.lines([file and f"Wrote the rules to {file}."])
        verdict = f"Under the fitted rules: {wording.check_verdict(solution, report)}"
        self.line(verdict, "bold green" if report.legal else "bold red")
        self.lines(f"  {line}" for line in broken_rules(instance, report))
        self.lines(wording.waiver_sentences(report.waivers), "yellow")

    def verification(self, v: Verification, solution_folder: Path | None = None) -> None:
        style = {"verified": "bold green", "refuted": "bold red", "undecided": "bold yellow"}[v.verdict]
        self.line(verification.verification_verdict(v, solution_folder), style)
        self.lines(f"  {reason}" for reason in v.reasons[:_MOST_REASONS])
        if (hidden := len(v.reasons) - _MOST_REASONS) > 0:
            self.line(f"  ... and {hidden} more")
        self.lines(verification.method_sentences(v))
        if v.verdict == "verified":
            self.line(verification.solution_sentence(v, solution_folder), "yellow" if not v.is_of_solution else "")
            self.lines(verification.caveats(v), "yellow")
            self.line(verification.unchecked_sentence(v))
