"""What servers hand out: pages of an answer, records as JSON, KML with links, and Overpass's sites."""

import json

import pytest

import siteline
from siteline.files.read import read_layer
from siteline.files.source import Choices, Upload
from tests.files.samples import zipped
from tests.overpass import stand_in


def read(data, name="a.json", role="existing", **choices):
    data = json.dumps(data) if isinstance(data, dict | list) else data
    return read_layer(Upload(name, data.encode() if isinstance(data, str) else data), role, Choices(**choices))


def doubts(layer):
    return [notice.code for notice in layer.notes if notice.level == "warning"]


def collection(**members):
    point = {"type": "Point", "coordinates": [8, 50]}
    features = [{"type": "Feature", "properties": {"total": 9, "next": "b"}, "geometry": point}] * 2
    return {"type": "FeatureCollection", "features": features, **members}


def gml(attributes):
    return (
        f'<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:a="urn:a" {attributes} '
        'xmlns:gml="http://www.opengis.net/gml/3.2"><wfs:member><a:s gml:id="s.1"><a:at><gml:Point>'
        "<gml:pos>8 50</gml:pos></gml:Point></a:at></a:s></wfs:member></wfs:FeatureCollection>"
    )


RECORD = {"name": "A", "location": {"latitude": "50", "longitude": "8"}}
NEXT = [{"rel": "self"}, {"rel": "next", "href": "items?offset=2"}]
ESRI = {
    "geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 4326},
    "features": [{"attributes": {"a": 1}, "geometry": {"x": 8, "y": 50}}],
}  # fmt: skip


@pytest.mark.parametrize(
    ("answer", "is_whole"),
    [
        (collection(), True),
        (collection(exceededTransferLimit=True), False),
        (collection(properties={"exceededTransferLimit": False}), True),
        (collection(properties={"total": 5000}), True),
        (collection(totalFeatures=3), False),
        (collection(numberMatched="unknown"), True),
        (collection(links=NEXT), False),
        (collection(links=[{"rel": "prev"}]), False),
        (collection(numberMatched=2, links=NEXT), True),
        (collection()["features"][0], True),
        (ESRI | {"exceededTransferLimit": True}, False),
        (gml('numberMatched="7" numberReturned="1"'), False),
        (gml('numberMatched="unknown" next="wfs?STARTINDEX=1"'), False),
        (gml('numberMatched="1" numberReturned="1"'), True),
        ({"success": True, "result": {"records": [RECORD], "total": 5}}, False),
        ({"total_count": 1, "results": [RECORD]}, True),
        ([RECORD | {"type": "school"}], True),
    ],
)
def test_a_page_does_not_pass_for_the_whole(answer, is_whole):
    layer = read(answer)
    assert layer.bounds == pytest.approx([8, 50, 8, 50]) and doubts(layer) == ([] if is_whole else ["first_page_only"])


@pytest.mark.parametrize(
    ("name", "column", "rows", "is_doubted"),
    [
        ("ab12-cd34.csv", "a", 1000, True),
        ("ab12-cd34.csv", "a", 999, False),
        ("a.csv", ":@computed_region_1", 1000, True),
        ("a.csv", "_id", 100, True),
        ("a.csv", "OBJECTID", 2000, True),
        ("a.csv", "OBJECTID", 100, False),
        ("a.csv", "a", 1000, False),
    ],
)
def test_a_round_count_is_doubted_where_a_portal_made_the_file(name, column, rows, is_doubted):
    layer = read(f"lon,lat,{column}\n" + "8.5,50.5,1\n" * rows, name)
    assert doubts(layer) == ["perhaps_first_page"] * is_doubted


def kml(name, *links):
    mark = f"<Placemark><name>{name}</name><Point><coordinates>8,50</coordinates></Point></Placemark>" if name else ""
    linked = "".join(f"<NetworkLink><Link><href>{link}</href></Link></NetworkLink>" for link in links)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{mark}{linked}</Document></kml>'


def test_a_kmz_follows_its_own_links_and_reads_each_file_once():
    files = {
        "in/a b.kml": kml("Åby", "c.kml", "../doc.kml"), "doc.kml": kml("", "in/a%20b.kml", "in\\C.kml"),
        "in/c.kml": kml("C", "c.kml"),
    }  # fmt: skip
    layer = read(zipped(**files), "a.kmz")
    assert list(layer.fields["name"]) == ["Åby", "C"] and not doubts(layer)
    assert list(read(zipped(**files), "a.kmz", layer="in/c.kml").fields["name"]) == ["C"]


def test_a_link_out_of_the_file_is_named_and_never_opened(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "beside.kml").write_text(kml("B"))
    with stand_in() as server:
        for link in (server.url, str(tmp_path / "beside.kml")):
            with pytest.raises(siteline.InputError) as refusal:
                read(zipped(**{"doc.kml": kml("", link)}))
            assert f"links to {link[:40]}" in str(refusal.value)
            layer = read(kml("A", link))
            assert (len(layer), doubts(layer)) == (1, ["links_not_opened"])
        assert server.fetched == []


SCHOOL = {"amenity": "school"}
CORNERS = [{"lon": x, "lat": y} for x, y in ((8, 50), (8.2, 50), (8.2, 50.2), (8, 50.2))]


@pytest.mark.parametrize(
    "elements",
    [
        [{"type": "way", "center": {"lon": 8.1, "lat": 50.1}, "nodes": [1, 2, 3, 4, 1]}],
        [{"type": "way", "geometry": CORNERS}],
        [{"type": "way", "bounds": {"minlon": 8, "minlat": 50, "maxlon": 8.2, "maxlat": 50.2}}],
        [{"type": "relation", "members": [{"type": "way", "ref": 5, "geometry": CORNERS}]}],
        [
            {"type": "relation", "members": [{"type": "way", "ref": 5}, {"type": "relation", "ref": 9}]},
            {"type": "way", "id": 5, "nodes": [0, 1, 2, 3, 0], "tags": {"barrier": "fence"}},
            *({"type": "node", "id": n, "tags": {"barrier": "gate"}, **at} for n, at in enumerate(CORNERS)),
        ],
    ],
)
def test_an_area_from_overpass_is_one_site_in_every_form_of_answer(elements):
    layer = read({"elements": [elements[0] | {"id": 9, "tags": SCHOOL}, *elements[1:]]})
    assert (len(layer), layer.bounds, doubts(layer)) == (1, pytest.approx([8.1, 50.1, 8.1, 50.1]), [])


def test_sites_of_several_kinds_are_asked_about():
    xml = (
        '<osm><node id="1" lon="8" lat="50"><tag k="shop" v="bakery"/></node>'
        '<way id="2"><center lon="8.1" lat="50"/><tag k="amenity" v="school"/></way>'
        '<way id="3"><center lon="9" lat="50"/><tag k="highway" v="primary"/></way></osm>'
    )
    assert (len(read(xml)), doubts(read(xml)), doubts(read(xml, layer="sites"))) == (2, ["several_kinds"], [])
    assert read(xml, layer="amenity=school").bounds == pytest.approx([8.1, 50, 8.1, 50])
    with pytest.raises(siteline.InputError, match="out center"):
        read({"elements": [{"type": "way", "id": 1, "nodes": [1, 2], "tags": SCHOOL}]})
    with pytest.raises(siteline.InputError, match="pbf extract"):
        read(b"\x00\x00\x00\x0d\x0a\x09OSMHeader")
