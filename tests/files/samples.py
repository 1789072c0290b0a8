"""The same three rows in every format."""

import gzip
import io
import zipfile

import geopandas as gpd
import pandas as pd
import xlsxwriter

ROWS = [("007", "Åby", 16.183, 58.667, 1.125), ("010", "Öst", 16.2, 58.7, 2000.0), ("011", "Väst", 16.1, 58.6, 3.0)]
HEADER = ("id", "name", "lon", "lat", "population")


def zipped(**files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def workbook(*strays):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet("Read me").write(0, 0, "The data is on the next sheet.")
        sheet = book.add_worksheet("Towns")
        sheet.write(0, 0, "Towns in 2020")
        for line, row in enumerate([HEADER, *ROWS], start=2):
            sheet.write_row(line, 1, row)
        for stray in strays:
            sheet.write(*stray)
    return buffer.getvalue()


def kml():
    marks = "".join(
        f"<Placemark><name>{name}</name><description><![CDATA[<table><tr><td>id</td><td>{code}</td></tr></table>]]>"
        f'</description><ExtendedData><Data name="population"><value>{people}</value></Data></ExtendedData>'
        f"<Point><coordinates> {x}, {y},0 </coordinates></Point></Placemark>"
        for code, name, x, y, people in ROWS
    )
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{marks}</Folder></kml>'.encode()


def all_formats(folder):
    table = pd.DataFrame(ROWS, columns=HEADER)
    frame = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table.pop("lon"), table.pop("lat")), crs=4326)
    projected = frame.to_crs(3006)
    projected.to_parquet(folder / "a.parquet")
    for name in ("a.gpkg", "a.shp"):
        projected.to_file(folder / name)
    text = "\n".join(",".join(map(str, row)) for row in [HEADER, *ROWS]).encode()
    parts = {path.name: path.read_bytes() for path in folder.glob("a.*")}
    return {
        "a.csv": text,
        "a.csv.gz": gzip.compress(text),
        "a.xlsx": workbook(),
        "a.kml": kml(),
        "a.kmz": zipped(**{"doc.kml": kml(), "files/icon.png": b"x"}),
        "a.geojson": frame.to_json(drop_id=True).encode(),
        "a.parquet": parts.pop("a.parquet"),
        "a.gpkg": parts.pop("a.gpkg"),
        "a.zip": zipped(**parts),
    }


def extract():
    """A lake with an island, a river with three kinds of bridge, a flyover, and a street cut at the edge."""
    nodes, ways = [], []

    def way(places, **tags):
        numbers = []
        for place in places:
            nodes.extend([place] * (place not in nodes))
            numbers.append(nodes.index(place) + 1)
        refs = "".join(f'<nd ref="{number}"/>' for number in numbers + [9999] * ("cut" in tags))
        labels = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        ways.append(f'<way id="{len(ways) + 1}">{refs}{labels}</way>')

    way([(80, 80), (99, 80), (99, 99), (80, 99), (80, 80)])
    way([(85, 85), (90, 85), (90, 90), (85, 85)])
    way([(-400, 50), (500, 50)], waterway="river", width="40 m", name="Ån")
    way([(0, 0), (9, 0)], waterway="river", tunnel="culvert")
    way([(10, 45), (10, 55)], highway="primary", bridge="yes", name="High Bridge")
    way([(30, 45), (30, 55)], highway="footway", bridge="yes")
    way([(50, 45), (50, 55)], railway="rail", bridge="viaduct")
    way([(70, 0), (70, 10)], highway="primary_link", bridge="yes")
    way([(60, 55), (10, 55)], highway="residential")
    way([(10, 45), (60, 45)], highway="residential", cut="yes")
    points = "".join(f'<node id="{n}" lon="{16 + x / 1e4}" lat="{58 + y / 1e4}"/>' for n, (x, y) in enumerate(nodes, 1))
    lake = (
        '<relation id="1"><member type="way" ref="1" role="outer"/><member type="way" ref="2" role="inner"/>'
        '<tag k="type" v="multipolygon"/><tag k="natural" v="water"/></relation>'
    )
    head = '<?xml version="1.0" encoding="UTF-8"?><osm version="0.6" generator="Overpass API"><meta osm_base="2026"/>'
    return f"{head}{points}{''.join(ways)}{lake}</osm>".encode()
