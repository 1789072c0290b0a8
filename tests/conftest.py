import os
from pathlib import Path

import pytest

from tests.helpers import ROOT, missing

# All other files are quick. These are not, and `make versions` runs only the first group of them.
VERSIONS = {"test_docs", "test_formats", "test_library", "test_store", "test_together", "test_compare_page"}
SLOW = {
    "test_auto",
    "test_bounds",
    "test_capacities",
    "test_leeway",
    "test_modes",
    "test_networks",
    "test_published",
    "test_sweep",
    "test_who_is_served",
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The browser tests share one worker, one server and one Chromium, and the rest run beside them."""
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.xdist_group("browser"))
        elif item.path.stem not in SLOW | VERSIONS and "data" not in item.fixturenames:
            item.add_marker(pytest.mark.quick)
        if item.path.stem in VERSIONS:
            item.add_marker(pytest.mark.versions)


@pytest.fixture(scope="session", autouse=True)
def _own_home(tmp_path_factory):
    """No test, nor any server that one starts, touches the user's own projects."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SITELINE_HOME", str(tmp_path_factory.mktemp("home")))
        yield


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
