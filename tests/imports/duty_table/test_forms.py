import random

import pytest
from hypothesis import given, strategies

from dscert import InputError
from dscert.model.text import clock_text
from tests.imports.duty_table.forms import random_plan, written
from tests.imports.duty_table.tables import costs, imported, tasks

# Only these styles can leave a time open, and the flag that settles each.
AMBIGUOUS = dict.fromkeys(["minutes", "hours", "hhmm", "dots", "dotted numbers"], "--times") | {
    "twelve hours": "--clock"
}


def comes_back(tmp_path, caplog, seed):
    generator = random.Random(seed)
    plan = random_plan(generator)
    data, style = written(plan, generator)
    if style == "twelve hours" and any(duty.pieces[0][0] >= 12 * 60 for duty in plan):
        return  # nothing in such a table tells an afternoon's duty from a morning's
    meant = {duty.name: " ".join(f"{clock_text(60 * a)}-{clock_text(60 * b)}" for a, b in duty.pieces) for duty in plan}
    caplog.clear()
    try:
        result = imported(tmp_path, data)
        found = tasks(result), costs(result)
    except InputError as error:
        found = str(error)
    if style not in AMBIGUOUS or AMBIGUOUS[style] not in caplog.text:
        assert found == (meant, {duty.name: duty.paid for duty in plan})
        assert "differ from the reading" not in caplog.text


@given(seed=strategies.integers(0, 2**32))
def test_any_mix_of_forms(tmp_path, caplog, seed):
    """A plan gives the same duties and costs however it is written, or a warning names the flag that settles it."""
    comes_back(tmp_path, caplog, seed)


@pytest.mark.slow
def test_many_mixes_of_forms(tmp_path, caplog):
    for seed in range(600):
        comes_back(tmp_path, caplog, seed)
