"""A random plan, and the ways in which a scheduler might write it down."""

import csv
import io
from datetime import datetime, timedelta
from typing import NamedTuple

from tests.imports.duty_table.tables import workbook

PLACES = ("Yard", "Quay", "Old Town")
COLUMNS = (
    "duty",
    "block",
    "kind",
    "from",
    "start",
    "to",
    "end",
    "length",
    "sign_on",
    "break_start",
    "break_end",
    "break_from",
    "paid",
)
HEADERS = {
    "english": "Run No,Bus,Activity,From,Start Time,To,End Time,Duration,Report,Meal Start,Meal End,Meal Place,Paid",
    "german": "Dienst,Umlauf,Tätigkeit,von,Beginn,nach,Ende,Dauer,"
    "Dienstbeginn,Pausenbeginn,Pausenende,Pausenort,bezahlt",
    "french": "Service,Voiture,Activité,Lieu début,Début,Lieu fin,Fin,Durée,"
    "Prise de service,Début pause,Fin pause,Lieu pause,Temps payé",
    "spanish": "Turno,Coche,Actividad,Origen,Inicio,Destino,Fin,Duración,"
    "Presentación,Inicio descanso,Fin descanso,Lugar descanso,Tiempo pagado",
    "dutch": "Dienst,Omloop,Activiteit,Van,Begin,Naar,Einde,Duur,Opkomst,Begin pauze,Einde pauze,Plaats pauze,Betaald",
}
WORDS = {  # a trip, a meal, signing on, a total
    "english": ("Trip", "Meal break", "Sign on", "Total"),
    "german": ("Fahrt", "Pause", "Anmeldung", "Summe"),
    "french": ("Course", "Repas", "Prise de service", "Total"),
    "spanish": ("Viaje", "Descanso", "Presentación", "Total"),
    "dutch": ("Rit", "Pauze", "Opkomst", "Totaal"),
}


def _wrapped(minutes):
    return divmod(minutes % 1440, 60)


def _twelve(minutes):
    hour, minute = _wrapped(minutes)
    return (hour - 1) % 12 + 1, minute, hour >= 12


CLOCKS = {
    "past 24": lambda time: f"{time // 60}:{time % 60:02}",
    "wrapped": lambda time: "{:02}:{:02}:00".format(*_wrapped(time)),
    "dots": lambda time: "{}.{:02}".format(*_wrapped(time)),
    "h": lambda time: "{}h{:02}".format(*_wrapped(time)),
    "hhmm": lambda time: "{:02}{:02}".format(*_wrapped(time)),
    "minutes": str,
    "hours": lambda time: f"{time / 60:.2f}",
    "days": lambda time: f"{time / 1440:.6f}",
    "am and pm": lambda time: "{}:{:02} {}".format(*_twelve(time)[:2], "PM" if _twelve(time)[2] else "AM"),
    "letters": lambda time: "{}{:02}{}".format(
        *_twelve(time)[:2], "X" if time >= 1440 else "P" if _twelve(time)[2] else "A"
    ),
    "plus one": lambda time: "{}:{:02}{}".format(*_wrapped(time), "+1" if time >= 1440 else ""),
    "footnotes": lambda time: f"{time // 60}:{time % 60:02}{'' if time % 7 else '*'}",
    "zone": lambda time: (datetime(2026, 3, 2) + timedelta(minutes=time)).isoformat() + "+01:00",
    "twelve hours": lambda time: "{}:{:02}".format(*_twelve(time)[:2]),
}
CELLS = {
    "time cells": lambda time: (timedelta(minutes=time), "[h]:mm"),
    "formatted numbers": lambda time: (time // 60 * 100 + time % 60, "00\\:00"),
    "dotted numbers": lambda time: (round(time // 60 + time % 60 / 100, 2), "0.00"),
    "fractions": lambda time: time / 1440,
}


class Duty(NamedTuple):
    """One piece, or two with a meal between them, in minutes. `places` are those of its start, its meal and its end."""

    name: str
    sign_on: int
    pieces: list[tuple[int, int]]
    places: list[str]

    @property
    def paid(self):
        return self.pieces[0][0] - self.sign_on + sum(end - start for start, end in self.pieces)


def random_plan(random):
    plan, step = [], random.choice([1, 1, 5])
    for number in range(random.randint(1, 6)):
        start = random.randrange(4 * 60 + 30, 19 * 60, step)
        pieces = [(start, start + random.randrange(90, 280, step))]
        if random.random() < 0.7:
            resumed = pieces[0][1] + random.randrange(30, 85, step)
            pieces.append((resumed, resumed + random.randrange(60, 240, step)))
        plan.append(Duty(f"K{number + 1}", start - random.choice([0, 10, 15]), pieces, random.choices(PLACES, k=3)))
    return plan


def _event_rows(duty, words, is_meal_inside):
    (start, _), (_, end), (home, meal_place, away) = duty.pieces[0], duty.pieces[-1], duty.places

    def row(kind, block, times, origin, destination):
        return {"kind": kind, "block": block, "start": times[0], "end": times[1], "from": origin, "to": destination}

    if duty.sign_on < start:
        yield row(words[2], "", (duty.sign_on, start), home, home)
    if len(duty.pieces) == 1 or is_meal_inside:
        yield row(words[0], f"B{duty.name}", (start, end), home, away)
    else:
        yield row(words[0], f"B{duty.name}", duty.pieces[0], home, meal_place)
    if len(duty.pieces) == 2:
        yield row(words[1], "", (duty.pieces[0][1], duty.pieces[1][0]), meal_place, meal_place)
        if not is_meal_inside:
            yield row(words[0], f"C{duty.name}", duty.pieces[1], meal_place, away)


def _rows(duty, layout, words):
    home, meal_place, away = duty.places
    if layout in ("events", "meal inside"):
        return list(_event_rows(duty, words, layout == "meal inside"))
    row = {"sign_on": duty.sign_on, "from": home, "start": duty.pieces[0][0], "to": away, "end": duty.pieces[-1][1]}
    if len(duty.pieces) == 2 and layout == "bill":
        row |= {"break_start": duty.pieces[0][1], "break_end": duty.pieces[1][0], "break_from": meal_place}
    elif len(duty.pieces) == 2:
        row |= {"to": meal_place, "end": duty.pieces[0][1]}
        row |= {"from 2": meal_place, "start 2": duty.pieces[1][0], "to 2": away, "end 2": duty.pieces[1][1]}
    return [row]


def written(plan, random):
    """The file's bytes, and the name of its style of times."""
    language, is_workbook = random.choice(list(HEADERS)), random.random() < 0.3
    layout = random.choice(["events", "meal inside", "bill", "pieces"])
    style, clock = random.choice(list((CLOCKS | CELLS if is_workbook else CLOCKS).items()))
    titles, words = dict(zip(COLUMNS, HEADERS[language].split(","), strict=True)), WORDS[language]
    rows_of = {duty.name: _rows(duty, layout, words) for duty in plan}
    names = ["duty", *dict.fromkeys(name for rows in rows_of.values() for row in rows for name in row)]
    if layout != "pieces" and random.random() < 0.2:
        names[names.index("end")] = "length"
    if random.random() < 0.4:
        names.append("paid")
    if random.random() < 0.5:
        random.shuffle(names)
    header = [" ".join([titles[name.split()[0]], *name.split()[1:]]) for name in names]
    if layout == "pieces":
        header = [title.upper() for title in header]
    repeat, blank = random.choice([None, "", '"', "idem"]), random.choice(["", "", "-", "nan", "WORKOUT"])

    def cell(duty, row, name):
        is_first = row is rows_of[duty.name][0]
        if name == "duty":
            return duty.name if is_first or repeat is None else repeat
        if name in ("length", "paid"):
            return CLOCKS["past 24"](duty.paid if name == "paid" else row["end"] - row["start"])
        if name not in row:
            return blank if name.startswith(("break_s", "start")) else ""
        return clock(row[name]) if isinstance(row[name], int) else row[name]

    above = [["Metro Buses"], ["Valid from", "", "2 March"], []]
    lines = [*above[: random.randint(0, 3)], header]
    for duty in plan:
        lines += ([cell(duty, row, name) for name in names] for row in rows_of[duty.name])
        total = [words[3] if name == "duty" else clock(duty.paid) if name == "end" else "" for name in names]
        lines += random.choice([[], [], [[]], [total], [["Page 1 of 9"], header], [["Mind the low bridge."]]])
    if is_workbook:
        return workbook({"Cover": "Duties", "Plan": lines}), style
    text = io.StringIO()
    csv.writer(text, delimiter=random.choice(",;\t")).writerows(lines)
    return text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"])), style
