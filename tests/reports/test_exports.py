"""Exports keep the user's ids and columns, and their text stays text."""

import geopandas as gpd
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import siteline
from tests.helpers import EXAMPLES

NAMES = ["=1+1", "<b>x</b>", "${x} {{7*7}}"]


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    columns = {"id": ["007", "010", "011"], "ID": [1, 2, "three"], "name": NAMES, "fid": [1, 1, 1]}
    demand = pd.DataFrame({**columns, "lon": [51.60, 51.66, 51.70], "lat": [32.66, 32.62, 32.66], "people": 5})
    water = [EXAMPLES / "zayanderood.geojson", EXAMPLES / "zayanderood-bridges.geojson"]
    scenario = siteline.Scenario(demand, *water, existing=demand.assign(lat=demand.lat + 0.001), name="<i>Town</i>")
    plan, folder = siteline.score(scenario), tmp_path_factory.mktemp("exports")

    def export(ending):
        siteline.export(scenario, plan, folder / f"plan{ending}")
        return folder / f"plan{ending}"

    return export


def test_geopackage(exported):
    path = exported(".gpkg")
    layers = {name: gpd.read_file(path, layer=name) for name in gpd.list_layers(path).name}
    assert list(layers) == ["sites", "assignment", "routes", "catchments"]
    assert list(layers["assignment"].id) == ["007", "010", "011"] and list(layers["sites"].name) == NAMES
    assert layers["catchments"].contains(layers["assignment"]).all()


def test_excel(exported):
    header, *rows = CalamineWorkbook.from_path(exported(".xlsx")).get_sheet_by_name("Assignment").to_python()
    table = pd.DataFrame(rows, columns=header)
    assert list(table["name"]) == NAMES and list(table["id"]) == ["007", "010", "011"]
    assert list(table["distance"]) == pytest.approx([0.1109] * 3, abs=1e-3)


def test_csv(exported):
    assert list(pd.read_csv(exported(".csv"), dtype=str)["name"]) == ["'=1+1", *NAMES[1:]]


def test_the_report_stands_alone(exported):
    page = exported(".html").read_text("utf-8")
    assert all(text in page for text in ("&lt;b&gt;x&lt;/b&gt;", "${x} {{7*7}}", "Assumptions", "<svg"))
    assert not any(text in page for text in ("<b>", "<i>", "<script", "http://", "https://"))
