"""From what the user names as OLD and NEW to a comparison. What is no certificate yet is certified."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dscert.certificate.claims import Certificate
from dscert.certificate.content import instance_hash
from dscert.certificate.fields import Fields, read_json_text
from dscert.comparison.outline import Outline, outline_of
from dscert.comparison.records import outline_of_certificate
from dscert.comparison.result import Comparison
from dscert.errors import IllegalSolutionError, InputError, Problem
from dscert.files import read_instance, read_solution
from dscert.files.storage.folders import forms_of, list_folder
from dscert.imports.settings import FIT, ImportSettings
from dscert.legality import check
from dscert.model import Instance, Solution
from dscert.options import Options
from dscert.runtime.stop import Progress, Stop
from dscert.verification import read_certificate


class _Plan(NamedTuple):
    instance: Instance
    solution: Solution


def compare(
    old: Certificate | str | Path,
    new: Certificate | str | Path,
    options: Options | None = None,
    *,
    rules: str | Path = FIT,
    stop: Stop | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """A path is that of an instance, a solution, a duty table or a certificate. A table is imported under `rules`.

    Raises `IllegalSolutionError` for a plan that is not legal.
    """
    options = options or Options()
    stop = Stop(options.time_limit, stop)
    sides = [side if isinstance(side, Certificate) else Path(side) for side in (old, new)]
    plans = _plans(sides, rules, stop)
    instances = [plan.instance for plan in plans.values()]
    instances += [side.instance for side in sides if isinstance(side, Certificate)]
    outlines = {side: _stored(side, instances) for side in sides if isinstance(side, Path) and side not in plans}
    for done, (path, plan) in enumerate(plans.items()):
        outlines[path] = _certified(plan, options, stop.share(1 / (len(plans) - done)), progress)
    return Comparison(*(outlines[side] if isinstance(side, Path) else outline_of(side) for side in sides))


def _plans(sides: list[Certificate | Path], rules: str | Path, stop: Stop) -> dict[Path, _Plan]:
    """Both are read and checked before either is certified."""
    paths = [side for side in sides if isinstance(side, Path) and (side.is_dir() or side.suffix.lower() != ".json")]
    plans = {path: plan for path in paths if (plan := _self_contained(path, rules, stop))}
    others = [side.instance for side in sides if isinstance(side, Certificate)]
    others += [plan.instance for plan in plans.values()]
    for path in paths:
        if path not in plans:
            if not others:
                remedy = "Put it in the folder of its instance, or give that instance as the other side"
                raise InputError(Problem(str(path), "is a solution with no instance", remedy))
            plans[path] = _Plan(others[0], read_solution(path, others[0]))
        if not (report := check(*plans[path])).legal:
            raise IllegalSolutionError("\n".join(f"{path}: {finding}" for finding in report.findings()))
    return plans


def _self_contained(path: Path, rules: str | Path, stop: Stop) -> _Plan | None:
    """None for a solution that lies outside any instance."""
    if not path.is_dir():
        from dscert.imports.duty_table import import_duties

        imported = import_duties(path, ImportSettings(rules=rules))
        assert imported.solution is not None
        return _Plan(imported.instance, imported.solution)
    if _holds(path, "elements.csv"):
        folder, solution_folder = path, path / "solution"
    elif _holds(path, "duties.csv"):
        folder, solution_folder = path.resolve().parent, path
        if not _holds(folder, "elements.csv"):
            return None
    else:
        remedy = "Give an instance, a solution, a duty table or a certificate"
        raise InputError(Problem(str(path), "holds neither elements.csv nor duties.csv", remedy))
    instance = read_instance(folder, stop=stop)
    return _Plan(instance, read_solution(solution_folder, instance))


def _holds(folder: Path, table: str) -> bool:
    return not list_folder(folder).keys().isdisjoint(forms_of(table))


def _stored(file: Path, instances: list[Instance]) -> Outline:
    """If the certificate is of the other side's instance, its tasks are known too."""
    top = Fields.parse(read_json_text(file), str(file))
    if "sha256" not in top:
        raise InputError(Problem(str(file), "is no certificate", "Make one with `dscert certify --json`"))
    outline = outline_of_certificate(top)
    for instance in instances:
        if instance_hash(instance) == outline.ids_of:
            return outline_of(read_certificate(file, instance))
    return outline


def _certified(plan: _Plan, options: Options, stop: Stop, progress: Progress | None) -> Outline:
    """It is tightened, because the shares are only as sharp as the bounds."""
    from dscert.api import certify

    return outline_of(certify(*plan, replace(options, tighten=True), stop=stop, progress=progress))
