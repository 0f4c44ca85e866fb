"""Import a table from text or rows, and see what came of it."""

import io

import openpyxl

from dscert import check, import_duties
from dscert.model.text import clock_text


def imported(tmp_path, text, settings=None, **arguments):
    (tmp_path / "plan.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return import_duties(tmp_path / "plan.csv", settings, **arguments)


def costs(result):
    return {duty.column.id: duty.evaluation.cost for duty in check(result.instance, result.solution).duties}


def tasks(result):
    """For each duty, the times of its tasks."""
    elements = result.instance.elements
    return {
        column.id: " ".join(
            f"{clock_text(task.start)}-{clock_text(task.end)}"
            for task in map(elements.get, column.duty.elements)
            if task.kind == "task"
        )
        for column in result.solution.columns
    }


def workbook(sheets, edit=None):
    """`sheets` has the rows of each, as lists or as lines of text. A cell may be a value with its format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        rows = [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                value, number_format = value if isinstance(value, tuple) else (value, None)
                cell = sheet.cell(number, column, None if value == "" else value)
                cell.number_format = number_format or cell.number_format
    if edit:
        edit(book)
    book.save(data := io.BytesIO())
    return data.getvalue()
