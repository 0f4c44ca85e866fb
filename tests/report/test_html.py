import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from html.parser import HTMLParser

import pytest
from hypothesis import given

from dscert.certificate.claims import Round
from dscert.certificate.reading import parse_certificate
from dscert.files import read_instance, read_solution
from dscert.legality import check
from dscert.model import Column, Duty, Solution
from dscert.report.html import certificate_page, check_page
from tests.support.command import DEPOT, copy_depot, run
from tests.support.random_instances import random_instance, seeds

CERTIFICATE = parse_certificate((DEPOT / "certificate.json").read_text(), read_instance(DEPOT)).certificate


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(markup)

    def handle_starttag(self, name, attributes):
        self.tags.append((name, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    @property
    def moods(self):
        kinds = (tag.get("class", "").split() for _, tag in self.tags)
        return [kind[1] for kind in kinds if kind[:1] == ["verdict"]]

    def drawn(self, kind):
        return [tag.get("title") for _, tag in self.tags if tag.get("class") == kind and "style" in tag]


def checked(folder):
    instance = read_instance(folder)
    solution = read_solution(folder / "solution", instance)
    return Page(check_page(instance, solution, check(instance, solution)))


def test_the_page_leads_with_the_verdict_and_loads_nothing():
    """The sections come in the reader's order, and nothing points outside the file."""
    rounds = (Round(Fraction(900), None, Fraction(0), 5, 0.1), Round(Fraction(800), Fraction(0), Fraction(800), 9, 0.2))
    markup = certificate_page(replace(CERTIFICATE, rounds=rounds))
    page = Page(markup)
    order = (
        "The plan is legal",
        "paid hours",
        "kind of cost",
        "by start time",
        "Dearest",
        "Suggested",
        "Delta by duty",
        "Value and bound",
    )
    assert sorted(order, key=page.text.index) == list(order)
    assert not any({"src", "href"} & set(attributes) for _, attributes in page.tags)
    assert "url(" not in markup
    assert Counter(name for name, _ in page.tags)["circle"] == 4


@pytest.mark.parametrize("amounts", [[(0, 0)] * 2, [(5, 5)] * 2, [(10**9, 0), (7, 6), (7, 7)], [(3, 8)] * 2])
def test_any_rounds_can_be_drawn(amounts):
    """Equal, zero, far apart or crossed: the last round lies within the frame."""
    rounds = tuple(Round(Fraction(value), None, Fraction(bound), 1, 0.0) for value, bound in amounts)
    dots = [tag for name, tag in Page(certificate_page(replace(CERTIFICATE, rounds=rounds))).tags if name == "circle"]
    assert all(0 <= float(dots[index]["cy"]) <= 235 for index in (len(rounds) - 1, -1))


def test_the_chart_shows_pieces_breaks_and_violations(tmp_path):
    """A legal duty shows its break and its second piece; an illegal one is outlined, with the reason."""
    duties = ("a1 a2\nmiddle,straight,,a3 a4\nsecond,straight,,b1 b2", "a1 b2\nlong,straight,,b1 a3 a4 b3")
    page = checked(copy_depot(tmp_path / "depot", duties=duties))
    assert page.drawn("mandatory") == ["6:50-8:30 mandatory break (lunch)"]
    assert "8:30-10:30 b2" in page.drawn("other-piece")
    assert len(page.drawn("fault")) == 1
    assert "break rule lunch: " in page.text and "break rule short" not in page.text
    assert "task a2 is uncovered" in page.text
    assert page.drawn("uncovered") == ["7:00-8:50 a2"]
    assert page.drawn("twice") == ["13:30-15:00 b3"] * 2
    assert page.moods == ["bad"]


def test_a_bar_tells_its_trip_block_and_places(tmp_path):
    assert run("init", tmp_path / "depot").returncode == 0
    task = next(own for own in read_instance(tmp_path / "depot").elements.values() if own.kind == "task")
    hint = f"{task.id}, block {task.block}, {task.origin} to {task.destination}"
    assert any(title.endswith(hint) for title in checked(tmp_path / "depot").drawn("task"))


def test_only_a_legal_plan_gets_a_green_banner():
    halves = tuple(
        replace(column, id=column.id + half, value=Fraction(1, 2))
        for column in CERTIFICATE.solution.columns
        for half in "ab"
    )
    fractional = replace(CERTIFICATE.solution, columns=tuple(replace(own, fixed=False) for own in halves))
    pages = [
        certificate_page(CERTIFICATE),
        certificate_page(replace(CERTIFICATE, solution=fractional)),
        check_page(CERTIFICATE.instance, fractional, check(CERTIFICATE.instance, fractional)),
        certificate_page(replace(CERTIFICATE, stopped_by="time limit")),
    ]
    assert [Page(markup).moods for markup in pages] == [["good"], ["unsure"], ["unsure"], ["unsure"]]


def test_what_says_nothing_is_left_out():
    level = tuple(replace(result, delta=Fraction(0)) for result in CERTIFICATE.relaxations)
    text = Page(certificate_page(replace(CERTIFICATE, relaxations=level))).text
    assert "Delta by duty" not in text and "Value and bound" not in text


@given(seeds)
def test_any_jumble_of_elements_can_be_drawn(seed):
    """Out of order, unlinked, or with too many parts."""
    instance, rng = random_instance(seed), random.Random(seed)

    def part():
        return tuple(rng.sample(list(instance.elements), rng.randint(1, min(4, len(instance.elements)))))

    duties = [Duty(name, tuple(part() for _ in range(rng.randint(1, 3)))) for name in instance.rules.duty_types]
    solution = Solution(tuple(Column(f"d{number}", duty) for number, duty in enumerate(duties)))
    report = check(instance, solution)
    page = Page(check_page(instance, solution, report))
    assert page.moods == ["good" if report.legal else "bad"]
    assert all(column.id in page.text for column in solution.columns)


def test_hostile_ids_stay_text(tmp_path):
    """Markup in a name or an id adds no tag and no attribute."""
    hostile = "'onclick='x'><script>alert(1)</script>&amp;"
    folder = copy_depot(tmp_path / "depot", rules=("small depot", f'</title>\\"{hostile}'), duties=("early", hostile))
    for path in folder.rglob("*.csv"):
        path.write_text(path.read_text().replace("b1", f'b"{hostile}'))
    page, plain = checked(folder), checked(DEPOT)
    assert [(name, set(tag)) for name, tag in page.tags] == [(name, set(tag)) for name, tag in plain.tags]
    assert page.text.count(hostile) == 4
    assert f'6:00-8:00 b"{hostile}' in page.drawn("task")
