"""The answer of OSRM's table service, which openrouteservice's matrix follows too."""

import re

import msgspec
import numpy as np
import pandas as pd

from siteline.files.source import Sheet
from siteline.model.errors import InputError


class _Table(msgspec.Struct):
    durations: list[list[float | None]] | None = None
    distances: list[list[float | None]] | None = None


def is_router_json(head: bytes) -> bool:
    return head.lstrip().startswith(b"{") and re.search(rb'"(durations|distances|sources)"\s*:\s*\[', head) is not None


def read_router_json(data: bytes, name: str) -> Sheet:
    """A row for each pair. The answer names no places, so each is called by its position in the request."""
    try:
        table = msgspec.json.decode(data, type=_Table)
        given = {"duration_s": table.durations, "distance_m": table.distances}
        grids = {column: np.array(rows, dtype=float) for column, rows in given.items() if rows}
        origins, destinations = np.indices(next(iter(grids.values())).shape).reshape(2, -1)
        columns = {"origin": origins, "destination": destinations} | {key: own.ravel() for key, own in grids.items()}
        frame = pd.DataFrame(columns)
    except (msgspec.MsgspecError, ValueError, StopIteration, RecursionError):
        raise InputError(f"{name} is no whole table of durations or distances. Ask the router for it again.") from None
    return Sheet(name, frame, np.arange(1, len(frame) + 1), unit="pair")
