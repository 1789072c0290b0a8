"""Choosing among the layers, sheets or files that came together."""

from collections.abc import Mapping

from siteline.model.errors import InputError, listing
from siteline.model.roles import Role

_DIMENSIONS = {"Point": 0, "Line": 1, "Polygon": 2}


def choose_layer(kinds: Mapping[str, str], role: Role | None, wanted: str | None, source: str, notes: list[str]) -> str:
    """The layer that the user named, else one named after the role, else the first whose shapes suit it."""
    if not kinds:
        raise InputError(f"{source} holds no layer that Siteline can read. Export the data again.")
    if wanted is not None:
        if wanted not in kinds:
            raise InputError(f"{source} has no layer '{wanted}'. Choose one of (--layer): {listing(kinds, 20)}.")
        return wanted

    def fit(name: str) -> tuple[bool, bool]:
        found = [dimension for word, dimension in _DIMENSIONS.items() if word in kinds[name]]
        suits = role is None or not found or set(found) <= set(role.dimensions)
        return suits, role is not None and any(word in name.lower() for word in role.hints)

    chosen = max(kinds, key=fit)
    if len(kinds) > 1:
        notes.append(
            f"{source} holds several layers ({listing(kinds)}); '{chosen}' was read. Choose another with --layer."
        )
    return chosen
