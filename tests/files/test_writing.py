import errno
import os
import time

import pytest

from cranedyn import StorageError
from cranedyn.files.cache import remembered
from cranedyn.files.writing import write_text


@pytest.fixture
def refusals(monkeypatch):
    """As Windows answers while another program has the file open. The list holds one entry for each refusal to come."""
    left, replace = [], os.replace

    def refusing(source, target):
        if left:
            raise PermissionError(errno.EACCES, left.pop())
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    return left


def contents(folder):
    return {path.name: path.read_text() for path in folder.rglob("*") if path.is_file()}


def test_a_file_held_open_costs_neither_the_old_nor_the_new(tmp_path, refusals):
    write_text(tmp_path / "a.csv", "first")
    refusals += ["Access is denied"] * 100
    for text, name in (("second", "a.2.csv"), ("third", "a.3.csv")):
        with pytest.raises(StorageError, match=f"open in another program.*{name}") as caught:
            write_text(tmp_path / "a.csv", text)
        assert "space" not in str(caught.value)
    assert contents(tmp_path) == {"a.csv": "first", "a.2.csv": "second", "a.3.csv": "third"}


def test_a_file_held_for_a_moment_is_waited_for(tmp_path, refusals):
    refusals += ["Access is denied"] * 2
    write_text(tmp_path / "a.csv", "first")
    assert contents(tmp_path) == {"a.csv": "first"}


def test_the_cache_keeps_no_spare_copies(tmp_path, refusals, monkeypatch):
    monkeypatch.setenv("CRANEDYN_CACHE", str(tmp_path))
    refusals += ["Access is denied"] * 100
    assert remembered("key", ".x", lambda: b"made") == b"made"
    assert contents(tmp_path) == {}


def test_only_a_full_disk_is_blamed_on_the_disk(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match=r"unchanged\. Choose another place"):
        write_text(tmp_path / "file" / "a.csv", "text")
