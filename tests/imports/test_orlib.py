import pytest
from hypothesis import given

from dscert.errors import InputError
from dscert.imports.benchmarks.orlib import import_orlib
from dscert.legality import candidate_duties, legal_cost
from dscert.model import Row
from tests.files.damage import damaged
from tests.files.samples import write

PROBLEM = "3 100\n0 40\n50 100\n100 130\n1 2 7\n2 3 5\n"


def imported(folder, content):
    return import_orlib(write(folder, {"csp3.txt": content}) / "csp3.txt", 2)


def test_duties(tmp_path):
    """A duty is a path within the time limit at the cost of its arcs, and a plan has exactly K."""
    instance = imported(tmp_path, PROBLEM)
    costs = {str(duty): cost for duty in candidate_duties(instance) if (cost := legal_cost(instance, duty)) is not None}
    assert costs == {"1": 0, "2": 0, "3": 0, "1 2": 7, "2 3": 5}
    assert instance.rows["duties"] == Row(2, 2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3 5", "3", "too few"),
        ("2 3 5", "2 4 5", "row 6"),
        ("2 3", "3 2", "row 6"),
        ("50", "500", "row 3"),
        ("7", "x", "row 5"),
    ],
)
def test_refused(tmp_path, old, new, words):
    """A fault is reported with its line."""
    with pytest.raises(InputError, match=words):
        imported(tmp_path, PROBLEM.replace(old, new))


@given(content=damaged(PROBLEM.encode()))
def test_any_bytes(tmp_path, content):
    """Any bytes give an instance or a clean error."""
    try:
        assert imported(tmp_path, content).elements
    except InputError as error:
        assert error.problems[0].remedy
