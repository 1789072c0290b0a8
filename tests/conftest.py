import os
from pathlib import Path

import pytest

from tests.helpers import ROOT, missing

# A bound that fails its check raises, here and in every server and command that a test starts.
os.environ["SITELINE_STRICT"] = "1"

# All other files are quick. These are not, and `make versions` runs only the first group of them.
VERSIONS = {
    "test_docs",
    "test_formats",
    "test_library",
    "test_server",
    "test_store",
    "test_together",
    "test_compare_page",
}
SLOW = {
    "test_against_enumeration",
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
# Browser tests that start servers of their own, and so can go to whichever worker is free.
OWN_SERVERS = {"test_installed", "test_projects", "test_sign_in"}


def pytest_addoption(parser):
    parser.addoption("--screenshots", action="store_true", help="picture the end of each browser test, failed or not")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Most browser tests share one worker, with its server and its Chromium, and the rest run beside them."""
    # The quick ones go last, so that no worker is left with a long test while the other has nothing to do.
    items.sort(key=lambda item: (item.path.parent.name != "browser", item.path.stem not in SLOW | VERSIONS))
    for item in items:
        if item.path.parent.name == "browser":
            if item.path.stem not in OWN_SERVERS:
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
