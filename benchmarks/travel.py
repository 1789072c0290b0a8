"""Minutes on real streets, beside OSRM.

OSRM's Python package needs Python 3.12. Set SITELINE_OSRM_PYTHON to one that has osrm-bindings, or it is left out.
"""

import io
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import siteline
from benchmarks.common import DATA, cpu_timed, table
from benchmarks.metropolis import write_metropolis
from benchmarks.scale import measured_solve
from siteline.model.travel import STREETS, Travel
from siteline.scenarios.preparing import prepare
from siteline.studies.pairs import pair_distances

_FOLDER = DATA / "osm"
_OSRM_TABLE = """
import csv, sys, time, osrm
places = [(float(row["x"]), float(row["y"])) for row in csv.DictReader(open(sys.argv[2]))]
router = osrm.OSRM(algorithm=sys.argv[3], storage_config=sys.argv[1], use_shared_memory=False)
began = time.process_time()
router.Table(osrm.TableParameters(coordinates=places))
print(time.process_time() - began)
"""


def run() -> None:
    header = ["City", "Mode", "km: median", "km: 90th percentile", "Minutes: rank correlation", "Minutes: median ratio"]
    table("`siteline distance` against OSRM, 400 trips each", header, _trips())
    table(
        "Portland by car, the trips that turn restrictions change",
        ["Trips", "km: median", "km: 90th percentile"],
        [_turns()],
    )
    table("Porto Alegre by car, 1,000 x 1,000, in CPU seconds", ["Router", "Preparing", "The matrix"], _matrices())
    with tempfile.TemporaryDirectory() as folder:
        demand, streets = write_metropolis(folder)
        flags = ("--streets", streets, "--distance", STREETS, "-k", 20)
        row = measured_solve("343,620 street segments, 10,000 points, k = 20", [demand], *flags)
        table("A metropolis: `siteline solve` in a new process", ["Case", "CPU seconds", "Peak MB"], [row])


def _trips() -> Iterator[list[str]]:
    for city in ("porto_alegre", "monaco", "baltimore"):
        for mode, theirs in (("walk", "foot"), ("bike", "bike"), ("drive", "car")):
            files = ["--pairs", _FOLDER / f"{city}.trips.csv", "--osm", _FOLDER / f"{city}.osm.pbf"]
            line = [sys.executable, "-m", "siteline", "distance", *map(str, files), "--mode", mode]
            trips = pd.read_csv(io.BytesIO(subprocess.check_output(line, stderr=subprocess.DEVNULL)))
            trips = trips[trips["mode"] == theirs]
            errors = np.quantile(np.abs(trips.km / trips.osrm_km - 1), [0.5, 0.9])
            rank, ratio = (
                spearmanr(trips.distance, trips.osrm_minutes)[0],
                np.median(trips.distance / trips.osrm_minutes),
            )
            yield [city.replace("_", " ").title(), mode, *(f"{e:.2%}" for e in errors), f"{rank:.3f}", f"{ratio:.2f}"]


def _turns() -> list[str]:
    trips = pd.read_csv(_FOLDER / "portland.turns.csv")
    trips = trips[(trips.km - trips.km_unrestricted).abs() > 1e-3]
    starts, ends = trips[["sx", "sy"]].to_numpy(), trips[["tx", "ty"]].to_numpy()
    found = pair_distances(siteline.Scenario(osm=_FOLDER / "portland.osm.pbf"), starts, ends, Travel(STREETS, "drive"))
    return [str(len(trips)), *(f"{error:.2%}" for error in np.quantile(np.abs(found.km / trips.km - 1), [0.5, 0.9]))]


def _matrices() -> Iterator[list[str]]:
    """Each prepares the whole extract for cars, and then gives the minutes between the same places."""
    extract, places = _FOLDER / "porto_alegre.osm.pbf", _FOLDER / "porto_alegre.matrix_points.csv"
    points, by_car = pd.read_csv(places), Travel(STREETS, "drive")
    scenario, reading = cpu_timed(siteline.Scenario, points, osm=extract)
    problem, building = cpu_timed(prepare, scenario, by_car)
    seconds = cpu_timed(problem.distance.matrix, problem.points)[1]
    yield ["Siteline", f"{reading + building:.1f}", f"{seconds:.1f}"]
    if python := os.environ.get("SITELINE_OSRM_PYTHON"):
        yield _osrm(python, extract, places, "CH", ["contract"])
        yield _osrm(python, extract, places, "MLD", ["partition", "customize"])


def _osrm(python: str, extract: Path, places: Path, algorithm: str, steps: list[str]) -> list[str]:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with tempfile.TemporaryDirectory() as folder:
        home = subprocess.check_output([python, "-c", "import osrm; print(osrm.__path__[0])"], text=True).strip()
        copy, base, before = shutil.copy(extract, folder), f"{folder}/porto_alegre.osrm", used()
        profile = str(next(Path(home).rglob("car.lua")))
        for step in (["extract", "-p", profile, copy], *([name, base] for name in steps)):
            subprocess.run([python, "-m", "osrm", *step], check=True, capture_output=True)
        building = used() - before
        seconds = float(subprocess.check_output([python, "-c", _OSRM_TABLE, base, str(places), algorithm]))
    return [f"OSRM, {algorithm}", f"{building:.1f}", f"{seconds:.1f}"]
