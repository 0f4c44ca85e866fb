"""`dscert.frames`"""

import pandas as pd
import pytest

import dscert
from tests.support.audits import SPLIT_IN_TWO, TABLE, imported_depot
from tests.support.command import DEMO, DEPOT, run

OPTIONS = dscert.Options(engine="labels", jobs=1)


def test_the_frames_add_up_to_the_certificate(tmp_path):
    """Ids stay text, and the events of a duty fill its spread."""
    imported_depot(tmp_path, "north", TABLE.replace(*SPLIT_IN_TWO).replace("\nA,", "\n007,").replace("\nB,", "\nNA,"))
    instance = dscert.read_instance(tmp_path / "depots" / "north")
    certificate = dscert.improve(instance, dscert.read_solution(tmp_path / "depots/north/solution", instance), OPTIONS)
    frames = dscert.frames(certificate)
    duties, events, exchanges = frames["duties"].set_index("duty"), frames["events"], frames["exchanges"]
    assert {"007", "NA"} < set(duties.index) and (duties.cost * duties.value).sum() == 1410
    assert duties.loc["007", "sign_on"] == pd.Timedelta(hours=6)
    assert (events.end - events.start).groupby(events.duty).sum().to_dict() == duties.spread.to_dict()
    assert frames["duals"].dual.sum() == pytest.approx(certificate.dual_value)
    assert list(frames["relaxations"].proved_by) == ["labels"]
    assert list(frames["rounds"].bound) == [float(result.bound) for result in certificate.rounds] != []
    assert (list(exchanges.side), set(exchanges.saving)) == (["out", "out", "in"], {90})


def test_the_frames_of_a_stored_certificate():
    """An empty frame has its columns, and a base constraint has no times."""
    instance = dscert.read_instance(DEPOT)
    certificate = dscert.read_certificate(DEPOT / "certificate.json", instance)
    frames = dscert.frames(certificate)
    assert list(frames) == ["duties", "events", "duals", "relaxations", "rounds", "exchanges"]
    assert (len(frames["exchanges"]), frames["exchanges"].saving.sum()) == (0, 0)
    assert (frames["duties"].cost * frames["duties"].value).sum() == pytest.approx(certificate.rmlp_value)
    assert set(frames["duals"][frames["duals"].start.isna()].row) == set(instance.rules.base_constraints) != set()
    with pytest.raises(dscert.InputError, match="another instance"):
        dscert.read_certificate(DEPOT / "certificate.json", dscert.read_instance(DEMO))


@pytest.mark.slow
def test_a_quiet_night_loads_no_pandas(tmp_path):
    """Neither in the audit's process nor in its worker, which import, certify and add to the history."""
    imported_depot(tmp_path, "north").write_text(TABLE + "\n")
    result = run("audit", tmp_path / "depots", "-o", tmp_path / "out", "--refresh", PYTHONPROFILEIMPORTTIME="1")
    assert (result.returncode, "highspy" in result.stderr, " pandas" in result.stderr) == (0, True, False)
