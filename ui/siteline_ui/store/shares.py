"""Links that give a copy of a project.

A link leads to a snapshot, which changes only when its owner says so. It is random, and tells nothing of the owner or
of the project. It goes when the project does.
"""

import secrets
import time
from typing import NamedTuple

from siteline.model import InputError
from siteline_ui.store.database import (
    StoreError,
    bytes_of,
    check_quota,
    drop_unused_parts,
    enter_owner,
    new_project_id,
    parts_named,
    transaction,
)

_DEAD_LINK = (
    "This link does not lead to a project: it may have been withdrawn, or cut short on its way. Ask whoever sent it "
    "for a new one. Your own work is as you left it, and a copy that you opened earlier is still under Projects."
)


class Share(NamedTuple):
    link: str
    made: float  # when the snapshot was taken
    is_current: bool  # whether the project has not changed since


def share(owner: str, project: str) -> None:
    """Take a snapshot. A project that is shared already keeps its link.

    From now on it counts as named, or the next example that is opened could take its place.
    """
    with transaction() as database:
        taken = database.execute(
            "INSERT INTO shares SELECT ?, id, ?, ?, revision, name, page, document FROM projects "
            "WHERE id = ? AND owner = ? ON CONFLICT (project) DO UPDATE SET snapshot = excluded.snapshot, "
            "made = excluded.made, revision = excluded.revision, name = excluded.name, page = excluded.page, "
            "document = excluded.document",
            (secrets.token_hex(16), secrets.token_hex(12), time.time(), project, owner),
        )
        if not taken.rowcount:
            raise StoreError("That project is no longer there.")
        database.execute("UPDATE projects SET page = json_set(page, '$.named', json('true')) WHERE id = ?", (project,))
        drop_unused_parts(database, project)


def withdraw(owner: str, project: str) -> None:
    with transaction() as database:
        query = "DELETE FROM shares WHERE project = (SELECT id FROM projects WHERE id = ? AND owner = ?)"
        if database.execute(query, (project, owner)).rowcount:
            drop_unused_parts(database, project)


def shared_by(owner: str) -> dict[str, Share]:
    """By project."""
    with transaction(writes=False) as database:
        rows = database.execute(
            "SELECT project, link, made, shares.revision = projects.revision FROM shares "
            "JOIN projects ON id = project WHERE owner = ?",
            (owner,),
        )
        return {project: Share(link, made, bool(is_current)) for project, link, made, is_current in rows}


def copy_for(owner: str, link: str) -> tuple[str, bool]:
    """The owner's copy of the link's snapshot, and whether it was made just now. It counts toward their quota."""
    with transaction() as database:
        query = "SELECT project, snapshot, name, page, document FROM shares WHERE link = ?"
        if not (row := database.execute(query, (link,)).fetchone()):
            raise InputError(_DEAD_LINK)
        original, snapshot, name, page, document = row
        query = "SELECT id FROM projects WHERE owner = ? AND origin = ?"
        if earlier := database.execute(query, (owner, snapshot)).fetchone():
            return earlier[0], False
        before, copy = bytes_of(database, owner), new_project_id()
        enter_owner(database, owner)
        # The online background is left off: whether their browser calls another host is each visitor's own choice.
        database.execute(
            "INSERT INTO projects (id, owner, name, used, page, document, origin) "
            "VALUES (?, ?, ?, ?, json_set(?, '$.named', json('true'), '$.tiles', json('false')), ?, ?)",
            (copy, owner, f"{name} (copy)", time.time(), page, document, snapshot),
        )
        database.executemany(
            "INSERT INTO parts SELECT ?, digest, data FROM parts WHERE project = ? AND digest = ?",
            ((copy, original, digest) for digest in parts_named(document)),
        )
        check_quota(database, owner, before)
    return copy, True
