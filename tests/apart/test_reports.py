import json
import re

import pytest

import dscert
from dscert.report.advice import Paths
from dscert.report.terminal import Terminal
from tests.support.command import run

HEADER = "Depot,Duty,Block,From,Start,To,End\n"
ROWS = (
    "{0},{0}1,{0}a,{0},6:00,{0},10:00\n{0},{0}1,{0}b,{0},10:40,{0},15:40\n{0},{0}2,{0}certificate,{0},7:00,{0},11:00\n"
)


def table(tmp_path, depots):
    (tmp_path / "plan.csv").write_text(HEADER + "".join(ROWS.format(depot) for depot in depots))
    return tmp_path / "plan.csv"


@pytest.mark.parametrize("count", [10, 12])
@pytest.mark.slow
def test_many_depots_fit_on_one_screen(tmp_path, monkeypatch, capsys, count):
    """The page lists them all, with a row for each in the count by type."""
    monkeypatch.setenv("COLUMNS", "80")
    imported = dscert.import_duties(table(tmp_path, [f"<b>{letter}" for letter in "ABCDEFGHIJKL"[:count]]))
    certificate = dscert.improve(imported.instance, imported.solution, dscert.Options(engine="labels"))
    Terminal().certificate(certificate, Paths(tmp_path, tmp_path, tmp_path))
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 30 and sum(line.startswith("<b>") for line in lines) == 10
    total = f"{780 * count}.00"
    assert ["total", str(2 * count), total, total, "0%", "0.00", "0.00"] in [line.split() for line in lines]
    assert sum("fitted to a plan" in note for note in certificate.notes) == 1
    page = dscert.certificate_page(certificate)
    assert len(re.findall("<h3>&lt;b&gt;[A-L]</h3>", page)) == count
    assert "<b>" not in page and len(re.findall("<td>&lt;b&gt;[A-L]</td>", page)) == 2 * count


@pytest.mark.slow
def test_the_commands(tmp_path, monkeypatch):
    """Each certificate that they write has both depots, and verifies."""
    folder, file = tmp_path / "instance", tmp_path / "certificate.json"
    assert run("import", "duties", table(tmp_path, ["North", "South"]), "-o", folder).returncode == 0
    commands = [["certify"], ["improve", "-o", tmp_path / "better"], ["solve", "--integer", "-o", tmp_path / "new"]]
    for command, *flags in commands:
        result = run(command, folder, *flags, "--max-gap", 0, "--json", file)
        assert result.returncode == 0 and re.search(r"(?m)^South +2 +780.00 +780.00 +0%", result.stdout)
        assert [depot["name"] for depot in json.loads(file.read_text())["depots"]] == ["North", "South"]
        assert run("verify", folder, file).stdout.startswith("Verified.")
    monkeypatch.chdir(tmp_path)  # an audit writes its folder there
    audit = run("audit", folder, "--json", "-")
    assert audit.returncode == 0 and "1560" in audit.stdout
