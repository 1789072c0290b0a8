"""Public transport: agreement with R5, and speed beside cafein. Each timing is a new process, from the files."""

import resource
import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

import siteline
from benchmarks.common import DATA, ROOT, table
from benchmarks.peers import have
from siteline.model.travel import Travel
from siteline.scenarios.preparing import prepare

_CITIES = {
    "porto_alegre": (DATA / "osm" / "porto_alegre.osm.pbf", "2019-05-14 13:00"),
    "newport": (DATA / "transit" / "newport" / "streets.osm.pbf", "2023-06-13 08:00"),
}
_STREETS, _DEPART = _CITIES["porto_alegre"]
_POINTS = DATA / "transit" / "porto_alegre" / "matrix_points.csv"


def run() -> None:
    table("Minutes from R5, on 2,000 trips", ["City", "Median", "90th percentile"], map(_agreement, _CITIES))
    table("Porto Alegre, from the files", ["Work", "CPU s", "MB"], _timings())


def _feeds(city: str) -> list[str]:
    return sorted(map(str, (DATA / "transit" / city).glob("*.gtfs.zip")))


def _agreement(city: str) -> tuple[str, ...]:
    (streets, depart), trips = _CITIES[city], pd.read_csv(DATA / "transit" / city / "trips.csv")
    found = siteline.distances(siteline.Scenario(osm=streets, gtfs=_feeds(city)), trips, mode="transit", depart=depart)
    return city, *(f"{own:.2f}" for own in np.quantile(np.abs(found["distance"] - trips["minutes"]), [0.5, 0.9]))


def _timings() -> Iterator[tuple[str, ...]]:
    for name in _WORK:
        if name != "cafein" or have("cafein"):
            command = [sys.executable, "-m", "benchmarks.transit", name]
            yield (
                name,
                *subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split()[-2:],
            )


def _porto_alegre() -> siteline.Scenario:
    return siteline.Scenario(_POINTS, osm=_STREETS, gtfs=_feeds("porto_alegre"))


def _matrix(direction: str) -> None:
    problem = prepare(_porto_alegre(), Travel("transit", "transit", direction, depart=_DEPART))
    problem.distance.matrix(problem.points)


def _cafein() -> None:
    import cafein
    import geopandas as gpd

    xy = pd.read_csv(_POINTS)
    points = gpd.GeoDataFrame({"id": xy.index.astype(str)}, geometry=gpd.points_from_xy(xy.lon, xy.lat), crs=4326)
    walking = {"walking_speed_kmph": 5, "max_walking_time": 20}
    network = cafein.TransportNetwork.from_gtfs(_feeds("porto_alegre"), osm_pbf=str(_STREETS), **walking)
    network.travel_time_matrix(points, _DEPART, max_rides=4, departure_time_window=60, workers=1, **walking)


_WORK = {
    "1,000 x 1,000, to the sites": lambda: _matrix("to"),
    "1,000 x 1,000, from the sites": lambda: _matrix("from"),
    "Ten facilities, placed freely": lambda: siteline.solve(_porto_alegre(), 10, mode="transit", depart=_DEPART),
    "cafein": _cafein,
}

if __name__ == "__main__":
    _WORK[sys.argv[1]]()
    print(f"{time.process_time():.1f} {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}")
