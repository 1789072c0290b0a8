"""A generated city of 343,620 street segments on a jittered grid, with 10,000 points of demand."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

_SIDE = 415  # junctions
_BLOCK = 0.0009  # degrees, about 100 m on the equator


def write_metropolis(folder: str) -> tuple[Path, Path]:
    """The demand's file and the streets'."""
    random = np.random.default_rng(0)
    grid = np.stack(np.meshgrid(np.arange(_SIDE), np.arange(_SIDE)), axis=-1)
    xy = (10 + (grid + random.uniform(-0.3, 0.3, grid.shape)) * _BLOCK - (0, 9)).round(7)
    pairs = [np.stack([a, b], axis=2).reshape(-1, 2, 2) for a, b in ((xy[:-1], xy[1:]), (xy[:, :-1], xy[:, 1:]))]
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": line}}
        for line in np.vstack(pairs).tolist()
    ]
    demand, streets = Path(folder, "metropolis.csv"), Path(folder, "metropolis.geojson")
    streets.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    lon, lat = random.uniform(xy[0, 0], xy[-1, -1], (10_000, 2)).round(6).T
    pd.DataFrame({"lon": lon, "lat": lat, "population": random.integers(1, 200, 10_000)}).to_csv(demand, index=False)
    return demand, streets
