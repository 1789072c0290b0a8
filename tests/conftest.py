import os
from pathlib import Path

import pytest

from tests.helpers import ROOT, missing


@pytest.fixture(scope="session")
def data():
    """The folder of real data."""
    folder = Path(os.environ.get("SITELINE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        missing(f"no real data at {folder}")
    return folder


@pytest.fixture(scope="session")
def pittsburgh(data):
    import siteline

    city = data / "cities" / "pittsburgh"
    return siteline.Scenario(city / "points.csv", city / "water.geojson", city / "bridges.geojson")
