"""The ids of grid cells as places."""

import pandas as pd
import pyproj
import pytest

import siteline
from siteline.files.read import read_layer
from siteline.files.source import Choices, Upload

LONG = "CRS3035RES1000mN2987000E4177000"


def read(text, **choices):
    return read_layer(Upload("a.csv", text.encode()), "demand", Choices(**choices))


def at(x, y, epsg=3035):
    return pytest.approx([*pyproj.Transformer.from_crs(epsg, 4326, always_xy=True).transform(x, y)] * 2, abs=1e-7)


def doubts(layer):
    return [notice.code for notice in layer.notes if notice.level == "warning"]


@pytest.mark.parametrize(
    ("cell", "centre"),
    [
        (f"DE_{LONG}", (4_177_500, 2_987_500)),
        ("CRS3035RES200mN2987000E4177200", (4_177_300, 2_987_100)),
        ("CRS2975RES200mN7634200E0359400", (359_500, 7_634_300, 2975)),
        ("1kmN2987E4177", (4_177_500, 2_987_500)),
        ("1kmE4177N2987", (4_177_500, 2_987_500)),
        ("1kmN0975E1850", (1_850_500, 975_500)),
        ("10kmN298E417", (4_175_000, 2_985_000)),
        ("100mN29870E41771", (4_177_150, 2_987_050)),
        ("250mN298725E417700", (4_177_125, 2_987_375)),
        ("500mN2987500E4177000", (4_177_250, 2_987_750)),
    ],
)
def test_an_inspire_id_is_the_centre_of_its_cell(cell, centre):
    layer = read(f"Census 2021\ncell;population\n{cell};5\n")
    assert layer.bounds == at(*centre) and not doubts(layer)


def test_short_ids_outside_the_european_grid_need_their_system():
    helsinki = "cell,population\n1kmN6672E0385,5\n"
    with pytest.raises(siteline.InputError, match="coordinate system"):
        read(helsinki)
    assert read(helsinki, crs="EPSG:3067").bounds == at(385_500, 6_672_500, 3067)


def test_the_finest_grid_is_used_unless_another_is_named():
    table = f"idcar_1km,idcar_200m,population\n{LONG},CRS3035RES200mN2987000E4177200,5\n"
    assert read(table).bounds == at(4_177_300, 2_987_100) and not doubts(read(table))
    assert read(table, x="idcar_1km").bounds == at(4_177_500, 2_987_500)


def test_coordinates_come_first_unless_they_restate_the_cell():
    assert read(f"cell,lon,lat\n{LONG},8.001,49.98\n").bounds == pytest.approx([8.001, 49.98] * 2)
    assert read(f"cell,x,y\n{LONG},4177000,2987000\n").bounds == at(4_177_500, 2_987_500)


def test_an_h3_id_may_be_a_number():
    """A hexagon near San Jose, in California."""
    for cell in ("85283473fffffff", 0x85283473FFFFFFF):
        layer = read_layer(pd.DataFrame({"hex": [cell], "population": 5}), "demand", Choices())
        assert layer.bounds == pytest.approx([-121.976376, 37.345793] * 2)
    with pytest.raises(siteline.InputError, match="no coordinates"):
        read("code,population\n812345678901234,5\n")


def test_rows_with_no_cell_and_repeated_cells_are_told():
    rows = "".join(f"1kmN2987E{east},1\n" for east in range(4170, 4179))
    layer = read(f"cell,population\n{rows}DE_unallocated,7\n")
    assert (len(layer), list(layer.left_out.weights), doubts(layer)) == (9, [7], ["rows_left_out"])
    assert doubts(read(f"cell,population\n{rows}{rows}")) == ["repeated_cells"]
    with pytest.raises(siteline.InputError, match="mix the systems"):
        read(f"cell,population\n{LONG},1\nCRS2975RES200mN7634200E0359400,1\n")


@pytest.mark.parametrize(
    ("header", "first", "second"), [("M,T", "1,3", "2,4"), ("men,ind", "1,2.5", "2,4.5"), ("Einwohner", "-1", "7")]
)
def test_the_offices_own_columns_count_the_people(header, first, second):
    layer = read(f"cell,{header}\n1kmN2987E4177,{first}\n1kmN2987E4178,{second}\n")
    assert (len(layer), layer.numbers("weight").sum(), doubts(layer)) == (2, 7, [])


def test_a_first_cell_with_no_number_is_no_row_of_labels():
    rows = "".join(f"1kmN2987E{east},1\n" for east in range(4170, 4179))
    assert doubts(read(f"cell,population\n1kmN2987E4169,secret\n{rows}")) == ["rows_left_out"]


def test_a_grid_is_cut_to_an_area():
    text = "cell,population\n1kmN2987E4177,3\n1kmN2987E4178,4\n1kmN3287E4577,500\n"
    assert list(read(text, area="7,49,9,51").numbers("weight")) == [3, 4]
    with pytest.raises(siteline.InputError, match="no row in the area"):
        read(text, area="1,49,2,51")
