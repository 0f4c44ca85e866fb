"""Imports a table that is about to be written, to see which duties it would change."""

import logging
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from dscert.errors import InputError
from dscert.files.recipe import Recipe
from dscert.imports.duty_table import import_duties
from dscert.imports.recipes import settings_under
from dscert.imports.settings import FIT
from dscert.legality import check
from dscert.legality.schedule import schedule_of
from dscert.model import Column, Instance, Solution


def changed_duties(
    data: bytes, folder: Path, recipe: Recipe, instance: Instance, columns: Sequence[Column]
) -> list[str]:
    """The ids of those that come back otherwise, under the folder's rules or, if those were fitted, by a new fit."""
    under_rules = replace(settings_under(folder, recipe), services=recipe.settings.get("services", ()))
    trials = [(under_rules, True)]
    if instance.rules.fitted and recipe.settings.get("rules") == FIT and "costs" not in recipe.settings:
        trials.append((replace(under_rules, rules=FIT), False))
    changed: dict[str, None] = {}
    with tempfile.TemporaryDirectory() as scratch, _no_warnings():
        path = Path(scratch, "table")
        path.write_bytes(data)
        for settings, has_same_prices in trials:
            try:
                back = import_duties(path, settings, **{**recipe.arguments, "sheets": ()})
            except InputError:
                return [column.id for column in columns]
            assert back.solution
            found = set(_outlines(back.instance, back.solution.columns, has_same_prices))
            meant = zip(columns, _outlines(instance, columns, has_same_prices), strict=True)
            changed |= {column.id: None for column, outline in meant if outline not in found}
    return list(changed)


def _outlines(instance: Instance, columns: Sequence[Column], with_cost: bool) -> Iterator[tuple[object, ...]]:
    """All that makes two duties the same to a driver and to the payroll."""
    report = check(instance, Solution(tuple(columns)))
    for duty, times in zip(report.duties, schedule_of(instance, report).duties, strict=True):
        elements = map(instance.elements.__getitem__, duty.column.duty.elements)
        worked = (element for element in elements if element.kind == "task")
        tasks = tuple((task.start, task.end, task.origin, task.destination, task.driving) for task in worked)
        price = (duty.evaluation.legal, duty.evaluation.cost) if with_cost else times.work
        yield tasks, times.sign_on, times.sign_off, len(duty.column.duty.parts), price


@contextmanager
def _no_warnings() -> Iterator[None]:
    """The user has had them from the first import. Other threads keep theirs."""
    logger, thread = logging.getLogger("dscert"), threading.get_ident()

    def is_of_another_thread(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(is_of_another_thread)
    try:
        yield
    finally:
        logger.removeFilter(is_of_another_thread)
