import json

import highspy
import pytest

from dscert.errors import InputError
from dscert.files import read_solution
from dscert.files.solution.duals import read_duals
from dscert.model import Element, Instance, Rules
from tests.files.samples import read

# The duals of: min 3x + 5y + 4z + 9w, x + y >= 4 (Müller), x + z <= 3 (cap), z + w = 1 (007)
DUALS = {"Müller": 5, "cap": -2, "007": 6}
CPLEX = """<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header objectiveValue="20"/>
 <linearConstraints>
  <constraint name="Müller" index="0" status="LL" slack="0" dual="5"/>
  <constraint name="cap" index="1" status="LL" slack="0" dual="-2"/>
  <constraint name="007" index="2" status="LL" slack="0" dual="6"/>
  <constraint name="own_cut" index="3" status="BS" slack="1" dual="-0"/>
 </linearConstraints>
 <variables><variable name="NA" index="0" value="3" reducedCost="7"/></variables>
</CPLEXSolution>
"""
GUROBI = json.dumps({"Constrs": [{"ConstrName": name, "Slack": 0, "Pi": dual} for name, dual in DUALS.items()]})


def duals_from(folder, text):
    (folder / "master.sol").write_bytes(text.encode())
    duals = read_solution(folder / "solution", read(folder)[0], folder / "master.sol").duals
    return {name: dual for name, dual in duals.items() if dual}


def highs_file(folder, style, integer=False, **options):
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    x, y, z, w = (highs.addIntegral() if integer else highs.addVariable() for _ in range(4))
    for name, row in zip(DUALS, (x + y >= 4, x + z <= 3, z + w == 1), strict=True):
        highs.addConstr(row, name)
    highs.minimize(3 * x + 5 * y + 4 * z + 9 * w)
    highs.writeSolution(str(folder / "highs.sol"), style)
    return (folder / "highs.sol").read_text("utf-8")


@pytest.mark.parametrize("style", [0, 1], ids=["raw", "pretty"])
@pytest.mark.parametrize("options", [{}, {"solver": "ipm", "run_crossover": "off", "presolve": "off"}])
def test_highs(tmp_path, style, options):
    """The files that HiGHS itself writes give the duals, with a basis or without."""
    assert duals_from(tmp_path, highs_file(tmp_path, style, **options)) == pytest.approx(DUALS, abs=1e-5)


@pytest.mark.parametrize(("style", "integer"), [(0, True), (1, True), (4, False)])
def test_highs_without_duals(tmp_path, style, integer):
    """A MIP's file, or a sparse one, is refused; primal values are never taken for duals."""
    with pytest.raises(InputError, match="holds no duals"):
        duals_from(tmp_path, highs_file(tmp_path, style, integer))


def test_cplex_and_gurobi(tmp_path):
    """Rows match by name or tag, and numbers may be strings."""
    tagged = json.dumps({"Constrs": [{"CTag": [name], "Pi": str(dual)} for name, dual in DUALS.items()]})
    assert duals_from(tmp_path, CPLEX) == duals_from(tmp_path, GUROBI) == duals_from(tmp_path, tagged) == DUALS


def test_foreign_row(tmp_path, caplog):
    """A row that the instance lacks is ignored, with a warning if it has a dual."""
    assert duals_from(tmp_path, CPLEX.replace('"-0"', '"1"')) == DUALS
    assert "own_cut" in caplog.text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CPLEX.replace('name="', 'name="c_'), "none of its rows"),
        (CPLEX.replace("own_cut", "cap"), "two rows"),
        (CPLEX.replace('"-2"', '"2"'), "row 6: the dual of cap is positive"),
        (CPLEX.replace("dual=", "other="), "holds no duals"),
        (CPLEX[:300], "not a whole CPLEX"),
        (CPLEX.replace("<CPLEXS", '<!DOCTYPE d [<!ENTITY e "1">]><CPLEXS'), "not a whole CPLEX"),
        (GUROBI[:50], "not a whole Gurobi"),
        ('{"SolutionInfo": {"Status": 2}}', "JSONSolDetail=1"),
        ("# Objective value = 20\nx 3\n", "A Gurobi .sol file has none"),
        ("# Dual solution values\nFeasible\n# Rows 3\ncap -2\n", "not a whole HiGHS"),
    ],
    ids=lambda text: text[:20],
)
def test_refused(tmp_path, text, words):
    """A file with no usable duals is refused with its cause."""
    with pytest.raises(InputError, match=words):
        duals_from(tmp_path, text)


def test_names_that_two_rows_could_have_are_not_guessed(tmp_path):
    instance = Instance.build([Element(name, 0, 1) for name in ("a-1", "a.1", "b-1")], [], Rules("", {}))
    (tmp_path / "m.json").write_text('{"Constrs": [{"ConstrName": "a_1", "Pi": 5}, {"ConstrName": "b_1", "Pi": 7}]}')
    assert read_duals(tmp_path / "m.json", instance) == {"a-1": 0, "a.1": 0, "b-1": 7}
