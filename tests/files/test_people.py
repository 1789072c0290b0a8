"""Population as it is published: tables joined to boundaries."""

import pandas as pd
import pytest
import shapely

import siteline
from siteline.scenarios.scenario import layer_of
from tests.helpers import command_json, shapes

BOXES = [shapely.box(10 + n / 100, 50, 10.01 + n / 100, 50.01) for n in range(5)]
IDS = ["01001", "01002", "01013", "01020", "01031"]


def joined(ids, table, **options):
    districts = shapes(*BOXES, OBJECTID=range(1, 6), code=ids)
    return layer_of(siteline.Scenario(districts, table=pd.DataFrame(table), **options), "demand")


@pytest.mark.parametrize(
    "keys",
    [
        IDS,
        [int(key) for key in IDS],
        [float(key) for key in IDS],
        [f"0500000US{key}" for key in IDS],
        [f" DE-{key}" for key in IDS],
    ],
)
def test_the_key_is_found_by_its_values(keys):
    layer = joined(IDS, {"row": range(1, 6), "key": keys[::-1], "population": [50, 40, 30, 20, 10]})
    assert list(layer.numbers("weight")) == [10, 20, 30, 40, 50] and "5 of 5 shapes matched" in layer.notes[0].text


def test_keys_that_are_names_or_come_in_parts():
    names = ["São João", "North End", "Mill", "Park", "Quay"]
    assert (
        joined(names, {"ward": ["QUAY", "sao joao", "North-End", "Mill", "Park"], "pop": range(5)}).numbers("weight")[0]
        == 1
    )
    tracts = [f"06001{n:06}" for n in range(400100, 400105)]
    table = {"B01003_001E": range(10, 15), "state": 6, "county": 1, "tract": range(400100, 400105)}
    assert list(joined(tracts, table).numbers("weight")) == [10, 11, 12, 13, 14]


def test_shapes_that_do_not_match_are_left_out_and_those_that_share_a_key_share_its_people():
    layer = joined([*IDS[:3], IDS[0], "77777"], {"key": IDS, "pop": [100, 20, 30, 40, 50]})
    assert layer.numbers("weight") == pytest.approx([50, 20, 30, 50]) and layer.left_out.geometry[0].equals(BOXES[4])
    assert layer.left_out.reasons == ("The table has no row with that key.",)


def test_a_join_that_cannot_be_right_is_refused_and_the_user_can_name_the_key():
    for table, words in (
        ({"key": list("abcde"), "pop": 100}, "--join A=B"),
        ({"key": IDS * 2, "pop": range(100, 110)}, "several rows"),
    ):
        with pytest.raises(siteline.InputError, match=words):
            joined(IDS, table)
    table = {"row": range(5, 0, -1), "key": IDS, "pop": [10, 20, 30, 40, 50]}
    assert joined(IDS, table, join="OBJECTID=row").numbers("weight")[0] == 50
    with pytest.raises(siteline.InputError, match="given together"):
        siteline.Scenario(table=pd.DataFrame(table))


def test_philadelphia(data, capsys):
    table = ("--table", data / "people" / "DECENNIALPL2020.P1-Data.csv")
    found = command_json(capsys, "inspect", data / "people" / "philadelphia_2020.geojson", *table)
    assert (found["rows"], found["total_weight"]) == (1338, 1_603_797)
    assert found["labels"]["P1_003N"] == "Total: Population of one race: White alone"
    found = command_json(
        capsys, "inspect", data / "people" / "philadelphia_2010.geojson", *table, "--weight", "P1_004N"
    )
    assert len(found["left_out"]) == 185 and any("1,151 of 1,336" in text for text in found["warnings"])
