"""The tree's files, in folders that SQLite or Windows treat in their own way."""

import sqlite3
import sys
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

import srflp
from srflp.common.errors import SolverError
from srflp.exact.tree import checkpoint
from srflp.exact.tree.store import TreeStore, sqlite_uri
from tests.platforms import deny_writing_as_windows_does


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\a b"), "file:////server/share/a%20b"),
        (PureWindowsPath(r"C:\Piła\50%"), "file:///C:/Pi%C5%82a/50%25"),
        (PurePosixPath("/runs/why?#1"), "file:///runs/why%3F%231"),
    ],
)
def test_a_uri_has_no_host(path, uri):
    assert sqlite_uri(path) == uri


@pytest.mark.skipif(sys.platform == "win32", reason="only POSIX reads //a/b as the local /a/b")
def test_sqlite_opens_a_network_shares_path(tmp_path):
    shared = PureWindowsPath(f"/{tmp_path}/tree #1")
    with closing(sqlite3.connect(sqlite_uri(shared), uri=True)):
        assert (tmp_path / "tree #1").exists()


def test_a_checkpoint_that_sqlite_cannot_open_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "sqlite_uri", lambda _: sqlite_uri(tmp_path / "gone" / "tree"))
    with (
        pytest.raises(srflp.InputError, match="cannot be used on its file system"),
        checkpoint.open_checkpoint(tmp_path / "tree", srflp.load("gap6")),
    ):
        pass


def test_a_temporary_folder_that_denies_writing_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("SQLITE_TMPDIR", str(tmp_path))
    deny_writing_as_windows_does(tmp_path, monkeypatch)
    with pytest.raises(SolverError, match=f"{tmp_path.name}: Permission denied"):
        TreeStore.fresh("").temporary_copy()
