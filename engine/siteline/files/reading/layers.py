"""Choosing among the layers, sheets or files that came together."""

import re
from collections.abc import Iterable, Mapping

from siteline.model.errors import InputError, listing
from siteline.model.notices import Notice, Remedy, note, reading, warning
from siteline.model.roles import Role

_DIMENSIONS = {"Point": 0, "Line": 1, "Polygon": 2}
_TRIPS = re.compile(r"matri[xcz]|travel|skim|^(o-?d|distances?|times?|minutes)$", re.IGNORECASE)


def is_named_for_trips(sheet: str) -> bool:
    """A study's workbook often has its matrix beside its sheets of demand and of sites."""
    return _TRIPS.search(sheet) is not None


def choose_layer(
    kinds: Mapping[str, str], role: Role | None, wanted: str | None, source: str, notes: list[Notice]
) -> str:
    """The layer that the user named, else one named after the role, else the first whose shapes suit it."""
    if not kinds:
        raise InputError(f"{source} holds no layer that Siteline can read. Export the data again.")
    if wanted is not None:
        if wanted not in kinds:
            raise InputError(
                f"{source} has no layer '{wanted}'. Choose one of: {listing(kinds, 20)}.",
                *_choices(kinds),
                code="no_such_layer",
            )
        return wanted

    def fit(name: str) -> tuple[bool, bool]:
        found = [dimension for word, dimension in _DIMENSIONS.items() if word in kinds[name]]
        suits = role is None or not found or set(found) <= set(role.dimensions)
        return suits, role is not None and any(word in name.lower() for word in role.hints)

    chosen = max(kinds, key=fit)
    if others := [name for name in kinds if name != chosen]:
        tell = warning if fit(chosen) in map(fit, others) else note  # a tie was settled by the order alone
        notes.append(
            tell(
                "layer_chosen",
                f"{source} holds several layers ({listing(kinds)}); '{chosen}' was read. Choose another.",
                *_choices(others),
            )
        )
    return chosen


def _choices(names: Iterable[str]) -> list[Remedy]:
    return [reading("layer", name, f"Read '{name}'") for name in names]
