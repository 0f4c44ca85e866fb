import random
from itertools import product

import pytest
from hypothesis import given

from dscert.errors import InputError, OutOfTimeError
from dscert.files import read_instance, size_limits, write_instance
from dscert.files.linking.changes import time_order
from dscert.files.linking.derived_links import derive_links
from dscert.files.linking.link_rules import LinkRules
from dscert.model import Element, Instance, Link, Rules
from dscert.runtime.stop import Stop
from tests.files.samples import write
from tests.support.random_instances import seeds

TASK_LIST = """\
id,start,end,block,from,to,kind,can_end
a1-on,5:50,6:00,A,,,supplement,no
a1,6:00,7:00,A,North,South
a2,9:00,10:00,A,South,North
b1,7:04,8:00,B,South,North
c1,7:05,8:00,C,South,Far
d1,7:30,8:10,D,North,North
"""
RULES = "[duty_types.any]\n[links]\nmax_wait = 45\nmin_change = 5\ntravel = { North = { South = 12 } }\n"


def test_task_list(tmp_path):
    """A task list and a [links] table are enough: stays along blocks, and changes whose travel is no rest."""
    links = read_instance(write(tmp_path, {"elements.csv": TASK_LIST, "rules.toml": RULES})).links
    assert {pair: (link.kind, link.rest // 60) for pair, link in links.items()} == {
        ("a1-on", "a1"): ("stay", 0),
        ("a1", "a2"): ("stay", 120),
        ("a1", "c1"): ("change", 5),
        ("a1", "d1"): ("change", 18),
    }


def test_links_file_wins(tmp_path):
    """With a links.csv, nothing is derived."""
    files = {"elements.csv": TASK_LIST, "rules.toml": RULES, "links.csv": "from,to,kind\nb1,a2,change\n"}
    assert list(read_instance(write(tmp_path, files)).links) == [("b1", "a2")]


def test_slips_are_warned_of(tmp_path, caplog):
    """Overlaps in a block, a supplement that fits no task and misspelt places would all lose links in silence."""
    tasks = TASK_LIST.replace("8:00,B", "8:00,C").replace("6:00,A,,", "5:59,A,,").replace("Far", "north")
    read_instance(write(tmp_path, {"elements.csv": tasks, "rules.toml": RULES.replace("South", "Souht")}))
    assert all(words in caplog.text for words in ("b1 and c1 in block C", "a1-on", "Souht", "North, north"))


@given(seeds)
def test_changes_against_all_pairs(seed):
    """The changes are those that a look at every pair gives, and tasks of no length form no cycle."""
    rng, tasks = random.Random(seed), []
    for number in range(25):
        start, places = rng.randint(0, 30), {"origin": rng.choice("PQR"), "destination": rng.choice("PQR")}
        tasks.append(Element(f"t{number}", start, start + rng.choice([0, 0, 3]), **places))
    rules = LinkRules(8, rng.choice([0, 1]), rng.choice([None, 4]), travel={("P", "Q"): 2})
    expected = {}
    for one, other in product(tasks, repeat=2):
        way, gap = {one.destination, other.origin}, other.start - one.end
        travel = 0 if len(way) == 1 else 2 if way == {"P", "Q"} else rules.default_travel
        if travel is not None and travel + rules.min_change <= gap <= 8 and time_order(one) < time_order(other):
            expected[one.id, other.id] = gap - travel
    links = Instance.build(tasks, derive_links(tasks, rules), Rules("", {})).links
    assert {pair: link.rest for pair, link in links.items()} == expected


def test_link_limit(monkeypatch):
    """Deriving stops at the limit on links."""
    monkeypatch.setattr(size_limits, "LINKS", 10)
    with pytest.raises(InputError, match="limit of 10 links"):
        derive_links([Element(f"t{n}", n, n + 1) for n in range(6)], LinkRules())


PLACES = "[places]\nNorth = { sign_on = 10, sign_off = 0 }\nSouth = { sign_off = 20, change = false }\n"


def test_places(tmp_path):
    """Parts begin and end only where a time is given, and nobody changes at South or at the unlisted Far."""
    tasks = TASK_LIST.replace("a1-on,5:50,6:00,A,,,supplement,no\n", "").replace("7:30,8:10", "8:10,8:40")
    instance = read_instance(write(tmp_path, {"elements.csv": tasks, "rules.toml": RULES + PLACES}))
    elements = instance.elements
    assert {name: element.start // 60 for name, element in elements.items() if element.can_start} == {
        "a1-on": 350,
        "d1-on": 480,
    }
    assert {name for name, element in elements.items() if element.can_end} == {"a1-off", "a2", "b1", "d1"}
    assert [pair for pair, link in instance.links.items() if link.kind == "change"] == [("b1", "d1")]


def test_travel_after_the_break(tmp_path):
    files = {"elements.csv": TASK_LIST, "rules.toml": RULES + "travel_after_break = true\n"}
    instance = read_instance(write(tmp_path, files))
    assert instance.links["a1", "d1"] == Link("a1", "d1", "change", 18 * 60, travel_after=12 * 60)
    write_instance(tmp_path / "out", instance)
    assert read_instance(tmp_path / "out") == instance


def test_places_beside_a_links_file_are_warned_of(tmp_path, caplog):
    """They cannot add the sign-ons that they allow."""
    files = {"elements.csv": "id,start,end,from,can_start\na,6:00,7:00,North,no\n", "links.csv": "from,to,kind\n"}
    read_instance(write(tmp_path, files | {"rules.toml": RULES + PLACES}))
    assert "elements.csv lacks sign-ons or sign-offs at North" in caplog.text


def test_links_are_counted_before_any_is_made(monkeypatch):
    monkeypatch.setattr(LinkRules, "change", lambda *_: pytest.fail("a link was made"))
    with pytest.raises(InputError, match="limit of 5,000,000 links"):
        derive_links([Element(f"t{n}", n, n + 1) for n in range(3500)], LinkRules())


def test_the_time_limit_holds_while_links_are_derived(tmp_path):
    rows = "".join(f"t{n},{n // 10},{n // 10 + 1}\n" for n in range(1000))
    write(tmp_path, {"elements.csv": f"id,start,end\n{rows}", "rules.toml": "[duty_types.a]\n[links]"})
    with pytest.raises(OutOfTimeError, match=r"time limit.* links"):
        read_instance(tmp_path, stop=Stop(0))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,6:00,7:00,,North,\nb,7:10,8:00,,North,", "no `to`"),
        ("a,6:00,7:00,,North,Quay\nb,7:10,8:00,,North,North", "only ever end at Quay"),
        ("a,6:00,7:00,,North,North\nb,7:10,8:00,,Quay,North", "only ever start at Quay"),
        ("a,6:00,7:00,A,South,North\nb,7:10,8:00,A,South,North", "no vehicle can get from a to b in 10 min"),
        ("a,6:00,7:00,A,South,North\nb,7:40,8:00,A,South,North", "add travel_in_blocks"),
        ("a,22:00,23:50,A,South,North\nb,0:10,1:00,A,North,South", "blocks A seem to wrap"),
        ("a,0730,0955,A,South,North\nb,1005,1245,A,North,South", "0730 is read as 12:10"),
    ],
)
def test_signs_of_missing_and_impossible_links(tmp_path, caplog, rows, words):
    read_instance(write(tmp_path, {"elements.csv": f"id,start,end,block,from,to\n{rows}", "rules.toml": RULES}))
    assert words in caplog.text


def test_travel_in_blocks(tmp_path, caplog):
    """It is asked for, so that a stored task list keeps its links."""
    files = {"elements.csv": "id,start,end,block,from,to\na,6:00,7:00,A,South,North\nb,7:40,8:00,A,South,North"}
    instance = read_instance(write(tmp_path, files | {"rules.toml": RULES + "travel_in_blocks = true"}))
    assert (instance.links["a", "b"].rest, caplog.records) == (28 * 60, [])
