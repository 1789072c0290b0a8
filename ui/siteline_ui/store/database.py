"""The SQLite file. A project is a small document, with its layers and plans apart so that each is written once.

The documents are those of the saved file. Several servers may use one store: each save names the revision that it
builds on, and is refused if another has come between.
"""

import errno
import hashlib
import json
import os
import secrets
import sqlite3
import time
import weakref
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from siteline.model import InputError, SitelineError
from siteline.scenarios import Project, project_document
from siteline.studies import open_document
from siteline_ui.store.schema import VERSION, migrate, version_of

MOST_BYTES = 2e9  # for one visitor
_MARK = b"\0"  # on both sides of a part's digest in a document; JSON never holds one
_SMALL = 2_000  # bytes: a part that stays in the document
_digests: weakref.WeakKeyDictionary[Any, bytes] = weakref.WeakKeyDictionary()


class StoreError(SitelineError):
    """The store cannot be used. Work goes on in memory."""


class ConflictError(StoreError):
    """Another server has saved the project since this one read it."""


@dataclass(frozen=True)
class Stored:
    id: str
    name: str
    page: Mapping[str, Any]  # what the dashboard knows of it beside the project itself
    project: Project
    revision: int  # in the store when it was read or last written; 0 if it never was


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


def new_project_id() -> str:
    return secrets.token_hex(12)


@contextmanager
def transaction(*, writes: bool = True, timeout: float = 5) -> Iterator[sqlite3.Connection]:
    """One that writes has the lock from its start, so what it reads stays true until its end."""
    path = store_path()
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=timeout)) as database:
            if version_of(database) < VERSION:
                migrate(database)
            database.execute("PRAGMA foreign_keys = ON")
            database.execute("PRAGMA secure_delete = ON")
            with database:
                database.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                if (version := version_of(database)) > VERSION:
                    raise StoreError(
                        f"A newer Siteline made the store of projects: {path.name} is at version {version}, and this "
                        f"one reads up to {VERSION}. Upgrade Siteline, or set SITELINE_HOME to another folder."
                    )
                yield database
    except (sqlite3.Error, OSError) as error:
        raise StoreError(_cause(error)) from error


def _cause(error: Exception) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_FULL" or getattr(error, "errno", None) == errno.ENOSPC:
        # Deleting a project is no way out: SQLite needs room for its journal to do that.
        return "The server's disk is full. Whoever runs the server must free some room on it."
    if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
        return "The store of projects is damaged. Whoever runs the server can move projects.db away to start a new one."
    if name.startswith("SQLITE_BUSY"):
        return "Another program has locked the store of projects."
    return "The store of projects cannot be written. Its disk may be full; or set SITELINE_HOME to another folder."


def write(owner: str, stored: Stored, *, within_quota: bool = True) -> int:
    """Gives the new revision."""
    with transaction(writes=False) as database:
        known = _parts_held(database, stored.id)
    document, fresh = _encoded(stored.project, known)  # this can take seconds, so it holds no lock
    with transaction() as database:
        row = database.execute("SELECT owner, revision FROM projects WHERE id = ?", (stored.id,)).fetchone()
        if row and row != (owner, stored.revision):
            raise ConflictError("Another Siteline server has changed this project.")
        if (held := _parts_held(database, stored.id)) != known:
            document, fresh = _encoded(stored.project, held)
        before, revision = bytes_of(database, owner), stored.revision + 1
        enter_owner(database, owner)
        database.execute(
            "INSERT INTO projects (id, owner, name, used, page, document, revision) VALUES (?, ?, ?, ?, ?, ?, ?) "
            "ON CONFLICT (id) DO UPDATE SET name = excluded.name, used = excluded.used, page = excluded.page, "
            "document = excluded.document, revision = excluded.revision",
            (stored.id, owner, stored.name, time.time(), json.dumps(stored.page), document, revision),
        )
        database.executemany("INSERT INTO parts VALUES (?, ?, ?)", ((stored.id, *one) for one in fresh.items()))
        drop_unused_parts(database, stored.id)
        if fresh and within_quota:
            check_quota(database, owner, before)
    return revision


def _encoded(project: Project, known: set[bytes]) -> tuple[bytes, dict[bytes, bytes]]:
    """The document, and those of its parts that are not known, by their digests. All are compressed."""
    fresh: dict[bytes, bytes] = {}

    def part(value: Any, encode: Callable[[], bytes]) -> bytes:
        is_plain = isinstance(value, list | dict)  # which cannot be known by identity
        digest = None if is_plain else _digests.get(value)
        if digest is not None and digest not in known and (stored := _stored_part(digest)):
            fresh[digest] = stored
        elif digest is None or digest not in known:
            if len(data := encode()) < _SMALL:
                return data
            digest = _digest_of(data)
            if digest not in known:
                fresh[digest] = zlib.compress(data, 1)
            if not is_plain:
                _digests[value] = digest
        return _MARK + digest + _MARK

    return zlib.compress(project_document(project, part)), fresh


def _stored_part(digest: bytes) -> bytes | None:
    """From any project. A class saves one example's streets thirty times, and copying is quicker than encoding."""
    with transaction(writes=False) as database:
        row = database.execute("SELECT data FROM parts WHERE digest = ? LIMIT 1", (digest,)).fetchone()
    with suppress(zlib.error):  # damage must not spread
        if row and _digest_of(zlib.decompress(row[0])) == digest:
            return bytes(row[0])
    return None


def _digest_of(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()


def _parts_held(database: sqlite3.Connection, project: str) -> set[bytes]:
    return {digest for (digest,) in database.execute("SELECT digest FROM parts WHERE project = ?", (project,))}


def parts_named(document: bytes) -> set[bytes]:
    return set(zlib.decompress(document).split(_MARK)[1::2])


def drop_unused_parts(database: sqlite3.Connection, project: str) -> None:
    """A part stays while the project, or the snapshot that it shares, names it."""
    query = "SELECT document FROM projects WHERE id = :id UNION ALL SELECT document FROM shares WHERE project = :id"
    unused = _parts_held(database, project)
    for (document,) in database.execute(query, {"id": project}).fetchall():
        unused -= parts_named(document)
    database.executemany("DELETE FROM parts WHERE project = ? AND digest = ?", ((project, one) for one in unused))


def enter_owner(database: sqlite3.Connection, owner: str) -> None:
    query = "INSERT INTO owners VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET visited = excluded.visited"
    database.execute(query, (owner, time.time()))


def bytes_of(database: sqlite3.Connection, owner: str) -> int:
    return sum(one.size for one in _listed(database, owner))


def check_quota(database: sqlite3.Connection, owner: str, before: int) -> None:
    """Someone who took over projects may be above the quota already. They can still save what takes no more room."""
    if bytes_of(database, owner) > max(MOST_BYTES, before):
        raise StoreError(f"Your projects would take over {MOST_BYTES / 1e9:g} GB. Delete some under Projects.")


def read(owner: str, project: str) -> Stored:
    with transaction(writes=False) as database:
        query = "SELECT name, page, document, revision FROM projects WHERE id = ? AND owner = ?"
        if not (row := database.execute(query, (project, owner)).fetchone()):
            raise StoreError("That project is no longer there.")
        parts = dict(database.execute("SELECT digest, data FROM parts WHERE project = ?", (project,)))
    name, page, document, revision = row
    try:
        pieces = zlib.decompress(document).split(_MARK)
        pieces[1::2] = [zlib.decompress(parts[digest]) for digest in pieces[1::2]]
        opened = open_document(f"The project '{name}'", b"".join(pieces))
        return Stored(project, name, dict(json.loads(page)), opened, revision)
    except InputError as error:
        raise StoreError(str(error)) from error
    except (zlib.error, LookupError, TypeError, ValueError) as error:
        raise StoreError(f"The project '{name}' is damaged, and cannot be opened.") from error


def listed(owner: str) -> list[Listed]:
    """The last used first."""
    with transaction(writes=False) as database:
        return _listed(database, owner)


def _listed(database: sqlite3.Connection, owner: str) -> list[Listed]:
    size = (
        "length(document) + (SELECT total(length(data)) FROM parts WHERE project = id) "
        "+ (SELECT total(length(shares.document)) FROM shares WHERE project = id)"
    )
    query = f"SELECT id, name, used, CAST({size} AS INTEGER) FROM projects WHERE owner = ? ORDER BY used DESC"
    return [Listed(*row) for row in database.execute(query, (owner,))]


def revision_of(owner: str, project: str) -> int:
    """0 if the owner has no such project. Every click asks, so it fails rather than wait for someone's large save."""
    with transaction(writes=False, timeout=0.05) as database:
        row = database.execute("SELECT revision FROM projects WHERE id = ? AND owner = ?", (project, owner)).fetchone()
    return row[0] if row else 0


def mark_used(owner: str, project: str) -> None:
    with transaction() as database:
        database.execute("UPDATE projects SET used = ? WHERE id = ? AND owner = ?", (time.time(), project, owner))


def rename(owner: str, project: str, name: str) -> None:
    with transaction() as database:
        database.execute(
            "UPDATE projects SET name = ?, page = json_set(page, '$.named', json('true')), revision = revision + 1 "
            "WHERE id = ? AND owner = ?",
            (name, project, owner),
        )


def delete(owner: str, project: str) -> None:
    with transaction() as database:
        database.execute("DELETE FROM projects WHERE id = ? AND owner = ?", (project, owner))
