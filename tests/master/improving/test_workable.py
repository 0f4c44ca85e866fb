"""A new plan can be worked: it is judged from its exported table, by code that shares nothing with the search."""

import json
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given

from dscert import (
    ImportSettings,
    Options,
    certificate_json,
    certificate_page,
    check,
    export_duties,
    import_duties,
    import_tods,
    improve,
    read_instance,
    read_solution,
    verify,
    write_solution,
)
from dscert.legality import legal_duties
from dscert.model.text import clock_text
from tests.support.command import run
from tests.support.masters import optimum
from tests.support.random_instances import seeds
from tests.support.shared import SHARED, needs_shared
from tests.support.steward import Count

LABELS = Options(engine="labels", jobs=1)
HEADER = "Duty,Block,From,Start,To,End\n"
SIGNED_HEADER = "Duty,Report,Block,From,Start,To,End\n"
RELIEFS = (
    SIGNED_HEADER
    + "".join(
        f"E{n},{n + 4}:00,{n},Yard,{n + 4}:00,Far,{n + 8}:00\nE{n},,{n},Far,{n + 8}:00,Near,{n + 8}:30\n"
        f"L{n},{n + 8}:25,{n},Near,{n + 8}:30,Yard,{n + 13}:00\n"
        for n in (1, 2)
    )
    + "".join(
        f"F{n},5:00,{n},Yard,5:00,Far,{hour}:00\nM{n},{hour - 1}:20,{n},Far,{hour}:00,Near,{hour}:30\n"
        f"M{n},,{n},Near,{hour}:30,Yard,{hour + 4}:30\n"
        for n, hour in ((3, 9), (4, 9), (5, 9))
    )
)
"""Three vehicles are relieved at Far, 40 minutes from the yard, and two at Near, which takes 5."""


def improved(tmp_path, imported, options=LABELS, **arguments):
    """The certificate, and the steward's grievances about its plan."""
    folder = tmp_path / "depot"
    imported.write(folder, force=True)
    instance = read_instance(folder)
    certificate = improve(instance, read_solution(folder / "solution", instance), options, **arguments)
    write_solution(tmp_path / "new", certificate.solution)
    for name, plan in (("before", None), ("after", tmp_path / "new")):
        export_duties(folder, plan, tmp_path / f"{name}.csv", layout="events", force=True)
    return certificate, Count(tmp_path / "before.csv").grievances(Count(tmp_path / "after.csv"))


def table(tmp_path, text, **settings):
    (tmp_path / "plan.csv").write_text(text)
    return import_duties(tmp_path / "plan.csv", ImportSettings(**settings))


def saved(certificate):
    return certificate.improvement.given_cost - certificate.rmlp_value


def random_table(seed):
    """Three vehicles, cut into pieces at random, and the pieces paired where they fit."""
    rng, pieces = Random(seed), []
    for block in "123":
        clock, place, piece = rng.randrange(300, 480, 10), "Yard", []
        for trip in range(4):
            end, destination = clock + rng.randrange(60, 150, 10), "Yard" if trip == 3 else rng.choice("AB")
            piece.append((block, place, clock, destination, end))
            clock, place = end + rng.choice([0, 10, 20, 40]), destination
            if trip == 3 or rng.random() < 0.4:
                pieces, piece = [*pieces, piece], []
    duties = []
    for piece in sorted(pieces, key=lambda piece: piece[0][2]):
        free = [duty for duty in duties if duty[-1][4] + 30 <= piece[0][2] and duty[-1][0] != piece[0][0]]
        if free and rng.random() < 0.6:
            rng.choice(free).extend(piece)
        else:
            duties.append(list(piece))
    rows = []
    for number, duty in enumerate(duties):
        report = clock_text(60 * (duty[0][2] - rng.choice([0, 5, 15])))
        for block, origin, start, destination, end in duty:
            rows.append(
                f"{number},{report},{block},{origin},{clock_text(60 * start)},{destination},{clock_text(60 * end)}\n"
            )
    return SIGNED_HEADER + "".join(rows)


@pytest.mark.slow
@given(seed=seeds)
def test_a_new_plan_keeps_every_safeguard_and_the_bound_holds(tmp_path_factory, seed):
    folder = tmp_path_factory.mktemp("random")
    certificate, grievances = improved(folder, table(folder, random_table(seed)))
    instance = certificate.instance
    # A way between parts may also lead through the depot, which the steward does not allow for.
    assert [grievance for grievance in grievances if not grievance.startswith("way")] == []
    assert certificate.lower_bound <= optimum(instance, dict(legal_duties(instance)), True) + 1e-6
    assert verify(instance, certificate_json(certificate), options=LABELS).reasons == ()


@pytest.fixture(scope="module")
def reliefs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reliefs")
    return improved(folder, table(folder, RELIEFS))


def test_a_true_saving_is_found_in_small_exchanges_that_keep_their_numbers(reliefs):
    certificate, grievances = reliefs
    exchanges = certificate.improvement.exchanges
    assert grievances == [] and certificate.improvement.safeguarded
    assert [(exchange.saving, len(exchange.removed)) for exchange in exchanges] == [(35, 2)] * 3
    assert " ".join(column.id for column in certificate.solution.columns) == "E1 E2 F3 F4 F5 L1 L2 M3 M4 M5"
    assert all(
        column.duty.parts[0][0] == f"{column.id}#1" for column in certificate.solution.columns if column.id[0] == "F"
    )
    [step] = certificate.improvement.steps
    assert (step.most_changed, step.exchange.saving, len(step.exchange.removed)) == (5, 70, 4)


def test_the_page_opens_with_before_and_after_and_names_blocks_and_places(reliefs):
    page = certificate_page(reliefs[0])
    assert page.index("Before and after") < page.index("The saving by duties changed") < page.index("Exchanges")
    assert "paid minutes" in page and "block 3: Yard 5:00 to Near 9:30" in page


def test_a_false_step_is_refuted(reliefs):
    certificate = reliefs[0]
    [step] = certificate.improvement.steps
    for forged in (replace(step, most_changed=3), replace(step, exchange=replace(step.exchange, saving=Fraction(71)))):
        text = certificate_json(replace(certificate, improvement=replace(certificate.improvement, steps=(forged,))))
        assert "step of" in verify(certificate.instance, text, options=LABELS).reasons[0]


LONGER_DAY = (
    SIGNED_HEADER
    + "A,5:00,1,Yard,5:00,Far,10:00\nB,9:20,1,Far,10:00,Near,11:30\nB,,1,Near,11:30,Yard,14:00\n"
    + "C,5:00,2,Yard,5:00,Near,11:30\nD,11:25,2,Near,11:30,Yard,14:00\n"
)
"""Relieving A at Near saves 35 minutes, but takes A past six hours."""


def test_overtime_is_no_price_to_pay_unless_the_users_own_costs_say_so(tmp_path):
    certificate, _ = improved(tmp_path, table(tmp_path, LONGER_DAY))
    assert (saved(certificate), certificate.rmlp_value - certificate.lower_bound) == (0, 35)
    (tmp_path / "costs.toml").write_text("[duty_types.any]\nwork = { rate = 2 }\n")
    certificate, grievances = improved(tmp_path, table(tmp_path, LONGER_DAY, costs=tmp_path / "costs.toml"))
    assert saved(certificate) == 70 and "paid beyond 6" in grievances
    forged = replace(certificate, improvement=replace(certificate.improvement, safeguarded=True))
    assert (
        "safeguard of paid time beyond" in verify(forged.instance, certificate_json(forged), options=LABELS).reasons[0]
    )


TWO_TOWNS = (
    SIGNED_HEADER
    + "A,5:40,1,Hull,6:00,Hull,9:00\nA,,2,Hull,9:15,Hull,11:00\n"
    + "B,5:40,3,Hull,6:00,Hull,9:00\nC,8:55,4,York,9:15,York,11:00\n"
)


def test_an_assumed_way_lowers_the_bound_alone_until_its_time_is_filled_in(tmp_path):
    (tmp_path / "costs.toml").write_text("[duty_types.any]\nwork = { rate = 2 }\n")
    certificate, _ = improved(tmp_path, imported := table(tmp_path, TWO_TOWNS, costs=tmp_path / "costs.toml"))
    assert any(line.startswith("Assumed: the travel time of 2 ways") for line in imported.account)
    assert saved(certificate) == 0 and certificate.gap > 0
    assert (
        json.loads(certificate_json(certificate))["assumed_ways"][0].items() >= {"from": "Hull", "to": "York"}.items()
    )
    for minutes, gap_is_closed_by_a_saving in ((0, True), (60, False)):
        line = f'[links.travel]\n"Hull"."York" = {minutes}\n'
        (tmp_path / "rules.toml").write_text(imported.rules_toml.replace("[links.travel]\n", line))
        certificate, _ = improved(tmp_path, table(tmp_path, TWO_TOWNS, rules=tmp_path / "rules.toml"))
        assert (certificate.gap, saved(certificate) > 0) == (0, gap_is_closed_by_a_saving)


def test_nobody_is_split_between_towns_that_the_plan_never_joins(tmp_path):
    """Under these rules one split duty is cheaper than two short ones, and needs no link."""
    (tmp_path / "rules.toml").write_text("[duty_types.any]\ncost = 100\nparts = { max = 2 }\n")
    for town, saving in (("York", 0), ("Hull", 100)):
        text = HEADER + f"A,1,Hull,6:00,Hull,9:00\nB,2,{town},15:00,{town},18:00\n"
        certificate, _ = improved(tmp_path, table(tmp_path, text, rules=tmp_path / "rules.toml"))
        assert (saved(certificate), certificate.lower_bound) == (saving, 100)


def test_the_same_work_under_another_type_is_no_exchange(tmp_path):
    (tmp_path / "rules.toml").write_text("[duty_types.dear]\ncost = 9\n[duty_types.cheap]\ncost = 1\n")
    text = "Duty,Duty type,From,Start,To,End\nA,dear,Yard,6:00,Yard,9:00\n"
    certificate, _ = improved(tmp_path, table(tmp_path, text, rules=tmp_path / "rules.toml"))
    assert (certificate.improvement.exchanges, certificate.rmlp_value, certificate.lower_bound) == ((), 9, 1)


def test_the_command_writes_the_table_and_the_steps(tmp_path):
    folder, better = tmp_path / "depot", tmp_path / "better"
    table(tmp_path, RELIEFS).write(folder)
    result = run("improve", folder, "-o", better, "--engine", "labels")
    assert result.returncode == 0 and result.stdout.splitlines()[2].split()[:2] == ["plan", "duties"]
    instance, again = read_instance(folder), import_duties(better / "duty-table.csv")
    assert (better / "duty-table.csv").read_text(encoding="utf-8-sig").startswith(SIGNED_HEADER.strip())
    costs = [
        check(instance, read_solution(plan, instance)).value
        for plan in (folder / "solution", better / "change-5", better)
    ]
    assert [costs[0] - cost for cost in costs] == [0, 70, 105] and check(again.instance, again.solution).value == costs[
        2
    ]
    assert run("improve", folder, "-o", better, "--force", "--change", "2", "--engine", "labels").returncode == 0
    assert not (better / "change-5" / "duties.csv").exists()


@needs_shared
@pytest.mark.parametrize(
    ("file", "settings"),
    [
        ("bus-left-alone/plan.csv", {}),
        ("more-drivers/plan.csv", {}),
        ("sign-on-shaved/plan.csv", {}),
        ("endless-meal/plan.csv", {"costs": "gb-domestic"}),
        ("teleport/plan.csv", {"costs": "us-contract"}),
        ("zero-travel/t.csv", {}),
        ("type-tie/plan.csv", {"rules": SHARED / "faults/savings/type-tie/rules.toml"}),
    ],
)
def test_savings_that_were_holes_in_the_model_are_gone(tmp_path, file, settings):
    certificate, _ = improved(tmp_path, import_duties(SHARED / "faults/savings" / file, ImportSettings(**settings)))
    assert saved(certificate) == 0


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("plan", ["dublin/duty-bill.csv", "mother-hale/runs.csv", "pomona/tods.zip"])
def test_real_plans_give_a_saving_that_can_be_worked(tmp_path, plan):
    source = SHARED / "plans" / plan
    imported = import_duties(source) if source.suffix == ".csv" else import_tods([source], ImportSettings(rules="fit"))
    certificate, grievances = improved(tmp_path, imported, replace(LABELS, prove="lp"), change=10)
    assert grievances == [] and saved(certificate) > 0
