"""Readers for the published benchmark sets. Their conventions are in the data folder's SOURCES.md."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats


def best_known(folder: Path) -> list[tuple[str, float, float]]:
    """Instance, p and value."""
    return list(pd.read_csv(folder / "best_known.csv")[["instance", "p", "value"]].itertuples(index=False, name=None))


def pmed(path: Path) -> tuple[Floats, int]:
    numbers = np.array(path.read_text().split(), dtype=int)
    edges = np.zeros((numbers[0], numbers[0]))
    for first, second, cost in numbers[3:].reshape(-1, 3):  # of a repeated edge, the last counts
        edges[first - 1, second - 1] = edges[second - 1, first - 1] = cost
    return shortest_path(edges, directed=False), int(numbers[2])


def uncapacitated(path: Path) -> tuple[Floats, Floats]:
    """Costs, and fixed costs."""
    words = path.read_text().split()
    sites = int(words[0])
    rows = np.array(words[2 + 2 * sites :], dtype=float).reshape(-1, sites + 1)
    return rows[:, 1:], np.array(words[3 : 2 + 2 * sites : 2], dtype=float)


def tsp_points(path: Path) -> Floats:
    text = path.read_text().partition("NODE_COORD_SECTION")[2].replace("EOF", "")
    return np.array(text.split(), dtype=float).reshape(-1, 3)[:, 1:]


def pmedcap(path: Path) -> Iterator[tuple[Floats, int, Floats, float, float]]:
    """Costs, p, loads, capacity and the optimum of each instance."""
    numbers, at = np.array(path.read_text().split(), dtype=float), 1
    for _ in range(int(numbers[0])):
        _, optimum, count, p, capacity = numbers[at : at + 5]
        rows = numbers[at + 5 : (at := at + 5 + 4 * int(count))].reshape(-1, 4)
        yield np.floor(cdist(rows[:, 1:3], rows[:, 1:3])), int(p), rows[:, 3], capacity, optimum
