"""`dscert audit`"""

from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dscert.cli.outputs import STANDARD_OUTPUT, check_outputs, instance_files, solution_files, write_outputs
from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import FOLDER, output, percentage, search_settings, setting, tighten_setting
from dscert.cli.streams import tell
from dscert.options import Options

if TYPE_CHECKING:
    from dscert.audit.entry import Entry
    from dscert.audit.run import Workers


@click.command(short_help="Certify every instance below some folders.")
@click.argument("folders", metavar="FOLDER...", type=FOLDER, nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    "output_folder",
    type=click.Path(file_okay=False, path_type=Path),
    default="dscert-audit",
    show_default=True,
    help="The folder for the certificates and the summaries.",
)
@output("--json", "the summary as JSON here too")
@output("--csv", "the summary as CSV here too")
@output("--junit", "the summary as JUnit XML here too")
@output("--markdown", "the summary as Markdown here too")
@output("--html", "the summary and every instance's report as one page")
@setting("--solution", metavar="NAME", default="solution", help="The folder of each instance that holds its solution.")
@setting(
    "--baseline",
    type=click.Path(exists=True, path_type=Path),
    help="An earlier audit's folder or JSON summary. Exit with 1 if a gap grew.",
)
@setting("--allowed-growth", type=percentage, default="0.001", metavar="POINTS", help="By how much a gap may grow.")
@setting("--reuse/--no-reuse", default=True, help="Keep the certificates of unchanged inputs and options.")
@setting("--scheduler", metavar="ADDRESS", help="Certify on the workers of this Dask scheduler.")
@setting("-q", "--quiet/--no-quiet", help="Print nothing unless there is trouble.")
@tighten_setting
@search_settings
def audit(
    folders: tuple[Path, ...],
    output_folder: Path,
    solution: str,
    baseline: Path | None,
    allowed_growth: Fraction,
    reuse: bool,
    scheduler: str | None,
    quiet: bool,
    **settings: Any,
) -> int:
    """Certify every instance below the folders, in parallel, and sum up.

    The exit status is the most serious of any instance. The time and memory limits hold for each instance.
    """
    signals = Signals()
    from dscert.audit import summaries
    from dscert.audit.baseline import compared, read_baseline
    from dscert.audit.discovery import find_instances
    from dscert.audit.entry import exit_status_of
    from dscert.audit.run import Audit
    from dscert.audit.store import locked

    asked = [(settings.pop(f"{kind}_file"), write) for kind, write in summaries.WRITERS.items()]
    usual = {output_folder / name: summaries.WRITERS[kind] for kind, name in summaries.FILES.items()}
    extra = [(path, write) for path, write in asked if path and usual.get(path) is not write]
    instances = find_instances(folders)
    inputs = [
        path for folder in instances.values() for path in (*instance_files(folder), *solution_files(folder / solution))
    ]
    check_outputs([*usual, *(path for path, _ in extra)], inputs)
    writers = usual | dict(extra)

    earlier = read_baseline(baseline) if baseline else {}
    if baseline and not earlier.keys() & instances.keys():
        tell("warning", f"{baseline} names none of these instances, so no gap is compared")
    workers, at_once, options = _workers(scheduler, Options(**settings), len(instances))
    with closing(workers), progress_line(not quiet) as progress, locked(output_folder, signals.stop, progress):
        if signals.exit_status:  # while it waited for another audit, whose files are not its to touch
            return signals.exit_status
        wants_html = summaries.as_html in writers.values()
        run = Audit(output_folder, options, solution, reuse, wants_html, workers, signals.stop)
        entries = run.run(instances, at_once, progress)
        entries = [compared(entry, earlier.get(entry.name), allowed_growth) for entry in entries]
        texts = {path: write(entries) for path, write in writers.items()}
        printed = texts.pop(STANDARD_OUTPUT, None)
        write_outputs(texts)
    status = signals.exit_status or exit_status_of(entries)
    if printed is not None:
        write_outputs({STANDARD_OUTPUT: printed})
    if status or not quiet:
        _show(entries, with_table=printed is None)
    return status


def _workers(scheduler: str | None, options: Options, instances: int) -> tuple["Workers", int, Options]:
    """Who certifies, how many instances at once, and with what options for each."""
    from dscert.audit.cluster import Cluster
    from dscert.audit.processes import Processes

    if scheduler:
        cluster = Cluster(scheduler)
        return cluster, cluster.slots, replace(options, jobs=options.jobs or 1)
    at_once = min(options.workers, instances)
    return Processes(), at_once, replace(options, jobs=options.workers // at_once)


def _show(entries: list["Entry"], with_table: bool) -> None:
    from dscert.audit import summaries
    from dscert.report.terminal import Terminal

    for entry in entries:
        for warning in entry.warnings:
            tell("warning", f"{entry.name}: {warning}")
    terminal = Terminal(stderr=not with_table)
    terminal.line(summaries.headline(entries), "bold")
    if with_table:
        terminal.table(summaries.summary_table(entries))
    for entry in summaries.troubled(entries):
        terminal.line()
        terminal.line(f"{entry.name}: {entry.outcome}", "bold red")
        terminal.lines(f"  {message}" for message in summaries.first_messages(entry))
