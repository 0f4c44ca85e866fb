"""Hand a certificate or a check to the user."""

import secrets
from fractions import Fraction
from pathlib import Path

from dscert.certificate.claims import Certificate
from dscert.certificate.figures import figures, json_text
from dscert.certificate.writing import certificate_json, schedule_json, waivers_json
from dscert.cli.outputs import STANDARD_OUTPUT, write_outputs
from dscert.errors import IllegalSolutionError, InputError, Problem
from dscert.files import write_duties, write_solution
from dscert.legality import check
from dscert.legality.schedule import schedule_of
from dscert.model import Column, Instance, Solution
from dscert.report.advice import Paths
from dscert.report.html import certificate_page, check_page
from dscert.report.terminal import Terminal

GAP_STATUS = {True: 0, False: 1, None: 4}
"""The exit status for each value of `within_max_gap`."""


def deliver_certificate(
    certificate: Certificate,
    folders: tuple[Path, Path],
    json_file: Path | None,
    html_file: Path | None,
    verbose: bool,
    suggestions_file: Path | None = None,
    is_for_a_plan: bool = False,
) -> None:
    """`folders` hold the instance and the solution. The certificate is written last, so that a fault leaves none."""
    texts = {html_file: certificate_page(certificate)} if html_file else {}
    texts |= {json_file: certificate_json(certificate)} if json_file else {}
    terminal = Terminal()
    with terminal.held_back() as shown:
        if STANDARD_OUTPUT not in texts:
            terminal.certificate(certificate, Paths(*folders, json_file, is_for_a_plan), verbose)
    if suggestions_file:
        write_duties(suggestions_file, _suggested_columns(certificate))
    write_outputs({STANDARD_OUTPUT: shown.get()} | texts)


def _suggested_columns(certificate: Certificate) -> list[Column]:
    """With value 0 and new ids, so that they can be added to the solution's duties as they are."""
    taken = {column.id for column in certificate.solution.columns}
    suggestions = certificate.savings.suggestions
    ids = (name for number in range(1, len(taken) + len(suggestions) + 1) if (name := f"new{number}") not in taken)
    return [
        Column(name, suggestion.duty, Fraction(0), cost=suggestion.cost)
        for name, suggestion in zip(ids, suggestions, strict=False)
    ]


def save_elsewhere(folder: Path, solution: Solution) -> InputError:
    """Another run has filled the folder meanwhile. The work of neither is lost."""
    spare = Path(f"{folder.resolve()}-{secrets.token_hex(3)}")
    write_solution(spare, solution)
    return InputError(Problem(str(folder), "was written by another run meanwhile", f"This solution is in {spare}"))


def deliver_check(
    instance: Instance,
    solution: Solution,
    json_file: Path | None,
    html_file: Path | None,
    verbose: bool,
    stderr: bool = False,
) -> int:
    report = check(instance, solution)
    texts = {html_file: check_page(instance, solution, report)} if html_file else {}
    if json_file:
        findings = {"findings": list(report.findings()), "waived": waivers_json(report.waivers)}
        summary = {"format": 1, "legal": report.legal, "is_plan": solution.is_plan, **figures(rmlp_value=report.value)}
        findings["left_out"] = list(instance.rules.left_out)
        schedule = {"schedule": schedule_json(schedule_of(instance, report)) if report.legal else None}
        texts[json_file] = json_text(summary | findings | schedule)
    write_outputs(texts)
    if STANDARD_OUTPUT not in texts:
        Terminal(stderr).check(instance, solution, report, verbose)
    return 0 if report.legal else IllegalSolutionError.exit_status
