"""`dscert audit`"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dscert.cli.outputs import STANDARD_OUTPUT, check_outputs, instance_files, solution_files, write_outputs
from dscert.cli.session import Signals, progress_line
from dscert.cli.settings import NEW_FOLDER, output, percentage, search_settings, setting, tighten_setting
from dscert.cli.streams import tell, with_flags_explained
from dscert.options import Options

if TYPE_CHECKING:
    from dscert.audit.entry import Entry, Summary
    from dscert.audit.run import Workers


@click.command(short_help="Certify every instance below some folders.")
@click.argument("folders", metavar="FOLDER...", type=NEW_FOLDER, nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    "output_folder",
    type=NEW_FOLDER,
    default="dscert-audit",
    show_default=True,
    help="The folder for the certificates, the summaries and the history.",
)
@output("--json", "the summary as JSON here too")
@output("--csv", "the summary as CSV here too")
@output("--junit", "the summary as JUnit XML here too")
@output("--markdown", "the summary as Markdown here too")
@output("--html", "the summary, the history and every instance's report as one page")
@setting("--solution", metavar="NAME", default="solution", help="The folder of each instance that holds its solution.")
@setting("--refresh/--no-refresh", help="Import again each instance whose source has changed.")
@setting(
    "--baseline",
    type=click.Path(path_type=Path),
    help="An earlier audit's folder or JSON summary. Exit with 1 if a gap grew or an instance is missing.",
)
@click.option("--accept", is_flag=True, help="Make today's result the baseline, in the output folder by default.")
@setting("--allowed-growth", type=percentage, default="0.001", metavar="POINTS", help="By how much a gap may grow.")
@setting("--reuse/--no-reuse", default=True, help="Keep unchanged certificates, and start from the last duals.")
@setting("--scheduler", metavar="ADDRESS", help="Certify on the workers of this Dask scheduler.")
@setting("-q", "--quiet/--no-quiet", help="Print nothing unless there is trouble.")
@tighten_setting
@search_settings
def audit(
    folders: tuple[Path, ...],
    output_folder: Path,
    solution: str,
    refresh: bool,
    baseline: Path | None,
    accept: bool,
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
    from dscert.audit.baseline import Judge, baseline_file, new_baseline, read_baseline, read_last_audit
    from dscert.audit.discovery import find_instances
    from dscert.audit.entry import Summary, exit_status_of
    from dscert.audit.history import HISTORY, add_to_history
    from dscert.audit.page import as_html
    from dscert.audit.run import Audit
    from dscert.audit.store import locked

    writers = _writers(output_folder, settings)
    earlier = read_baseline(baseline, output_folder, may_be_new=accept)
    instances = find_instances(folders, expected=() if accept else earlier)
    accepted_file = baseline_file(baseline or output_folder) if accept else None
    outputs = [*(path for path, _ in writers), output_folder / HISTORY, accepted_file]
    check_outputs(outputs, _inputs(instances, solution))

    workers, at_once, options = _workers(scheduler, Options(**settings), len(instances))
    with closing(workers), progress_line(not quiet) as progress, locked(output_folder, signals.stop, progress):
        if signals.exit_status:  # while it waited for another audit, whose files are not its to touch
            return signals.exit_status
        date = datetime.now().astimezone().replace(microsecond=0)
        judge = Judge(
            baseline=earlier, last=read_last_audit(output_folder), allowed_growth=allowed_growth, accepts=accept
        )
        run = Audit(
            output=output_folder,
            options=options,
            solution_folder=solution,
            refreshes=refresh,
            may_reuse=reuse,
            wants_html=any(write is as_html for _, write in writers),
            judge=judge,
            workers=workers,
            stop=signals.stop,
        )
        entries = list(map(_with_flags_explained, run.run(instances, at_once, progress)))
        summary = Summary(entries, date, output_folder)
        add_to_history(summary)
        texts = {path: write(summary) for path, write in writers}
        if accepted_file and not signals.exit_status:
            texts[accepted_file] = summaries.as_json(replace(summary, entries=new_baseline(entries, earlier)))
        printed = texts.pop(STANDARD_OUTPUT, None)
        write_outputs(texts)
    status = signals.exit_status or exit_status_of(entries)
    if printed is not None:
        write_outputs({STANDARD_OUTPUT: printed})
    if status or not quiet:
        written_baseline = accepted_file if accepted_file in texts else None
        _show(summary, judge.warnings(instances.keys()), written_baseline, with_table=printed is None)
    return status


def _writers(output_folder: Path, settings: dict[str, Any]) -> list[tuple[Path, Callable[["Summary"], str]]]:
    """What every audit writes into its folder, and then what the flags ask for. Those leave `settings`."""
    from dscert.audit.baseline import SUMMARY
    from dscert.audit.page import as_html
    from dscert.audit.summaries import as_csv, as_json, as_junit, as_markdown

    usual = {SUMMARY: as_json, "summary.csv": as_csv, "junit.xml": as_junit, "summary.md": as_markdown}
    by_flag = {"json": as_json, "csv": as_csv, "junit": as_junit, "markdown": as_markdown, "html": as_html}
    writers = [(output_folder / name, write) for name, write in usual.items()]
    writers += [(path, write) for flag, write in by_flag.items() if (path := settings.pop(f"{flag}_file"))]
    return list(dict.fromkeys(writers))


def _inputs(instances: dict[str, Path], solution: str) -> Iterator[Path]:
    from dscert.audit.sources import source_paths
    from dscert.files.recipe import RECIPE

    for folder in instances.values():
        yield from (*instance_files(folder), *solution_files(folder / solution), folder / RECIPE, *source_paths(folder))


def _with_flags_explained(entry: "Entry") -> "Entry":
    messages, warnings = (tuple(map(with_flags_explained, texts)) for texts in (entry.messages, entry.warnings))
    return replace(entry, messages=messages, warnings=warnings)


def _workers(scheduler: str | None, options: Options, instances: int) -> tuple["Workers", int, Options]:
    """Who certifies, how many instances at once, and with what options for each."""
    from dscert.audit.cluster import Cluster
    from dscert.audit.processes import Processes

    if scheduler:
        cluster = Cluster(scheduler)
        return cluster, cluster.slots, replace(options, jobs=options.jobs or 1)
    at_once = max(1, min(options.workers, instances))
    return Processes(), at_once, replace(options, jobs=options.workers // at_once)


def _show(summary: "Summary", warnings: Iterable[str], accepted_file: Path | None, with_table: bool) -> None:
    from dscert.audit import summaries
    from dscert.report.terminal import Terminal

    for warning in (*warnings, *(f"{entry.name}: {text}" for entry in summary.entries for text in entry.warnings)):
        tell("warning", warning)
    terminal = Terminal(stderr=not with_table)
    terminal.line(summaries.headline(summary.entries), "bold")
    if with_table:
        terminal.table(summaries.summary_table(summary))
    for entry in summaries.troubled(summary.entries):
        terminal.line()
        terminal.line(f"{entry.name}: {entry.outcome}", "bold red")
        terminal.lines(f"  {message}" for message in summaries.first_messages(entry))
    if accepted_file:
        terminal.line()
        terminal.line(f"The baseline is now in {accepted_file}.")
