"""A large travel matrix, through the command."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.common import table

_ZONES, _SITES = 10_000, 1_000


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write(folder)
        inputs = ["--demand", "zones.csv", "--candidates", "sites.csv", "--matrix", "trips.csv"]
        size = (folder / "trips.csv").stat().st_size / 1e6
        rows = [["`siteline check`", *_measured(folder, "check", *inputs)]]
        table(f"A matrix of 10 million rows ({size:.0f} MB)", ["Command", "Processor seconds", "Peak GB"], rows)


def _write(folder: Path) -> None:
    """As r5r writes it, with ids as long as H3's."""
    random, ends = np.random.default_rng(0), []
    for name, count in (("zones", _ZONES), ("sites", _SITES)):
        km, ids = random.uniform(0, 30, (count, 2)), [f"89{name[0]}{number:08x}ffff" for number in range(count)]
        places = pd.DataFrame({"id": ids, "lon": km[:, 0] / 111, "lat": km[:, 1] / 111})
        places.assign(population=random.integers(1, 999, count)).to_csv(folder / f"{name}.csv", index=False)
        ends.append((km, pa.array(ids)))
    (zones, zone_ids), (sites, site_ids) = ends
    schema = pa.schema({"from_id": pa.string(), "to_id": pa.string(), "travel_time": pa.float64()})
    with csv.CSVWriter(folder / "trips.csv", schema) as writer:
        for rows in np.array_split(np.arange(_ZONES), 50):  # in parts: a command's peak memory starts from this one's
            origin, site = np.repeat(rows, _SITES), np.tile(np.arange(_SITES), len(rows))
            minutes = np.hypot(*(zones[origin] - sites[site]).T) * random.uniform(2, 3, len(site))
            writer.write(pa.table([zone_ids.take(origin), site_ids.take(site), minutes.round(3)], schema=schema))


def _measured(folder: Path, *words: str) -> tuple[str, str]:
    command = [sys.executable, "-m", "siteline", *words]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"siteline {' '.join(words)} failed.")
    return f"{usage.ru_utime + usage.ru_stime:.1f}", f"{usage.ru_maxrss / 1e6:.2f}"
