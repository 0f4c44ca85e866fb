import csv
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, strategies

from dscert.files import read_instance, read_solution, write_instance, write_solution
from dscert.files.problems import Problems
from dscert.files.tables.cells import csv_text, spreadsheet_safe
from dscert.files.tables.table import Layout, parse_table
from dscert.model import Column, Duty, DutyType, Element, Instance, Link, Rules, Solution
from tests.files.samples import read, write
from tests.support.random_instances import random_instance


def test_random_instances(tmp_path):
    """Instances that use every rule read back equal."""
    for seed in range(80):
        write_instance(tmp_path, instance := random_instance(seed // 2, agreement=seed % 2))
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
    [("=A1", "'=A1"), (" @x", "' @x"), ("-1+2", "'-1+2"), ("\tx", "\\x09x"), ("-1.5", "-1.5"), ("a", "a")],
)
def test_spreadsheet_safe(text, cell):
    """What a spreadsheet would run is marked as text, and numbers are left alone."""
    assert spreadsheet_safe(text) == cell


@given(
    strategies.lists(
        strategies.text("=+-@'\\x1b;,\" \t\n\x1b1a", min_size=1).filter(lambda text: text == text.strip()), min_size=1
    )
)
def test_no_cell_is_a_formula_and_all_read_back(texts):
    """Whether a spreadsheet splits at commas or at semicolons."""
    text = csv_text(["a", "b"], ({"a": cell, "b": "1"} for cell in texts), ["a"])
    assert all(letter.isprintable() for letter in text.replace("\n", ""))
    for delimiter in ",;":
        cells = [cell for row in csv.reader(text.splitlines(), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if re.match(r"\s*([=+@]|-(?!\d+(,1,?)?$))", cell)]
    assert parse_table(text, "", Layout("", ("a", "b"), (), 1000), Problems()).text("a") == texts


def test_an_apostrophe_in_a_file_with_no_mark_stays(tmp_path):
    write(tmp_path, {"elements.csv": "id,start,end\n'=1,-0:10:20,1\n", "links.csv": "from,to,kind\n"})
    instance = read_instance(write(tmp_path, {"rules.toml": "[duty_types.a]"}))
    write_instance(tmp_path, instance)
    assert list(instance.elements) == ["'=1"] and read_instance(tmp_path) == instance
    assert "'=1,-10.333333," in (tmp_path / "elements.csv").read_text()
