"""A town whose lengths are round numbers of miles, and a search for lengths that were left in km."""

import re

import shapely

from tests.helpers import on_earth, points, shapes

MILE = 1609.344
PARK = "5 km Park"  # a user's own words, which must stay as they are
_METRIC = re.compile(r".{0,40}(?:\bkm\b|kilomet|\bmetres?\b|\d m\b|\(m\)).{0,20}")


def metric_in(text):
    return _METRIC.findall(text.replace(PARK, ""))


def town():
    """A street runs east, over a river between miles 3 and 4. The clinic is at mile 0.

    The trips to it are 1, 2 and 5 miles for 100, 200 and 100 people: 1,000 person-miles, or 2.5 miles each.
    """

    def line(*miles):
        return on_earth(shapely.LineString([(x * MILE, y * MILE) for x, y in miles]))

    def places(miles, weights=None, **columns):
        table = points(on_earth([(x * MILE, y * MILE) for x, y in miles]), weights, **columns)
        return table.rename(columns={"x": "lon", "y": "lat"}).dropna(axis=1)

    main_street = [line((start, 0), (end, 0)) for start, end in ((0, 3), (3, 4), (4, 6))]
    stray = line((0, 1), (0.1, 1))  # it joins nothing, so a note gives its length
    return {
        "demand": places([(1, 0), (2, 0), (5, 0)], [100, 200, 100], name=["Mill", PARK, "Quay"], old=[10, 20, 50]),
        "existing": places([(0, 0)], name=["Clinic"]),
        "obstacles": shapes(line((3.5, -2), (3.5, 2)), width=[100]),
        "bridges": shapes(line((3.4, 0), (3.6, 0)), line((3.4, 1), (3.6, 1)), name=["Low", "High"]),
        "streets": shapes(*main_street, line((3, 0), (3, 1), (4, 1), (4, 0)), stray),
    }


def town_flags(folder):
    flags = []
    for role, table in town().items():
        if "geometry" in table:
            (path := folder / f"{role}.geojson").write_text(table.to_json())
        else:
            table.to_csv(path := folder / f"{role}.csv", index=False)
        flags += [f"--{role}", path]
    return flags
