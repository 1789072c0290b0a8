"""The store's tables, as the steps that lead from each version to the next.

A new store takes all the steps. A released step never changes: add one, and a sample in tests/samples.
"""

import sqlite3

_STEPS = (
    (
        """CREATE TABLE projects (
            id TEXT PRIMARY KEY, owner TEXT NOT NULL, name TEXT NOT NULL, used REAL NOT NULL, page TEXT NOT NULL,
            document BLOB NOT NULL
        )""",
        "CREATE INDEX by_owner ON projects (owner, used)",
        """CREATE TABLE parts (
            project TEXT NOT NULL REFERENCES projects ON DELETE CASCADE, digest BLOB NOT NULL, data BLOB NOT NULL,
            PRIMARY KEY (project, digest)
        )""",
    ),
    (
        # A revision counts the saves, so that a server can tell that another has saved since it read.
        "ALTER TABLE projects ADD COLUMN revision INTEGER NOT NULL DEFAULT 1",
        # The snapshot that a project was copied from, if it came by a link.
        "ALTER TABLE projects ADD COLUMN origin TEXT",
        "CREATE TABLE owners (id TEXT PRIMARY KEY, visited REAL NOT NULL)",
        # Version 1 did not record visits, so the days to keep start now for everyone.
        "INSERT INTO owners SELECT DISTINCT owner, CAST(strftime('%s', 'now') AS REAL) FROM projects",
        """CREATE TABLE preferences (
            owner TEXT NOT NULL REFERENCES owners ON DELETE CASCADE, key TEXT NOT NULL, value TEXT NOT NULL,
            PRIMARY KEY (owner, key)
        )""",
        # A share is a snapshot of a project's document. The two have their parts in common.
        """CREATE TABLE shares (
            link TEXT PRIMARY KEY, project TEXT NOT NULL UNIQUE REFERENCES projects ON DELETE CASCADE,
            snapshot TEXT NOT NULL, made REAL NOT NULL, revision INTEGER NOT NULL, name TEXT NOT NULL,
            page TEXT NOT NULL, document BLOB NOT NULL
        )""",
    ),
)
VERSION = len(_STEPS)


def version_of(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def migrate(database: sqlite3.Connection) -> None:
    """In one transaction, so that a kill or a full disk leaves the old version whole."""
    if not version_of(database):
        database.execute("PRAGMA auto_vacuum = FULL")  # only an empty file takes it
    with database:
        database.execute("BEGIN IMMEDIATE")
        version = version_of(database)  # another server may have migrated while this one waited for the lock
        for number, step in enumerate(_STEPS[version:], start=version + 1):
            for statement in step:
                database.execute(statement)
            database.execute(f"PRAGMA user_version = {number}")
