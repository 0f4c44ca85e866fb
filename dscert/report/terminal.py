"""Reports for a terminal. They use ASCII alone, and users' text never passes through rich's markup."""

from collections.abc import Iterable

from rich import box
from rich import table as rich_table
from rich.console import Capture, Console, JustifyMethod
from rich.text import Text

from dscert.certificate.claims import Certificate
from dscert.certificate.verify import Verification
from dscert.legality import CheckReport
from dscert.legality.check import finding
from dscert.model import Instance, Solution
from dscert.report import tables, wording
from dscert.report.findings import broken_rules
from dscert.report.text import printable

_RULED_HEAD = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)
_WIDTH_FOR_DETAILS = 72
_WIDTH_OF_A_FILE = 120
_MOST_EXCHANGES = 10
_MOST_RELAXATIONS = 40
_MOST_ROUNDS = 12
_MOST_DUTIES = 5
_MOST_REASONS = 10


class Terminal:
    def __init__(self, stderr: bool = False) -> None:
        self._console = Console(stderr=stderr, highlight=False)
        if not self._console.is_terminal and self._console.width == 80:  # rich's guess where there is no screen
            self._console.width = _WIDTH_OF_A_FILE

    def held_back(self) -> Capture:
        """While it is open, text is collected and not printed."""
        return self._console.capture()

    def line(self, text: str = "", style: str = "") -> None:
        """One line, however long, so that it can be found with grep."""
        self._console.print(Text(printable(text), style), soft_wrap=True)

    def lines(self, texts: Iterable[str | None], style: str = "") -> None:
        for text in filter(None, texts):
            self.line(text, style)

    def table(self, table: tables.Table) -> None:
        is_wide = self._console.width >= _WIDTH_FOR_DETAILS
        kept = [index for index, heading in enumerate(table.headings) if is_wide or not heading.is_detail]
        laid_out = rich_table.Table(box=_RULED_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for index in kept:
            heading = table.headings[index]
            # A number is never broken over lines while text can give way instead.
            width = max(len(row[index]) for row in table.rows) if heading.is_number else None
            justify: JustifyMethod = "right" if heading.is_number else "left"
            laid_out.add_column(heading.text, justify=justify, overflow="fold", min_width=width)
        for row in table.rows:
            laid_out.add_row(*(Text(printable(row[index])) for index in kept))
        self.line()
        self.line(table.title, "bold")
        self._console.print(laid_out, crop=False)
        self.lines([table.caption], "dim")

    def heading(self, instance: Instance) -> None:
        self.line(f"{instance.rules.name or 'instance'}: {wording.instance_summary(instance)}", "dim")

    def certificate(self, c: Certificate) -> None:
        self.heading(c.instance)
        self.lines([wording.saving_sentence(c), wording.verdict(c)], "bold")
        self.lines([wording.max_gap_sentence(c)], {True: "green", False: "red", None: "yellow"}[c.within_max_gap])
        self.lines([wording.stopped_sentence(c)], "yellow")
        self.lines(wording.waiver_sentences(c.waivers), "yellow")
        self.lines(f"Note: {note}" for note in c.notes)
        self.line()
        figures = tables.key_figures(c)
        name_width, value_width = (max(len(figure[side]) for figure in figures) for side in (0, 1))
        self.lines(f"  {name:<{name_width}}  {value:>{value_width}}" for name, value in figures)
        if c.improvement and c.improvement.exchanges:
            self.table(tables.exchanges_table(c.improvement, _MOST_EXCHANGES))
        if c.relaxations:
            self.table(tables.relaxations_table(c, _MOST_RELAXATIONS))
        self.lines([wording.proof_sentence(c)])
        self.lines([*wording.method_sentences(c), wording.witness_sentence(c)], "dim")
        if c.rounds:
            self.table(tables.rounds_table(c, _MOST_ROUNDS))
        for table in tables.savings_tables(c, _MOST_DUTIES):
            self.table(table)

    def check(self, instance: Instance, solution: Solution, report: CheckReport, verbose: bool = False) -> None:
        self.heading(instance)
        self.line(wording.check_verdict(solution, report), "bold green" if report.legal else "bold red")
        self.lines(f"  {line}" for line in broken_rules(instance, report))
        self.lines(wording.waiver_sentences(report.waivers), "yellow")
        if verbose:
            waived = (f"waived: {finding(duty.column, v)}" for duty in report.by_id for v in duty.waived)
            if details := [*report.findings(), *waived]:
                self.line()
                self.lines(details)
        elif not report.legal:
            self.line(wording.NEXT_STEPS, "dim")

    def fitted(self, instance: Instance, solution: Solution, report: CheckReport, file: str | None) -> None:
        self.lines([file and f"Wrote the rules to {file}. They count as the instance's rules.toml."])
        verdict = f"Under the fitted rules: {wording.check_verdict(solution, report)}"
        self.line(verdict, "bold green" if report.legal else "bold red")
        self.lines(f"  {line}" for line in broken_rules(instance, report))
        self.lines(wording.waiver_sentences(report.waivers), "yellow")

    def verification(self, verification: Verification) -> None:
        style = {"verified": "bold green", "refuted": "bold red", "undecided": "bold yellow"}[verification.verdict]
        self.line(wording.verification_verdict(verification), style)
        self.lines(f"  {reason}" for reason in verification.reasons[:_MOST_REASONS])
        if (hidden := len(verification.reasons) - _MOST_REASONS) > 0:
            self.line(f"  ... and {hidden} more")
        if verification.verdict == "verified":
            self.lines(wording.waiver_sentences(verification.certificate.waivers), "yellow")
        self.lines(wording.verification_sentences(verification))
