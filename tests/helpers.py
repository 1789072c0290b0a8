"""Short ways to build inputs and to run the command."""

import asyncio
import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from siteline import Scenario
from siteline.cli.main import main
from siteline.studies.pairs import pair_distances

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
EXAMPLES = ROOT / "data" / "examples"
LAKE_WITH_ISLAND = shapely.box(20, -20, 80, 40).difference(shapely.box(40, -10, 60, 10))
_FROM_METRES = pyproj.Transformer.from_crs("+proj=aeqd +lat_0=48 +lon_0=11", "EPSG:4326", always_xy=True)


def awaited(coroutine):
    """In a thread, since Playwright's event loop runs in this one from the first browser test on."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def missing(what):
    """Skip a test that needs what this machine lacks, except in CI, where that is a failure."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(what)


def shapes(*geometry, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(geometry))


def points(xy, weights=1, **columns):
    x, y = np.reshape(xy, (-1, 2)).T
    return pd.DataFrame({"x": x, "y": y, "weight": weights, **columns})


def planar(xy, weights=1, obstacles=(), bridges=(), **layers):
    obstacles, bridges = (shapes(*some) if len(some) else None for some in (obstacles, bridges))
    return Scenario(points(xy, weights), obstacles, bridges, crs="planar", **layers)


def moats(*centres):
    """A ring of water round each of these places on the x axis."""
    return [shapely.box(x - 20, -20, x + 20, 20) - shapely.box(x - 10, -10, x + 10, 10) for x in centres]


def by_matrix(weights, trips, **columns):
    """`trips` has a row for each demand point and a column for each candidate; `columns` are the candidates'."""
    trips = np.array(trips, dtype=float)
    zones, sites = (
        [f"{kind}{at}" for at in range(count)] for kind, count in zip(("zone", "site"), trips.shape, strict=True)
    )
    pairs = [(zones[row], sites[site], trips[row, site]) for row, site in np.argwhere(np.isfinite(trips))]
    return Scenario(
        pd.DataFrame({"name": zones, "weight": weights}),
        candidates=pd.DataFrame({"name": sites, **columns}),
        matrix=pd.DataFrame(pairs, columns=["demand", "site", "cost"]),
    )


def on_earth(geometry):
    """Shapes or coordinates given in metres about a place in Bavaria, as longitude and latitude."""

    def moved(xy):
        return np.column_stack(_FROM_METRES.transform(*np.reshape(xy, (-1, 2)).T))

    return shapely.transform(geometry, moved) if isinstance(geometry, shapely.Geometry) else moved(geometry)


def measure(obstacles, starts, ends, distance="spd", bridges=(), **options):
    """Distances between pairs; planar, unless `earth=True` puts the same metres on the globe."""
    starts, ends = (np.reshape(xy, (-1, 2)).astype(float) for xy in (starts, ends))
    if options.pop("earth", False):
        obstacles, bridges = ([on_earth(shape) for shape in some] for some in (obstacles, bridges))
        starts, ends = on_earth(starts), on_earth(ends)
    else:
        options["crs"] = "planar"
    scenario = Scenario(None, shapes(*obstacles), shapes(*bridges), **options)
    return pair_distances(scenario, starts, ends, distance).distances * (1 if scenario.planar else 1000)


def sites_of(plan):
    return np.array([(facility.x, facility.y) for facility in plan.facilities])


def warned(plan, text):
    return any(text in warning for warning in plan.warnings)


def command(capsys, *arguments):
    """The exit code, standard output and standard error of `siteline ARGUMENTS`."""
    code = None
    with mock.patch.object(sys, "argv", ["siteline", *map(str, arguments)]):
        try:
            main()
        except SystemExit as stop:
            code = stop.code
    return (code, *capsys.readouterr())


def command_json(capsys, *arguments):
    code, out, err = command(capsys, *arguments, "--json")
    assert code == 0, err
    return json.loads(out)
