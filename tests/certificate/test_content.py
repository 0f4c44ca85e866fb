from dataclasses import replace

import pytest

from dscert.certificate.content import instance_hash, solution_hash
from dscert.files import read_instance, read_solution
from tests.support.command import DEPOT, copy_depot


def hashes(folder):
    instance = read_instance(folder)
    return instance_hash(instance), solution_hash(read_solution(folder / "solution", instance))


def test_the_saved_form_does_not_matter(tmp_path):
    """Rows and columns in reverse, other line ends and other spellings give the same hashes."""
    respelt = {
        "elements": (",5:00", ",300"),
        "rules": ('"short", "lunch"', '"lunch", "short"'),
        "duals": ("65", "65.0"),
    }
    folder = copy_depot(tmp_path / "depot", **respelt)
    for path in folder.rglob("*.csv"):
        header, *rows = (",".join(reversed(line.split(","))) for line in path.read_text().splitlines())
        path.write_text("\r\n".join([header, *reversed(rows)]))
    assert hashes(folder) == hashes(DEPOT)


@pytest.mark.parametrize(
    ("stem", "old", "new", "changed"),
    [
        ("elements", "6:50", "6:50:01", 0),
        ("links", "a1,b2,change", "a1,b2,stay", 0),
        ("rules", "[30]", "[29]", 0),
        ("rules", "max = 5", "max = 6", 0),
        ("duties", "yes", "no", 1),
        ("duals", "62.5", "62.51", 1),
    ],
)
def test_content_matters(tmp_path, stem, old, new, changed):
    """A change of meaning changes the hash of the input that holds it, and not the other."""
    edited = hashes(copy_depot(tmp_path / "depot", **{stem: (old, new)}))
    assert [one != other for one, other in zip(edited, hashes(DEPOT), strict=True)] == [changed == 0, changed == 1]


def test_travel_after_a_rest_matters():
    instance = read_instance(DEPOT)
    pair, link = next(iter(instance.links.items()))
    moved = replace(instance, links={**instance.links, pair: replace(link, travel_after=1)})
    assert instance_hash(moved) != instance_hash(instance)
