"""A matrix beside the layers: whose ids it has, which way round it is, and what gives a wrong one away."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import siteline
from siteline import InputError, Scenario, Source
from siteline.scenarios import matrix_of
from tests.helpers import on_earth

RANDOM = np.random.default_rng(3)
XY, PEOPLE = RANDOM.uniform(0, 20_000, (12, 2)), RANDOM.integers(1, 100, 12) * 10
SITE_XY = RANDOM.uniform(0, 20_000, (5, 2))
MINUTES = (np.linalg.norm(XY[:, None] - SITE_XY, axis=2) / 500 * RANDOM.uniform(1.1, 1.4, (12, 5))).round(1)
BEST = min(PEOPLE @ MINUTES[:, list(pair)].min(axis=1) for pair in combinations(range(5), 2))
ZONES, SITES = [f"Z{row}" for row in range(12)], list("PQRST")
SHUFFLED = RANDOM.permutation(12) + 1


def places(xy, **columns):
    return pd.DataFrame(columns | dict(zip(("lon", "lat"), on_earth(xy).T, strict=True)))


def long(origins=ZONES, destinations=SITES, costs=MINUTES, columns=("origin", "destination", "minutes")):
    rows = [(origins[a], destinations[b], cost) for (a, b), cost in np.ndenumerate(costs) if cost < np.inf]
    return pd.DataFrame(rows, columns=list(columns))


def scenario(matrix, demand=None, sites=None, **said):
    zones = places(XY, **({"name": ZONES} if demand is None else demand), population=PEOPLE)
    candidates = places(SITE_XY, **({"name": SITES} if sites is None else sites))
    return Scenario(Source(zones, **said), candidates=candidates, matrix=matrix)


def doubts(plan):
    return {notice.code: notice for notice in plan.notices if notice.level == "warning"}


ARCGIS = long(range(1, 13), range(1, 6), columns=("OriginID", "DestinationID", "Total_Minutes"))
# fmt: off
CLEAN = {
    "sites first": (long(SITES, ZONES, MINUTES.T), None, None),
    "numbers at both ends, sites first":
        (long(range(1, 6), range(1, 13), MINUTES.T), {"zone": range(1, 13)}, {"id": range(1, 6)}),
    "a counter beside the ids": (long(SHUFFLED), {"OBJECTID": range(1, 13), "taz": SHUFFLED}, None),
    "lost zeros": (long(range(601, 613)), {"GEOID": [f"0{n}" for n in range(601, 613)]}, None),
    "ArcGIS's numbers in another order, and its names":
        (ARCGIS.assign(Name=long().origin + " - " + long().destination), {"id": SHUFFLED, "name": ZONES}, None),
    "ArcGIS's names, where a site has a dash in its own":
        (ARCGIS.assign(Name=long().origin + " - " + long().destination.replace("P", "P - Old Town")),
         {"id": SHUFFLED, "name": ZONES}, {"name": ["P - Old Town", *"QRST"]}),
    "R's points for spaces":
        (pd.DataFrame(MINUTES, index=ZONES, columns=[f"EX{n}.2ED" for n in range(5)]), None,
         {"postcode": [f"EX{n} 2ED" for n in range(5)]}),
    "R's X before numbers":
        (pd.DataFrame(MINUTES, index=ZONES, columns=[f"X{n}" for n in range(71, 76)]), None, {"id": range(71, 76)}),
}
# fmt: on


@pytest.mark.parametrize("name", CLEAN)
def test_the_best_plan_and_no_warning(name):
    plan = siteline.solve(scenario(*CLEAN[name]), 2)
    assert (plan.cost, doubts(plan)) == (pytest.approx(BEST), {})


@pytest.mark.parametrize(
    ("matrix", "demand", "sites"),
    [(ARCGIS, {"OBJECTID": range(1, 13)}, {"fid": range(1, 6)}), (long(range(12), range(5)), None, None)],
)
def test_matching_by_order_is_a_last_resort_and_is_said(matrix, demand, sites):
    plan = siteline.solve(scenario(matrix, demand, sites), 2)
    assert (plan.cost, list(doubts(plan))) == (pytest.approx(BEST), ["matched_by_order"])


def test_two_columns_of_ids_are_asked_about():
    demand = {"old": SHUFFLED[::-1], "new": SHUFFLED}
    with pytest.raises(InputError, match="--name old or --name new"):
        siteline.solve(scenario(long(SHUFFLED), demand), 2)
    assert siteline.solve(scenario(long(SHUFFLED), demand, name="new"), 2).cost == pytest.approx(BEST)


def test_a_counter_is_the_id_if_the_user_says_so(tmp_path):
    matrix, demand = long(range(1, 13), columns=("from_id", "to_id", "minutes")), {"id": range(1, 13), "taz": SHUFFLED}
    assert "which_ids" in doubts(siteline.solve(scenario(matrix, demand), 2))
    said = scenario(Source(matrix, unit="min"), demand, name="id")
    siteline.export(said, siteline.solve(said, 2), tmp_path / "a.siteline")
    opened = siteline.load(tmp_path / "a.siteline")
    plan = siteline.solve(opened, 2)
    assert (plan.cost, doubts(plan), matrix_of(opened).choices) == (pytest.approx(BEST), {}, {"unit": "min"})


def test_trips_of_the_wrong_places_are_noticed():
    assert "costs_unlike_distance" in doubts(siteline.solve(scenario(long(costs=MINUTES[SHUFFLED - 1])), 2))


@pytest.mark.parametrize(
    ("costs", "code"),
    [
        (MINUTES * 60, "absurd_speed"),
        (MINUTES / 60, "absurd_speed"),
        (np.where(MINUTES > 35, 0, MINUTES), "zero_costs"),
    ],
)
def test_a_wrong_unit_or_code_is_noticed_and_its_remedy_mends_it(costs, code):
    remedy = doubts(siteline.solve(scenario(long(costs=costs)), 2))[code].remedies[0]
    plan = siteline.solve(scenario(Source(long(costs=costs), **{remedy.key: remedy.value})), 2)
    assert (plan.cost, doubts(plan).keys() - {"cut_off_served"}) == (pytest.approx(BEST), set())


def test_a_gap_is_a_doubt_only_where_the_places_are_near():
    far, near = (np.where(gap, np.inf, MINUTES) for gap in (MINUTES > 35, MINUTES < 10))
    assert "missing_pairs" not in doubts(siteline.solve(scenario(long(costs=far)), 2))
    assert "missing_pairs" in doubts(siteline.solve(scenario(long(costs=near)), 2))


def test_where_ids_fit_both_ways_the_columns_names_say_which_end_has_the_sites():
    trips = long("AB", "AB", np.array([[0, 1], [9, 0]]), ("facility", "demand", "minutes"))
    plan = siteline.solve(Scenario(pd.DataFrame({"name": ["A", "B"], "people": 1}), matrix=trips), 1, direction="from")
    assert (plan.facilities[0].name, plan.cost) == ("A", 1)


def test_a_file_as_long_as_a_full_sheet_was_probably_cut_off(monkeypatch):
    monkeypatch.setattr("siteline.scenarios.matrix_checks._EXCEL_ROWS", (57,))
    assert "Excel" in doubts(siteline.solve(scenario(long()[:57]), 2))["missing_pairs"].message


def test_existing_sites_and_candidates_that_are_both_numbered_from_1():
    own = scenario(ARCGIS, {"OBJECTID": range(1, 13)}, {"fid": range(1, 6)})
    assert "shared_site_ids" in doubts(siteline.solve(own.replace(existing=places(XY[:2], fid=[1, 2])), 1))


def test_zone_3_is_not_clinic_3():
    costs = MINUTES.copy()
    costs[np.diag_indices(5)] = np.inf
    own = scenario(long(range(1, 13), range(1, 6), costs), {"zone": range(1, 13)}, {"id": range(1, 6)})
    assert siteline.solve(own, 5).cost == pytest.approx(PEOPLE @ costs.min(axis=1))


@pytest.mark.parametrize("longest", [14, 18, 22])
@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_leaving_the_cut_off_equals_enumeration(longest, solver):
    costs = np.where(longest < MINUTES, np.inf, MINUTES)
    filled = np.minimum(costs, costs[np.isfinite(costs)].max())
    best = min(PEOPLE @ filled[:, list(pair)].min(axis=1) for pair in combinations(range(5), 2))
    own = scenario(long(costs=costs))
    closing = own.replace(existing=places(SITE_XY, name=SITES), candidates=None)
    for plan in (
        siteline.solve(one, cut_off="leave", solver=solver, **how)
        for one, how in ((own, {"k": 2}), (closing, {"close": 3}))
    ):
        assert plan.cost + plan.unserved_weight * filled.max() == pytest.approx(best)
        assert plan.lower_bound == pytest.approx(plan.cost)


@pytest.mark.parametrize(
    "options",
    [
        {"capacity": 2500}, {"capacity": 2500, "split": True}, {"objective": "center"}, {"objective": "fair"},
        {"objective": "cover", "radius": 30}, {"pin": [tuple(on_earth(SITE_XY)[0])]}, {"leeway": 5},
        {"solver": "genetic"},
    ],
    ids=str,
)  # fmt: skip
def test_nobody_is_sent_on_a_trip_that_the_matrix_lacks(options):
    costs = np.where(MINUTES > 14, np.inf, MINUTES)
    plan = siteline.solve(scenario(long(costs=costs)), 2, cut_off="leave", **options)
    served, sites = plan.assignment >= 0, np.array([SITES.index(site.name) for site in plan.facilities])
    assert plan.unserved_weight > 0
    assert plan.distances[served] == pytest.approx(costs[served, sites[plan.assignment[served]]])


def test_san_francisco(data):
    demand, matrix, stores = sorted((data / "studies" / "san_francisco").iterdir())
    own = Scenario(demand, weight="POP2000", candidates=stores, matrix=matrix)
    plan = siteline.solve(own, 4)
    assert {site.name for site in plan.facilities} == {"Store_2", "Store_11", "Store_12", "Store_15"}
    assert (round(plan.mean_distance, 2), doubts(plan)) == (2982.13, {})
    assert siteline.solve(own, 4, objective="cover", radius=5000).covered_weight == 875_247
    assert round(siteline.solve(own, 4, objective="center").max_distance, 2) == 7403.06
    assert len(siteline.solve(own, objective="fewest", radius=5000).facilities) == 8


def test_belo_horizonte(data):
    grid, table, matrix = sorted((data / "studies" / "belo_horizonte").iterdir())
    plan = siteline.solve(Scenario(grid, table=table, matrix=matrix), 5, cut_off="leave")
    assert (plan.unit, plan.served_weight + plan.unserved_weight, list(doubts(plan))) == ("min", 941_160, ["unserved"])
    assert plan.mean_distance <= 22.3 and plan.unserved_weight <= 808
