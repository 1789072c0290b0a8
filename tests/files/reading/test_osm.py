"""OpenStreetMap extracts, and Overpass through a local stand-in."""

import osmium
import pytest
import shapely

import siteline
from siteline.files.reading.osm import read_osm
from siteline.files.reading.overpass import fetch_extract
from siteline.files.source import Upload
from siteline.model.control import Control
from siteline.model.layer import Layer
from siteline_ui.importing import osm_layers
from tests.files.samples import extract
from tests.helpers import points
from tests.overpass import stand_in

DEMAND = Layer.of_shapes("demand", shapely.points([(16.0, 58.0), (16.01, 58.02)]), weight=1)
EMPTY = b'<?xml version="1.0"?><osm version="0.6"><note>From OpenStreetMap.</note>%b</osm>'


@pytest.fixture
def overpass(monkeypatch):
    with stand_in() as server:
        monkeypatch.setenv("SITELINE_OVERPASS_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server


@pytest.mark.parametrize("ending", [".osm", ".osm.pbf"])
def test_an_extract_gives_water_streets_and_three_kinds_of_bridge(tmp_path, ending):
    path = tmp_path / f"town{ending}"
    with osmium.SimpleWriter(path) as writer:
        for thing in osmium.FileProcessor(osmium.io.FileBuffer(extract(), "osm")):
            writer.add(thing)
    sheets = read_osm(Upload(path.name, path.read_bytes()))
    assert {name: list(sheet.table.osm_id) for name, sheet in sheets.items()} == {
        "water": ["way/3", "relation/1"], "streets": ["way/5", "way/8", "way/9", "way/10"],
        "road bridges": ["way/5"], "foot bridges": ["way/6"], "rail bridges": ["way/7"],
    }  # fmt: skip
    assert len(sheets["water"].geometry[1].geoms[0].interiors) == 1
    banks = {"demand": points([(16.006, 58.0055)]), "existing": points([(16.006, 58.0045)])}
    plan = siteline.score(siteline.Scenario(obstacles=path, bridges=path, streets=path, **banks), distance="streets")
    assert plan.cost == pytest.approx(2 * 0.2956 + 0.1114, abs=1e-3)  # to the road bridge, over it, and back


def test_the_download_asks_for_the_demands_area(overpass):
    layers = osm_layers(fetch_extract(DEMAND, Control()), ["road bridges", "foot bridges"], streets=False)
    assert [(layer.role, len(layer)) for layer in layers] == [("obstacles", 2), ("bridges", 2)]
    (query,) = overpass.queries
    assert query.startswith("[out:xml]") and 'wr["natural"="water"](57.99000,15.99000,58.03000,16.02000);' in query


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((429, b""), "too many requests"),
        ((504, b""), "too busy"),
        ((400, b"<html>"), "error 400"),
        ((200, b"<html>Log in to this hotel's network</html>"), "did not answer as an Overpass server"),
        ((200, EMPTY % b"<remark> runtime error: Query timed out </remark>"), "Query timed out"),
        ((200, EMPTY % b""), "no water, bridges or streets"),
    ],
)
def test_each_failure_has_its_own_message(overpass, answer, words):
    overpass.answer = answer
    with pytest.raises(siteline.InputError, match=words):
        osm_layers(fetch_extract(DEMAND, Control()), ["road bridges"], streets=True)


def test_a_large_area_is_refused_unasked_and_being_offline_is_explained(overpass):
    with pytest.raises(siteline.InputError, match="2,500 square km"):
        fetch_extract(DEMAND.with_row(shapely.Point(17, 59)), Control())
    assert overpass.queries == []
    overpass.shutdown()
    overpass.server_close()
    with pytest.raises(siteline.InputError, match="could not be reached"):
        fetch_extract(DEMAND, Control())
