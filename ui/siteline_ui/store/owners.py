"""What the store knows of a visitor beside their projects: the last visit, and their preferences."""

import json
import time
from collections.abc import Mapping
from typing import Any

from siteline_ui.store.database import enter_owner, transaction

VISIT_STEP = 600.0  # seconds: visits that follow each other more closely are recorded as one


def record_visit(owner: str) -> None:
    """Someone who has stored nothing leaves no trace."""
    with transaction() as database:
        database.execute("UPDATE owners SET visited = ? WHERE id = ?", (time.time(), owner))


def delete_absent(days: float) -> None:
    """All that belongs to those who have not come for so long. A visit keeps every project, opened or not."""
    since = time.time() - days * 86_400 - VISIT_STEP
    with transaction() as database:
        database.execute("DELETE FROM projects WHERE owner IN (SELECT id FROM owners WHERE visited < ?)", (since,))
        database.execute("DELETE FROM owners WHERE visited < ?", (since,))


def read_preferences(owner: str) -> dict[str, Any]:
    with transaction(writes=False) as database:
        rows = database.execute("SELECT key, value FROM preferences WHERE owner = ?", (owner,))
        return {key: json.loads(value) for key, value in rows}


def write_preferences(owner: str, changed: Mapping[str, Any]) -> None:
    with transaction() as database:
        enter_owner(database, owner)
        rows = ((owner, key, json.dumps(value)) for key, value in changed.items())
        database.executemany("INSERT OR REPLACE INTO preferences VALUES (?, ?, ?)", rows)


def transfer(giver: str, taker: str) -> int:
    """Make all that is one owner's another's, and count the projects. Their shares go with them.

    The quota is not asked, as nothing is added to the store. Where both have set a preference, the taker's stands.
    """
    if giver == taker:
        return 0
    with transaction() as database:
        enter_owner(database, taker)
        moved = database.execute("UPDATE projects SET owner = ? WHERE owner = ?", (taker, giver)).rowcount
        database.execute("UPDATE OR IGNORE preferences SET owner = ? WHERE owner = ?", (taker, giver))
        database.execute("DELETE FROM owners WHERE id = ?", (giver,))
    return moved
