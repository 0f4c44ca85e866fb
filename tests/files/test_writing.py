from dataclasses import replace
from fractions import Fraction

import pytest

from dscert.files import read_instance, read_solution, spreadsheet_safe, write_instance, write_solution
from dscert.model import Column, Duty, DutyType, Element, Instance, Link, Rules, Solution
from tests.files.samples import read
from tests.support.random_instances import random_instance


def test_random_instances(tmp_path):
    """Instances that use every rule read back equal."""
    for seed in range(40):
        write_instance(tmp_path, instance := random_instance(seed))
        assert read_instance(tmp_path) == instance


def test_awkward_ids(tmp_path):
    """Ids that look like formulas, numbers, quotes or headers read back unchanged."""
    names = ["=1+1", "-a", "@b", '"c"', "d,e", "f;g", "007", "id", "#h", "駅"]
    elements = [Element(name, 60 * number, 60 * number) for number, name in enumerate(names)]
    instance = Instance.build(elements, [Link(*names[:2], "stay", 0)], Rules('a "b"', {"x.y": DutyType("x.y")}))
    duals = {name: Fraction(number, 2**40) for number, name in enumerate(names)}
    solution = Solution(tuple(Column(name, Duty("x.y", ((name,),))) for name in names), duals)
    write_instance(tmp_path, instance)
    write_solution(tmp_path, solution)
    assert (read_instance(tmp_path), read_solution(tmp_path, instance)) == (instance, solution)


def test_solution_replaces_the_old_one(tmp_path):
    """A solution reads back equal, and one without duals leaves none of its predecessor's."""
    instance, solution = read(tmp_path)
    for written in (solution, replace(solution, duals=None)):
        write_solution(tmp_path / "new", written)
        assert read_solution(tmp_path / "new", instance) == written


@pytest.mark.parametrize(
    ("text", "cell"),
    [("=A1", "'=A1"), (" @x", "' @x"), ("-1+2", "'-1+2"), ("\tx", "'\tx"), ("-1.5", "-1.5"), ("a", "a")],
)
def test_spreadsheet_safe(text, cell):
    """What a spreadsheet would run is marked as text, and numbers are left alone."""
    assert spreadsheet_safe(text) == cell
