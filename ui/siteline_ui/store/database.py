"""The SQLite file. A project is a small document, with its layers and plans apart so that each is written once.

A change to the tables raises `VERSION` and migrates in `_connected`. The documents are those of the saved file.
"""

import errno
import hashlib
import json
import os
import sqlite3
import time
import weakref
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from siteline.model import InputError, SitelineError
from siteline.scenarios import Project, project_document
from siteline.studies import open_document

VERSION = 1
MOST_BYTES = 2e9  # for one visitor
_TABLES = f"""
    PRAGMA auto_vacuum = FULL;
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS projects (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, used REAL NOT NULL, page TEXT NOT NULL,
        document BLOB NOT NULL
    );
    CREATE INDEX IF NOT EXISTS by_owner ON projects (owner, used);
    CREATE TABLE IF NOT EXISTS parts (
        project TEXT NOT NULL REFERENCES projects ON DELETE CASCADE, digest BLOB NOT NULL, data BLOB NOT NULL,
        PRIMARY KEY (project, digest)
    );
    PRAGMA user_version = {VERSION};
    COMMIT;
"""
_MARK = b"\0"  # on both sides of a part's digest in a document; JSON never holds one
_SMALL = 2_000  # bytes: a part that stays in the document
_digests: weakref.WeakKeyDictionary[Any, bytes] = weakref.WeakKeyDictionary()


class StoreError(SitelineError):
    """The store cannot be used. Work goes on in memory."""


@dataclass(frozen=True)
class Stored:
    id: str
    name: str
    page: Mapping[str, Any]  # what the dashboard knows of it beside the project itself
    project: Project


class Listed(NamedTuple):
    id: str
    name: str
    used: float
    size: int


def store_path() -> Path:
    return Path(
        os.environ.get("SITELINE_HOME") or platformdirs.user_data_dir("siteline", appauthor=False), "projects.db"
    )


def owner_of(token: str) -> str:
    """The store holds no token, so reading it does not let one pass for a visitor."""
    return hashlib.sha256(token.encode()).hexdigest()


@contextmanager
def _connected() -> Iterator[sqlite3.Connection]:
    """One transaction."""
    path = store_path()
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=5)) as database:
            version = database.execute("PRAGMA user_version").fetchone()[0]
            if version > VERSION:
                raise StoreError("A newer Siteline made the store of projects. Upgrade this one to use it.")
            if not version:
                database.executescript(_TABLES)
            database.execute("PRAGMA foreign_keys = ON")
            database.execute("PRAGMA secure_delete = ON")
            with database:
                yield database
    except (sqlite3.Error, OSError) as error:
        raise StoreError(_cause(error)) from error


def _cause(error: Exception) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_FULL" or getattr(error, "errno", None) == errno.ENOSPC:
        return "The server's disk is full. Free some room on it, or delete a project."
    if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
        return "The store of projects is damaged. Whoever runs the server can move projects.db away to start a new one."
    if name.startswith("SQLITE_BUSY"):
        return "Another program has locked the store of projects."
    return "The store of projects cannot be written. Its disk may be full; or set SITELINE_HOME to another folder."


def write(owner: str, stored: Stored) -> None:
    with _connected() as database:
        known = {digest for (digest,) in database.execute("SELECT digest FROM parts WHERE project = ?", (stored.id,))}
        fresh: dict[bytes, bytes] = {}

        def part(value: Any, encode: Callable[[], bytes]) -> bytes:
            is_plain = isinstance(value, list | dict)  # which cannot be known by identity
            digest = None if is_plain else _digests.get(value)
            if digest is None or digest not in known:
                if len(data := encode()) < _SMALL:
                    return data
                digest = hashlib.sha256(data).hexdigest().encode()
                if digest not in known:
                    fresh[digest] = zlib.compress(data, 1)
                if not is_plain:
                    _digests[value] = digest
            return _MARK + digest + _MARK

        document = project_document(stored.project, part)
        database.execute(
            "INSERT INTO projects VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET name = excluded.name, "
            "used = excluded.used, page = excluded.page, document = excluded.document",
            (stored.id, owner, stored.name, time.time(), json.dumps(stored.page), zlib.compress(document)),
        )
        unused = known - set(document.split(_MARK)[1::2])
        database.executemany("DELETE FROM parts WHERE project = ? AND digest = ?", ((stored.id, one) for one in unused))
        database.executemany(
            "INSERT OR IGNORE INTO parts VALUES (?, ?, ?)", ((stored.id, *one) for one in fresh.items())
        )
        if fresh and sum(one.size for one in _listed(database, owner)) > MOST_BYTES:
            raise StoreError(f"Your projects would take over {MOST_BYTES / 1e9:g} GB. Delete some under Projects.")


def read(owner: str, project: str) -> Stored:
    with _connected() as database:
        database.execute("BEGIN")
        query = "SELECT name, page, document FROM projects WHERE id = ? AND owner = ?"
        if not (row := database.execute(query, (project, owner)).fetchone()):
            raise StoreError("That project is no longer there.")
        parts = dict(database.execute("SELECT digest, data FROM parts WHERE project = ?", (project,)))
    name, page, document = row
    try:
        pieces = zlib.decompress(document).split(_MARK)
        pieces[1::2] = [zlib.decompress(parts[digest]) for digest in pieces[1::2]]
        return Stored(project, name, dict(json.loads(page)), open_document(f"The project '{name}'", b"".join(pieces)))
    except InputError as error:
        raise StoreError(str(error)) from error
    except (zlib.error, LookupError, TypeError, ValueError) as error:
        raise StoreError(f"The project '{name}' is damaged, and cannot be opened.") from error


def listed(owner: str) -> list[Listed]:
    """The last used first."""
    with _connected() as database:
        return _listed(database, owner)


def _listed(database: sqlite3.Connection, owner: str) -> list[Listed]:
    size = "length(document) + (SELECT total(length(data)) FROM parts WHERE project = id)"
    query = f"SELECT id, name, used, CAST({size} AS INTEGER) FROM projects WHERE owner = ? ORDER BY used DESC"
    return [Listed(*row) for row in database.execute(query, (owner,))]


def rename(owner: str, project: str, name: str) -> None:
    with _connected() as database:
        query = (
            "UPDATE projects SET name = ?, page = json_set(page, '$.named', json('true')) WHERE id = ? AND owner = ?"
        )
        database.execute(query, (name, project, owner))


def delete(owner: str, project: str) -> None:
    with _connected() as database:
        database.execute("DELETE FROM projects WHERE id = ? AND owner = ?", (project, owner))


def delete_unused(days: float) -> None:
    with _connected() as database:
        database.execute("DELETE FROM projects WHERE used < ?", (time.time() - days * 86_400,))
