import pytest
from hypothesis import given, settings, strategies

from dscert.errors import InputError
from dscert.files import read_instance, read_solution, write_instance, write_solution
from dscert.presets.loading import load_rules
from tests.files.damage import damaged
from tests.files.samples import FILES, read
from tests.files.test_solver_duals import CPLEX, GUROBI
from tests.files.test_workbook import workbook

HIGHS_RAW = "Model status\nOptimal\n# Dual solution values\nFeasible\n# Rows 2\ncap -2\nNA 6\n# Basis\n"
HIGHS_PRETTY = "Rows\n  Index Status Lower Upper Primal Dual  Name\n  0 UB -inf 3 3 -2  cap\n  1 FX 1 1 1 6  NA\n\n"
PRESET = load_rules("de-urban", "fuzz").text.replace("short", "early").replace("straight", "late")
PRESET = "\n".join(line for line in PRESET.replace("split_share", "cap").splitlines() if not line.startswith("#"))
ORIGINALS = [
    *((name, text.encode()) for name, text in FILES.items()),
    *(("solution/duals.csv", text.encode()) for text in (CPLEX, GUROBI, HIGHS_RAW, HIGHS_PRETTY)),
    ("rules.toml", PRESET.encode()),
    ("links.csv", workbook(FILES["links.csv"])),
]


@pytest.mark.parametrize("index", range(len(ORIGINALS)))
@settings(max_examples=settings().max_examples // 2)
@given(data=strategies.data())
def test_any_bytes(tmp_path, index, data):
    """Any bytes in any file give a clean error, or a sound model that reads back equal once written."""
    name, original = ORIGINALS[index]
    try:
        instance, solution = read(tmp_path, {name: data.draw(damaged(original))})
    except InputError as error:
        assert error.problems[0].file
        return
    for element in instance.elements.values():
        assert (
            0 <= min(element.rest, element.driving) <= max(element.rest, element.driving) <= element.end - element.start
        )
    for link in instance.links.values():
        assert 0 <= link.rest <= instance.elements[link.target].start - instance.elements[link.source].end
    write_instance(tmp_path / "copy", instance)
    write_solution(tmp_path / "copy", solution)
    assert (read_instance(tmp_path / "copy"), read_solution(tmp_path / "copy", instance)) == (instance, solution)
