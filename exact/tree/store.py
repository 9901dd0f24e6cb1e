"""The tree, kept in SQLite so that it takes disk and no memory. docs/trees.md gives the format.

A checkpoint is the same database under a name, so each finished step is saved as it happens.
"""

import io
import json
import math
import os
import sqlite3
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePath
from typing import Any, Literal
from urllib.parse import quote

import numpy as np

from ...common.arrays import Arrays
from ...common.errors import SolverError
from ...common.files import new_file

ROOT = 1
Role = Literal["fixings", "state", "evidence"]

_SCHEMA = """
PRAGMA auto_vacuum = FULL;
CREATE TABLE run (facts TEXT, checksum INTEGER);
CREATE TABLE nodes (
    id INTEGER PRIMARY KEY, parent INTEGER, leaf_bound REAL, facts TEXT, checksum INTEGER);
CREATE TABLE arrays (node INTEGER, role TEXT, name TEXT, npy BLOB, checksum INTEGER);
CREATE INDEX leaves ON nodes (leaf_bound, id) WHERE leaf_bound IS NOT NULL;
CREATE INDEX children ON nodes (parent);
CREATE INDEX owners ON arrays (node, role);
"""


@dataclass
class Run:
    fingerprint: str
    layout: list[int] | None = None
    nodes: int = 1
    excluded: float = math.inf  # The least cost of what reduced costs have ruled out.
    seconds: float = 0.0
    counters: dict[str, float] = field(default_factory=dict)


@dataclass
class Node:
    id: int
    parent: int
    bound: float  # The best of its own and its ancestors'.
    own_bound: float = -math.inf  # What its evidence proves.
    source: int | None = None  # The node whose state it goes on from.
    history: dict[str, list[float]] = field(default_factory=dict)
    split: dict[str, Any] | None = None
    fixes: bool = False  # Whether its children rest on its reduced costs.


class TreeStore:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.close = weakref.finalize(self, database.close)

    @staticmethod
    def fresh(fingerprint: str) -> "TreeStore":
        """In a temporary file, which SQLite makes only once its cache of 2 MB is full."""
        store = TreeStore(sqlite3.connect("", check_same_thread=False))
        store._database.executescript(_SCHEMA)
        with store.change():
            store.put_run(Run(fingerprint))
            store.put(Node(ROOT, 0, 0.0))
        return store

    def temporary_copy(self) -> Path:
        """A file for the caller to remove. SQLite cannot serialise more than 2 GB in memory."""
        folder = Path(os.environ.get("SQLITE_TMPDIR") or tempfile.gettempdir()).absolute()
        try:
            path = new_file(folder, ".sqlite")
        except OSError as error:
            cause = error.strerror
            raise SolverError(f"the tree could not be copied to {folder}: {cause}") from None
        try:
            with closing(sqlite3.connect(path)) as copy:
                self._database.backup(copy)
        except sqlite3.Error as error:
            path.unlink()
            raise SolverError(f"the tree could not be copied to {path}: {error}") from None
        return path

    def __reduce__(self) -> tuple[Any, ...]:
        """For one other process on this machine."""
        return _take_over, (self.temporary_copy(),)

    @contextmanager
    def change(self) -> Iterator[None]:
        """All that is put inside is kept, or none of it."""
        try:
            with self._database:
                yield
        except sqlite3.Error as error:
            raise SolverError(f"the tree could not be saved: {error}") from None

    def is_intact(self) -> bool:
        if self._database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
            return False
        tables = (self._database.execute(f"SELECT * FROM {t}") for t in ("run", "nodes", "arrays"))
        if any(row[-1] != _checksum(row[:-1]) for table in tables for row in table):
            return False
        return (
            self._database.execute("SELECT count(*) FROM nodes").fetchone()[0] == self.run().nodes
        )

    def run(self) -> Run:
        return Run(**json.loads(self._database.execute("SELECT facts FROM run").fetchone()[0]))

    def put_run(self, run: Run) -> None:
        self._database.execute("DELETE FROM run")
        self._insert("run", json.dumps(asdict(run)))

    def node(self, number: int) -> Node:
        return self._nodes("id = ?", number)[0]

    def children(self, number: int) -> list[Node]:
        return self._nodes("parent = ? ORDER BY id", number)

    def least_leaves(self, count: int) -> list[Node]:
        return self._nodes("leaf_bound IS NOT NULL ORDER BY leaf_bound, id LIMIT ?", count)

    def put(self, node: Node) -> None:
        leaf_bound = None if node.split else float(node.bound)
        self._insert("nodes", node.id, node.parent, leaf_bound, json.dumps(asdict(node)))

    def arrays(self, number: int | None, role: Role) -> Arrays:
        query = "SELECT name, npy FROM arrays WHERE node = ? AND role = ?"
        rows = self._database.execute(query, (number, role))
        return {name: np.load(io.BytesIO(npy), allow_pickle=False) for name, npy in rows}

    def put_arrays(self, number: int, role: Role, arrays: Arrays) -> None:
        self._database.execute("DELETE FROM arrays WHERE node = ? AND role = ?", (number, role))
        for name, array in arrays.items():
            np.save(npy := io.BytesIO(), array, allow_pickle=False)
            self._insert("arrays", number, role, name, npy.getvalue())

    def _nodes(self, condition: str, value: int) -> list[Node]:
        rows = self._database.execute(f"SELECT facts FROM nodes WHERE {condition}", (value,))
        return [Node(**json.loads(facts)) for (facts,) in rows]

    def _insert(self, table: str, *row: Any) -> None:
        marks = "?, " * len(row) + "?"
        self._database.execute(f"REPLACE INTO {table} VALUES ({marks})", (*row, _checksum(row)))


def sqlite_uri(absolute: PurePath) -> str:
    """`as_uri` makes a network share's server the URI's host, and SQLite refuses any host."""
    name = quote(os.fsencode(absolute.as_posix()), safe="/:")
    return f"file://{name}" if name.startswith("/") else f"file:///{name}"


def _checksum(row: tuple[Any, ...]) -> int:
    total = 0
    for value in row:
        total = zlib.crc32(value if isinstance(value, bytes) else repr(value).encode(), total)
    return total


def _take_over(copy: Path) -> TreeStore:
    address = f"{sqlite_uri(copy)}?immutable=1"
    store = TreeStore(sqlite3.connect(address, check_same_thread=False, uri=True))
    store.run()  # SQLite now has the file open.
    try:
        copy.unlink()
    except PermissionError:  # On Windows an open file keeps its name.
        weakref.finalize(store, _close_and_remove, store.close, copy)
    return store


def _close_and_remove(close: Callable[[], object], path: Path) -> None:
    close()
    path.unlink()
