"""The summary is one screen, and the command that it advises runs."""

import re
import shlex
from dataclasses import replace
from fractions import Fraction

import pytest

from dscert.bound.progress import GapProgress
from dscert.certificate.reading import parse_certificate
from dscert.files import read_instance
from dscert.report.advice import Paths
from dscert.report.terminal import Terminal
from tests.support.command import DEMO, DEPOT, run
from tests.support.shared import SHARED, needs_shared

CERTIFICATE = parse_certificate((DEPOT / "certificate.json").read_text(), read_instance(DEPOT)).certificate
ESSENTIALS = ("No legal plan", "gap", "Proven:", "Next,")
FIGURES = ("delta", "RCSP lower bound", "most that can be saved")


def rows_on_a_screen(text, width=80):
    return sum(max(1, -(len(line.rstrip()) // -width)) for line in text.splitlines())


def one_screen(*arguments, figures=FIGURES):
    result = run(*arguments, COLUMNS="80")
    assert result.returncode == 0, result.stderr
    assert rows_on_a_screen(result.stdout) <= 30
    text = " ".join(result.stdout.split())
    assert [words for words in (*ESSENTIALS, *figures, "Hours:", "Cost by kind:") if words not in text] == []
    return result.stdout


def shown(capsys, certificate, verbose=False):
    Terminal().certificate(certificate, Paths(DEPOT, DEPOT / "solution", None), verbose)
    return capsys.readouterr().out


@pytest.mark.slow
def test_the_advice_leads_from_the_example_to_a_verified_certificate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("init", "my depot")
    screen = one_screen("certify", "my depot")
    assert "the plan is optimal" in screen and "best lower bound" in screen and "0.0001" not in screen
    for _ in range(2):
        screen = run(*shlex.split(screen.splitlines()[-1].partition(": dscert ")[2])).stdout
    assert screen.startswith("Verified.")


@pytest.mark.slow
def test_exchanges_fit_the_screen_too(tmp_path):
    run("import", "duties", DEMO.parent / "duty-table.csv", "-o", tmp_path / "depot")
    figures = ("at least", "at most", "before", "after", "duties out")
    one_screen("improve", tmp_path / "depot", "-o", tmp_path / "better", figures=figures)


@needs_shared
@pytest.mark.slow
def test_real_depots_fit_one_screen(tmp_path):
    one_screen("certify", SHARED / "timetables" / "lanta")
    pomona = SHARED / "plans" / "pomona"
    run("import", "tods", pomona / "tods.zip", "--rules", pomona / "rules.toml", "-o", tmp_path / "pomona")
    one_screen("certify", tmp_path / "pomona")


@pytest.mark.parametrize("width", [60, 80, 120])
def test_many_notes_give_way_to_the_figures(capsys, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    wordy = replace(CERTIFICATE, notes=tuple(f"Remark {n} " + "goes on " * 20 for n in range(12)))
    screen = shown(capsys, wordy)
    assert rows_on_a_screen(screen, width) <= 30
    assert all(words in screen for words in ("Remark 0", *ESSENTIALS[1:], *FIGURES))
    assert "Remark 11" not in screen and "Remark 11" in shown(capsys, wordy, verbose=True)


def test_no_width_breaks_a_number(capsys, monkeypatch):
    def numbers(width):
        monkeypatch.setenv("COLUMNS", str(width))
        Terminal().line("The plan costs 62363.50, its gap is 0.95% and its break is 10:30-11:05.")
        return re.findall(r"\d[-\d.:%]*", capsys.readouterr().out)

    assert all(numbers(width) == ["62363.50", "0.95%", "10:30-11:05."] for width in range(5, 80))


def test_a_duty_with_no_advantage_is_no_suggestion(capsys):
    def with_advantage(amount):
        best = CERTIFICATE.savings.suggestions[0]
        savings = replace(CERTIFICATE.savings, suggestions=(replace(best, gain=best.cost + amount),))
        return shown(capsys, replace(CERTIFICATE, savings=savings), verbose=True)

    assert "Suggested duties" in with_advantage(Fraction(1, 100))
    assert "Suggested duties" not in with_advantage(Fraction(1, 10**6))


def test_progress_tells_the_gap_so_far():
    phases = []
    progress = GapProgress(lambda phase, *_: phases.append(phase))
    progress("searching", 1, 2)
    progress("searching", 1, 2, bound=Fraction(300))
    progress("searching", 1, 2, cost=Fraction(301))
    assert phases == ["searching", "bound so far 300; searching", "gap so far 0.34%; searching"]
