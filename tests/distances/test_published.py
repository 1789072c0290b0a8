"""Hand-worked cases and published benchmarks."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.helpers import command, measure


@pytest.mark.parametrize("distance", ["euclidean", "spd", "p2d", "pd"])
def test_every_hand_worked_case(data, distance):
    cases = json.loads((data.parent / "cases" / "distances.json").read_text())
    found = {c["name"]: measure(shapely.from_wkt(c["obstacles"]), c["start"], c["end"], distance)[0] for c in cases}
    assert found == pytest.approx({c["name"]: c[distance] or np.inf for c in cases}, rel=1e-12)


@pytest.mark.parametrize(("name", "tolerance"), [("scene_mp_2p_01", 1e-9), ("arena", 1e-4), ("aurora", 1e-3)])
def test_every_benchmark_query(data, capsys, name, tolerance):
    folder = data / "benchmarks" / "shortest-paths"
    files = ["--obstacles", folder / f"{name}.obstacles.geojson", "--pairs", folder / f"{name}.queries.csv"]
    code, out, err = command(capsys, "distance", *files, "--crs", "planar")
    assert code == 0, err
    table = pd.read_csv(io.StringIO(out))
    assert len(table) >= 160
    np.testing.assert_allclose(table["distance"], table["length"], rtol=0, atol=tolerance)


def test_a_point_inside_an_obstacle_has_no_way():
    block = shapely.box(4, -1, 6, 3)
    assert list(measure([block], [(5, 0), (0, 0)], [(0, 0), (5, 0)])) == [np.inf, np.inf]
