"""Reading population as it is published."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely

import siteline
from benchmarks.common import DATA, cpu_timed, table


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = ([work, f"{seconds:.2f}"] for work, seconds in _times(Path(folder)))
        table("From files to a `Scenario`", ["Demand", "CPU seconds"], rows)


def _times(folder: Path) -> Iterator[tuple[str, float]]:
    random, ids = np.random.default_rng(0), np.arange(10_000) + 1_001_000_000
    west, south = np.divmod(np.arange(10_000), 100) + np.array([[1000], [5000]])
    boxes = shapely.box(west / 100, south / 100, (west + 1) / 100, (south + 1) / 100)
    gpd.GeoDataFrame({"GEOID": [f"{n:011}" for n in ids]}, geometry=boxes, crs=4326).to_file(folder / "a.geojson")
    counts = pd.DataFrame(random.integers(0, 5000, (10_000, 70)), columns=[f"P1_{n:03}N" for n in range(1, 71)])
    counts.assign(GEO_ID=[f"1400000US{n:011}" for n in random.permutation(ids)]).to_csv(folder / "a.csv", index=False)
    yield (
        "10,000 shapes joined to 10,000 rows of 71 columns",
        cpu_timed(siteline.Scenario, folder / "a.geojson", table=folder / "a.csv")[1],
    )
    people = DATA / "people"
    census = people / "DECENNIALPL2020.P1-Data.csv"
    yield (
        "Philadelphia, joined to Pennsylvania's table",
        cpu_timed(siteline.Scenario, people / "philadelphia_2020.geojson", table=census)[1],
    )
    profile = {
        "width": 4000,
        "height": 2500,
        "count": 1,
        "dtype": "float32",
        "crs": "ESRI:54009",
        "compress": "deflate",
    }
    with rasterio.open(
        folder / "a.tif", "w", transform=rasterio.Affine(100, 0, 1e6, 0, -100, 5e6), **profile
    ) as raster:
        raster.write(random.random((2500, 4000), dtype=np.float32), 1)
    yield "A raster of 10 million cells, all with people", cpu_timed(siteline.Scenario, folder / "a.tif")[1]
