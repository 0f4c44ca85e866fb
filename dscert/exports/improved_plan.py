"""The folder that `improve` writes: the new plan, the same as a table, and a plan for each smaller step."""

from pathlib import Path

from dscert.certificate.claims import Certificate, with_exchanges
from dscert.errors import InputError
from dscert.exports.duties import TABLE_STEM, LayoutName, duty_table
from dscert.exports.table_files import TEXTS, WORKBOOK
from dscert.files.problems import warn
from dscert.files.writing import solution_texts
from dscert.options import CHANGE_LIMITS


def further_paths(output: Path) -> list[Path]:
    """All that may be written or removed beside the solution's own files."""
    tables = [output / f"{TABLE_STEM}{suffix}" for suffix in (TEXTS[0], WORKBOOK)]
    return [*tables, *(output / f"change-{size}" / "duties.csv" for size in CHANGE_LIMITS)]


def improved_files(
    instance_folder: Path, certificate: Certificate, output: Path, layout: LayoutName
) -> dict[str, str | bytes | None]:
    """The steps that an earlier run left in `output` are removed, as they lead to another plan."""
    assert certificate.improvement
    files: dict[str, str | bytes | None] = dict(solution_texts(certificate.solution))
    given = certificate.improvement.given_plan(certificate.solution)
    plans = {step.most_changed: with_exchanges(given, [step.exchange]) for step in certificate.improvement.steps}
    for size in CHANGE_LIMITS:
        if size in plans:
            files |= solution_texts(plans[size], f"change-{size}")
        elif (output / f"change-{size}" / "duties.csv").exists():
            files[f"change-{size}/duties.csv"] = None
    try:
        table = duty_table(instance_folder, certificate.instance, certificate.solution, layout)
        files[table.name] = table.content
    except InputError as error:  # the plan itself must not be lost
        warn("the plan is not written as a table: %s", error)
    return files
