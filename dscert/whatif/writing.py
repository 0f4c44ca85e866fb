"""An answer as JSON, and as a folder from which `verify` proves both its ends again."""

import math
from decimal import Decimal
from pathlib import Path
from typing import Any

from dscert.certificate.figures import Json, figures, json_text
from dscert.certificate.writing import certificate_json
from dscert.errors import InputError, Problem
from dscert.files.recipe import RECIPE
from dscert.files.storage.folders import forms_of, replace_files
from dscert.files.writing import solution_texts
from dscert.imports.imported import SOLUTION
from dscert.model import Solution
from dscert.whatif.answers import Answer, Case, Enclosure

PRESENT, CHANGED = "present", "changed"
"""In the folder, each names a plan, and with `.json` its certificate."""

EACH_HAS_NO_FOLDER = Problem("-o", "has nothing to write for --each", "Ask for one of its cases with --set")


def answer_json(answer: Answer) -> str:
    document = {
        "format": 1,
        "status": answer.status,
        "stopped_by": answer.stopped_by,
        "cost_unit": answer.cost_unit or None,
        "present": _enclosure_json(answer.present),
        "cases": [_case_json(case) for case in answer.cases],
        "notes": list(answer.notes),
        "seconds": round(answer.seconds, 3),
    }
    return json_text(document)


def paths_of_answer(folder: Path) -> list[Path]:
    """All that `write_answer` may write or remove."""
    plans = (name for plan in (SOLUTION, PRESENT, CHANGED) for name in solution_texts(Solution(()), plan))
    names = ("elements.csv", "links.csv", "rules.toml", RECIPE, f"{PRESENT}.json", f"{CHANGED}.json", *plans)
    return [folder / form for name in names for form in forms_of(name)]


def write_answer(folder: str | Path, answer: Answer, *, force: bool = False) -> None:
    """The folder becomes the instance under the changed rules, and holds both plans and both certificates."""
    if answer.is_over_each_limit:
        raise InputError(EACH_HAS_NO_FOLDER)
    texts = dict(answer.changed_files)
    for name, enclosure in ((PRESENT, answer.present), (CHANGED, answer.cases[0].changed)):
        if certificate := enclosure.certificate:
            texts |= {**solution_texts(certificate.solution, name), f"{name}.json": certificate_json(certificate)}
        else:  # so that none of an earlier answer stays
            texts |= dict.fromkeys([*solution_texts(Solution(()), name), f"{name}.json"])
    replace_files(Path(folder), texts, force)


def _case_json(case: Case) -> Json:
    return {
        "changes": {change.key: _plain(change.after) for change in case.changes},
        "before": {change.key: _plain(change.before) for change in case.changes},
        "direction": case.direction,
        **figures(least=case.least, most=case.most),
        "estimate": None if case.estimate is None else float(case.estimate),
        "no_plan": case.no_plan,
        "changed": _enclosure_json(case.changed),
        "illegal_duties": [{"duty": breach.duty, "reasons": list(breach.reasons)} for breach in case.breaches],
        "broken_constraints": list(case.broken_constraints),
        "rounds": case.rounds,
        "notes": list(case.notes),
    }


def _enclosure_json(enclosure: Enclosure) -> Json:
    amounts = figures(lower_bound=enclosure.lower_bound, cost=enclosure.cost)
    return {**amounts, "duties": enclosure.duties, "stopped_by": enclosure.stopped_by}


def _plain(value: Any) -> Any:
    """A value of rules.toml in the types of JSON."""
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Decimal) and math.isfinite(value):
        return float(value)
    return value if value is None or isinstance(value, int) else str(value)
