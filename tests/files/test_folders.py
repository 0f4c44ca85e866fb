"""A folder's files are replaced all or none, whatever cuts the write short."""

import errno
import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count

import pytest

from dscert import InputError, read_instance, read_solution, write_solution
from dscert.files import write_atomic
from dscert.imports.imported import Imported
from tests.support.command import DEPOT

OLD = Imported(read_instance(DEPOT), solution=read_solution(DEPOT / "solution", read_instance(DEPOT)))
KILLED_WRITE = """
import os, sys
from tests.files.test_folders import NEW
left = int(sys.argv[2])
def dying(call):
    def counted(*arguments, **keywords):
        global left
        if (left := left - 1) < 0:
            os._exit(9)
        return call(*arguments, **keywords)
    return counted
for name in ("fsync", "rename", "replace", "unlink", "rmdir"):
    setattr(os, name, dying(getattr(os, name)))
NEW.write(sys.argv[1], force=True)
"""


def changed(imported):
    """Every file differs, and the duals go."""
    instance = imported.instance
    elements = {name: replace(element, block="new") for name, element in instance.elements.items()}
    links = {pair: replace(link, cost=link.cost + 1) for pair, link in instance.links.items()}
    solution = replace(imported.solution, columns=imported.solution.columns[::-1], duals=None)
    return Imported(
        replace(instance, elements=elements, links=links, rules=replace(instance.rules, name="new")), solution=solution
    )


NEW = changed(OLD)


def held_in(folder):
    instance = read_instance(folder)
    return Imported(instance, solution=read_solution(folder / "solution", instance))


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


@pytest.mark.slow
def test_a_kill_at_every_step(tmp_path):
    """The folder reads as the old or as the new, and the next write clears up."""
    seen = []
    for steps in count():
        OLD.write(tmp_path, force=True)
        assert not [name for name in names(tmp_path) if name.startswith(".")]
        status = subprocess.run(
            [sys.executable, "-c", KILLED_WRITE, tmp_path, str(steps)], cwd=DEPOT.parents[2]
        ).returncode
        seen.append([OLD, NEW].index(held_in(tmp_path)))
        if status != 9:
            break
    assert status == 0 and seen == sorted(seen) and seen.count(0) > 3 and seen.count(1) > 3


@pytest.mark.parametrize("files_that_fit", range(4))
def test_a_full_disk(tmp_path, monkeypatch, files_that_fit):
    OLD.write(tmp_path / "old")
    before, calls = names(tmp_path), count()

    def fsync(_):
        if next(calls) % (files_that_fit + 1) == files_that_fit:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    for folder in ("old", "new/deep"):
        with pytest.raises(InputError, match=r"No space left.*Make room"):
            NEW.write(tmp_path / folder, force=True)
    assert (names(tmp_path), held_in(tmp_path / "old")) == (before, OLD)


def test_only_one_of_several_writers_gets_an_empty_folder(tmp_path):
    def attempt(imported):
        try:
            imported.write(tmp_path / "out")
        except InputError:
            return None
        return imported

    with ThreadPoolExecutor(8) as pool:
        [winner] = filter(None, pool.map(attempt, [OLD, NEW] * 4))
    assert held_in(tmp_path / "out") == winner


def test_a_reader_never_sees_half_a_write(tmp_path):
    OLD.write(tmp_path)
    with ThreadPoolExecutor(1) as pool:
        writes = [pool.submit(imported.write, tmp_path, True) for imported in [NEW, OLD] * 15]
        while not writes[-1].done():
            assert read_instance(tmp_path) in (OLD.instance, NEW.instance)
    assert [write.exception() for write in writes] == [None] * 30


def test_a_rewritten_file_keeps_its_mode_and_a_link_stays_one(tmp_path):
    OLD.write(tmp_path / "out")
    (tmp_path / "out" / "rules.toml").rename(tmp_path / "shared.toml")
    (tmp_path / "out" / "rules.toml").symlink_to("../shared.toml")
    write_atomic(tmp_path / "single", "")
    paths = [tmp_path / name for name in ("out/links.csv", "out/solution/duties.csv", "shared.toml", "single")]
    for path in paths:
        path.chmod(0o604)
    NEW.write(tmp_path / "out", force=True)
    write_atomic(tmp_path / "single", "new")
    assert {stat.S_IMODE(path.stat().st_mode) for path in paths} == {0o604}
    assert 'name = "new"' in (tmp_path / "shared.toml").read_text()


def test_a_table_in_another_form_counts_too(tmp_path):
    """It is not hidden unasked, and old duals do not outlive their duties."""
    write_solution(tmp_path, OLD.solution)
    (tmp_path / "duties.csv").unlink()
    (tmp_path / "duals.csv").rename(tmp_path / "Duals.TSV")
    with pytest.raises(InputError, match=r"Duals.TSV: already exists"):
        write_solution(tmp_path, NEW.solution, force=False)
    write_solution(tmp_path, NEW.solution)
    assert names(tmp_path) == ["duties.csv"]
