"""Overpass, through a local stand-in."""

import queue
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import shapely

import siteline
from siteline.files.extracts import extract_layers
from siteline.files.reading.osm import overpass as module
from siteline.files.reading.osm.overpass import fetch_extract
from siteline.model.control import Control
from siteline.model.errors import CancelledError
from siteline.model.layer import Layer
from tests.extracts import Town, trip
from tests.helpers import on_earth
from tests.overpass import stand_in

DEMAND = Layer.of_shapes("demand", shapely.points([(16.0, 58.0), (16.01, 58.02)]), weight=1)
EMPTY = b'<?xml version="1.0"?><osm version="0.6"><note>From OpenStreetMap.</note>%b</osm>'


@pytest.fixture
def overpass(monkeypatch):
    with stand_in() as server:
        monkeypatch.setenv("SITELINE_OVERPASS_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(module, "_RATE_LIMITS", {})  # a port may come round again, in its pause
        yield server


def test_the_download_asks_for_the_demands_area(overpass):
    layers = extract_layers(fetch_extract([DEMAND], Control()), [DEMAND])
    assert [len(layer) for layer in layers.values()] == [2, 2, 5, 0]
    (query,) = overpass.queries
    assert query.startswith("[out:xml]") and 'wr["natural"="water"](57.973' in query
    assert all(part in query for part in ('way["highway"](', 'node["place"]', '"coastline"'))


def asked_box(overpass, *places):
    fetch_extract(
        [DEMAND, Layer.of_shapes("existing", shapely.points(places)), Layer.of_shapes("candidates")], Control()
    )
    south, west, north, east = map(float, overpass.queries[-1].split('way["highway"](')[1].split(")")[0].split(","))
    return shapely.box(west, south, east, north)


def test_the_download_covers_the_sites_with_room_for_detours_as_far_as_the_limit_allows(overpass):
    assert asked_box(overpass, (16.3, 58.0)).contains(shapely.box(15.95, 57.97, 16.35, 58.05))
    large = asked_box(overpass, (16.75, 58.4))  # 44 km each way
    assert large.contains(shapely.Point(16.76, 58.41)) and 2400 < large.area * 111.2**2 * 0.527 <= 2501


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((429, b""), "too many requests"),
        ((504, b""), "too busy"),
        ((400, b"<html>"), "error 400"),
        ((200, b"<html>Log in to this hotel's network</html>"), "did not answer as an Overpass server"),
        ((200, EMPTY % b"<remark> runtime error: Query timed out </remark>"), "Query timed out"),
        (
            (200, b"<html><p><strong>Error</strong>: runtime error: The server is too busy. </p></html>"),
            "in 30 seconds",
        ),
        ((200, EMPTY % b""), "no water, bridges or streets"),
    ],
)
def test_each_failure_has_its_own_message(overpass, answer, words):
    overpass.answer = answer
    with pytest.raises(siteline.InputError, match=words):
        extract_layers(fetch_extract([DEMAND], Control()), [DEMAND])


def test_a_large_area_is_refused_unasked_and_being_offline_is_explained(overpass):
    with pytest.raises(siteline.InputError, match="2,500 square km"):
        fetch_extract([DEMAND.with_row(shapely.Point(17, 59))], Control())
    assert overpass.queries == []
    overpass.shutdown()
    overpass.server_close()
    with pytest.raises(siteline.InputError, match="could not be reached"):
        fetch_extract([DEMAND], Control())


def test_a_silent_server_times_out_and_can_be_cancelled(overpass, monkeypatch):
    overpass.may_answer.clear()
    cancel = threading.Event()
    with pytest.raises(CancelledError):
        fetch_extract([DEMAND], Control(cancel, lambda message: "Waiting" in message and cancel.set()))
    monkeypatch.setattr(module, "_RATE_LIMITS", {})  # the cancelled request still has its turn
    monkeypatch.setattr(module, "_PATIENCE", 0.0)
    monkeypatch.setattr(module, "_GRACE", 0.3)
    with pytest.raises(siteline.InputError, match="timed out"):
        fetch_extract([DEMAND], Control())


def test_a_download_brings_turn_restrictions_and_ferries(overpass):
    town = Town().street((0, 0), (1000, 0)).street((1000, 0), (1000, 1000)).street((1000, 0), (2000, 0), (1000, 1000))
    town.restriction(1, (1000, 0), 2, restriction="no_left_turn").street((1000, 4000), (1000, 5000))
    town.way((1000, 1000), (1000, 4000), route="ferry")
    overpass.answer = (200, town.file().data)
    scenario = siteline.Scenario(osm=fetch_extract([DEMAND], Control()))
    assert all(part in overpass.queries[0] for part in ('wr["route"="ferry"](', 'relation["type"~"^restriction"]('))
    assert trip(scenario, (0, 0), (1000, 5000), "drive")[1] == pytest.approx(2000 + 1414 + 4000, abs=2)


def test_the_sea_of_a_download_reaches_the_edge_of_the_box_that_was_asked_for(overpass):
    town = Town().street((0, 100), (2000, 100)).way((-6000, 0), (8000, 0), natural="coastline")
    overpass.answer = (200, town.file().data)
    demand = Layer.of_shapes("demand", shapely.points(on_earth([(0, 100), (2000, 100)])), weight=1)
    (sea,) = extract_layers(fetch_extract([demand], Control()), [demand])["obstacles"].geometry
    assert list(shapely.contains_xy(sea, *on_earth([(1000, -2500), (1000, -3500), (1000, 50)]).T)) == [1, 0, 0]


def cancelled_on(words):
    """What a download was told up to these words, at which the visitor cancels."""
    cancel, told = threading.Event(), []
    with pytest.raises(CancelledError):
        fetch_extract([DEMAND], Control(cancel, lambda said: (told.append(said), words in said and cancel.set())))
    return told[-1]


def test_visitors_take_turns_and_a_cancelled_request_keeps_its_turn_while_the_server_works(overpass):
    overpass.may_answer.clear()
    cancelled_on("Waiting for")
    told = queue.SimpleQueue()
    with ThreadPoolExecutor() as visitors:
        second = visitors.submit(fetch_extract, [DEMAND], Control(report=told.put))
        while "after 1 other." not in told.get(timeout=20):
            assert len(overpass.queries) <= 1
        assert "after 2 others" in cancelled_on("Yours comes") and len(overpass.queries) <= 1
        overpass.may_answer.set()
        assert b"<way" in second.result(20).data
    assert len(overpass.queries) == 2 and fetch_extract([DEMAND], Control()).data == second.result().data


@pytest.mark.parametrize(
    ("status", "headers", "slots", "seconds"),
    [
        (429, {}, "", 30),
        (504, {}, "", 30),
        (504, {"Retry-After": "75"}, "", 75),
        (429, {"Retry-After": "soon"}, "Slot available after: 2021-03-15T09:30:24Z, in 58 seconds.\n", 58),
    ],
)
def test_after_a_refusal_everybody_waits_as_long_as_the_service_asks(overpass, status, headers, slots, seconds):
    overpass.answer, overpass.headers, overpass.status = (status, b""), headers, slots
    with pytest.raises(siteline.InputError, match=f"Try again in {seconds} seconds"):
        fetch_extract([DEMAND], Control())
    assert "Your download starts in" in cancelled_on("pause") and len(overpass.queries) == 1


def test_a_pause_ends_and_a_long_one_is_not_waited_for(overpass):
    extract, overpass.answer, overpass.headers = overpass.answer, (429, b""), {"Retry-After": "1"}
    with pytest.raises(siteline.InputError, match="too many requests"):
        fetch_extract([DEMAND], Control())
    overpass.answer = extract
    assert b"<way" in fetch_extract([DEMAND], Control()).data
    overpass.answer, overpass.headers = (429, b""), {"Retry-After": "600"}
    for _ in range(2):
        with pytest.raises(siteline.InputError, match="Try again in 10 minutes"):
            fetch_extract([DEMAND], Control())
    assert len(overpass.queries) == 3
