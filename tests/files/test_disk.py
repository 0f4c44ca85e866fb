import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from dscert.errors import InputError
from dscert.files import write_atomic


def test_concurrent_writers(tmp_path):
    """A reader sees one writer's whole text, and no temporary file stays."""
    texts = [str(digit) * 100_000 for digit in range(8)]

    def write_and_read(text):
        write_atomic(tmp_path / "file", text)
        return (tmp_path / "file").read_text()

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(write_and_read, texts * 3)) <= set(texts)
    assert os.listdir(tmp_path) == ["file"]


def test_like_a_plain_write(tmp_path):
    """The file has the usual permissions, and a link to it stays a link."""
    (tmp_path / "plain").write_text("")
    (tmp_path / "link").symlink_to("target")
    write_atomic(tmp_path / "link", "new")
    assert (tmp_path / "target").read_text() == "new"
    assert (tmp_path / "target").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_failure(tmp_path):
    """A path that cannot be written is bad input, and leaves nothing behind."""
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        write_atomic(tmp_path / "folder", "text")
    assert os.listdir(tmp_path) == ["folder"]
