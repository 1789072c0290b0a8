import os
from pathlib import Path

import pytest

from tests.helpers import ROOT


@pytest.fixture(scope="session")
def data():
    """The folder of real data. Without it a test is skipped, except in CI, where that is a failure."""
    folder = Path(os.environ.get("SITELINE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"no real data at {folder}")
    return folder


@pytest.fixture(scope="session")
def pittsburgh(data):
    import siteline

    city = data / "cities" / "pittsburgh"
    return siteline.Scenario(city / "points.csv", city / "water.geojson", city / "bridges.geojson")
