import pytest

from dscert.imports.duty_table.columns import Columns
from dscert.imports.duty_table.headers import DESCRIPTION, TIME, VARIANT, recognised
from dscert.imports.duty_table.names import NAMES
from dscert.imports.vocabulary import words_of

CASES = [
    (
        "Dienst-Nr.,Umlauf,Tätigkeit,von,Beginn,nach,Ende",
        "1,2,Fahrt,A,6:00,B,7:00",
        "duty block kind from start to end",
    ),
    ("Dienst,von,bis,Startort,Zielort", "1,6:00,7:00,A,B", "duty start end from to"),
    ("Dienst,Ab,Von,An,Nach", "1,6:00,A,7:00,B", "duty start from end to"),
    (
        "Dienst,Dienstbeginn,Pausenbeginn,Pausenende,Dienstende",
        "1,6:00,7:00,8:00,9:00",
        "duty start break_start break_end end",
    ),
    ("Dienst,Anfangszeit,Endzeit,Pause (min),Arbeitszeit", "1,6:00,14:00,30,7:30", "duty start end break_length work"),
    (
        "N° de service,Lieu de départ,Heure de départ,Lieu d'arrivée,Heure d'arrivée",
        "1,A,6h00,B,7h00",
        "duty from start to end",
    ),
    (
        "Service,Prise de service,Début,Fin,Fin de service,Amplitude",
        "1,5:50,6:00,7:00,7:10,1:20",
        "duty sign_on start end sign_off spread",
    ),
    ("Jour,Service,Départ,Arrivée,De,À", "Lundi,1,6:00,7:00,A,B", "service duty start end from to"),
    ("Servicio,Hora de inicio,Hora de fin,Lugar de inicio,Lugar de fin", "1,6:00,7:00,A,B", "duty start end from to"),
    (
        "Turno,Salida,Llegada,Inicio descanso,Fin descanso,Cochera",
        "1,6:00,9:00,7:00,8:00,N",
        "duty start end break_start break_end depot",
    ),
    (
        "Dienstnummer,Begintijd,Eindtijd,Beginplaats,Eindplaats,Pauze",
        "1,6:00,9:00,A,B,0:30",
        "duty start end from to break_length",
    ),
    ("Dienst,Van,Tot,Omloop", "1,6:00,9:00,4", "duty start end block"),
    ("Duty,From,To", "1,0600,0900", "duty start end"),
    ("Duty,From,Start,To,End", "1,1234,0600,4321,0900", "duty from start to end"),
    ("Duty,Start,Start Time,End,End Time", "1,Yard,6:00,Quay,7:00", "duty from start to end"),
    ("Duty,From,Time,To,Time", "1,Yard,6:00,Quay,7:00", "duty from start to end"),
    ("Duty,Time,Place,Time,Place", "1,6:00,Yard,7:00,Quay", "duty start from end to"),
    ("Duty,Location,Start,Location,Finish", "1,Yard,6:00,Quay,7:00", "duty from start to end"),
    (
        "Duty,Sign on,Place,Start,Place,End,Place",
        "1,5:00,A,6:00,B,7:00,C",
        "duty sign_on sign_on_place start from end to",
    ),
    (
        "Duty,Start,Finish,Start 1,End 1,Start 2,End 2",
        "1,5:50,9:10,6:00,7:00,8:00,9:00",
        "duty sign_on sign_off start end start2 end2",
    ),
    ("Duty,Start,End,Start.1,End.1", "1,6:00,7:00,8:00,9:00", "duty start end start2 end2"),
    ("Run,P1 On,P1 Off,P2 On,P2 Off", "1,6:00,7:00,8:00,9:00", "duty start end start2 end2"),
    ("Duty,Piece 1,Piece 2,Meal", "1,6:00-7:00,8:00-9:00,7:00 - 8:00", "duty times times2 break_times"),
    (
        "Duty,Start,End,Tea Start,Tea End,Meal Start,Meal End",
        "1,6:00,14:00,7:00,7:10,9:00,9:40",
        "duty start end break_start break_end break_start2 break_end2",
    ),
    ("Duty,Start,End,Meal time,Meal length", "1,6:00,14:00,10:00,45", "duty start end break_start break_length"),
    ("Duty,Start,Duration", "1,6:00,4:00", "duty start length"),
    ("Duty,Start,Hours", "1,6:00,4.5", "duty start length"),
    ("Duty,Start,End,Paid", "1,6:00,7:00,1:00", "duty start end paid"),
    ("Duty,Start,End,Paid", "1,6:00,7:00,no", "duty start end is_paid"),
    ("Duty,Start,End,Break,Breaks", "1,6:00,7:00,yes,2", "duty start end - -"),
    ("Duty,Garage,Start,End", "1,5:50,6:00,7:00", "duty - start end"),
    ("Run,Driver,Start,End", "1,Ann,6:00,7:00;2,Ann,8:00,9:00", "duty - start end"),
    ("Run,Crew,Start,End", "1,A,6:00,7:00;2,A,6:00,9:00", "duty - start end"),
    ("Crew,Run,Start,End", "A,1,6:00,7:00;B,1,7:00,8:00;A,2,8:00,9:00", "duty - start end"),
    ("Duty,Service,Start,End", "1,39A,6:00,7:00;1,39A,7:00,8:00;1,46,8:00,9:00", "duty - start end"),
    ("Duty,Service,Start,End", "1,WK,6:00,7:00;1,SA,6:00,8:00", "duty service start end"),
    ("Duty,Valid,Start,End", "1,Mon-Fri,6:00,7:00;1,Sat,8:00,9:00", "duty service start end"),
    ("Duty,Valid,Start,End", "1,2026-01-05,6:00,7:00;2,2026-03-02,8:00,9:00", "duty - start end"),
    ("Duty,What,Start,End", "1,Drive,6:00,7:00;1,Meal,7:00,8:00", "duty kind start end"),
    ("Duty,Type,Start,End", "1,Drive,6:00,7:00;1,Meal,7:00,8:00", "duty kind start end"),
    ("Duty,Type,Start,End", "1,Early,6:00,7:00;2,Late,17:00,18:00", "duty type start end"),
]


@pytest.mark.parametrize(("header", "rows", "names"), CASES, ids=[case[0] for case in CASES])
def test_names(header, rows, names):
    """A column is named by its header, its neighbours and its cells."""
    naming = Columns({}).name(header.split(","), [row.split(",") for row in rows.split(";")])
    assert " ".join(name or "-" for name in naming.names) == names
    assert naming.missing() == []


def test_the_users_names_stand():
    naming = Columns({"duty": "Run", "block": "crew", "from": ""}).name(["Crew", "Run", "From", "Start", "End"], [])
    assert naming.names == ["block", "duty", "", "start", "end"]


def test_no_header_means_two_things():
    """Otherwise a word added for one language would change what another language's tables give."""
    for name, headers in words_of("columns").items():
        assert name in (*NAMES, DESCRIPTION, TIME, VARIANT)
        assert [header for header in headers if recognised(header).name != name] == []
    parts = {(word, part) for part, words in words_of("parts").items() for word in words}
    assert len(parts) == len(dict(parts))
