import pytest

from dscert.examples.starter import write_starter
from dscert.files import read_instance, read_solution
from dscert.legality import check
from dscert.presets import PRESETS


@pytest.mark.parametrize("preset", PRESETS)
def test_legal_plan(tmp_path, preset, caplog):
    """Under every preset the starter reads without a warning and holds a legal plan."""
    write_starter(tmp_path, preset)
    instance = read_instance(tmp_path)
    solution = read_solution(tmp_path / "solution", instance)
    assert solution.is_plan and check(instance, solution).legal
    assert not caplog.records
