"""The report, as a council reads it. Its figures are held to cases that were worked by hand."""

import re
from dataclasses import replace
from datetime import date
from html import unescape

import numpy as np
import pytest
import shapely

import siteline
from siteline.api.files import checked_pair
from siteline.files.source import Upload
from siteline.model import MILES, Remedy, shown_in, warning
from siteline.reports import headline, report_page
from siteline.reports.effects import plan_effects
from siteline.reports.first_page import key_figures
from siteline.studies.opening import open_project
from tests.helpers import ROOT, by_matrix, on_earth, planar, points, shapes


def on_a_road(places, weights=1, **columns):
    return points([(x, 0) for x in places], weights, **columns)


def sites(places, **columns):
    return on_a_road(places, **columns).drop(columns="weight")


def report(scenario, plan):
    return report_page(*checked_pair(scenario, plan)).decode()


def words(html):
    return " ".join(unescape(re.sub("<style.*?</style>|<[^>]+>", " ", html, flags=re.DOTALL)).split())


def rows(html):
    """Each table row's cells, by its first."""
    cells = (list(map(words, re.findall("<t[hd].*?</t[hd]>", row))) for row in re.findall("(?s)<tr>.*?</tr>", html))
    return {first: rest for first, *rest in cells}


def close_ups(page):
    return {words(re.search("<h3>.*?</h3>", own)[0]): own for own in re.findall("(?s)<article.*?</article>", page)}


def figures(plan):
    return [(figure.label, figure.value, figure.beside) for figure in key_figures(plan)]


@pytest.fixture(scope="module")
def road():
    """West closes and East opens. Trips go from 0, 2, 1, 6 and 10 to 10, 8, 1, 2 and 2."""
    names = ["Ash", "Birch", "Cedar", "Dale", "Elm"]
    demand = on_a_road([0, 2, 9, 16, 20], [10, 20, 30, 40, 50], name=names, children=[1, 4, 0, 10, 5])
    existing = sites([0, 10], name=["West", "Middle"], locked=["no", "yes"])
    town = siteline.Scenario(
        demand.rename(columns={"weight": "population"}),
        existing=existing,
        candidates=sites([18], name=["East"]),
        groups="children",
        crs="planar",
    )
    plan = siteline.solve(town, 1, close=1, radius=5)
    return town, plan, report(town, plan)


def test_the_first_page_has_the_decision_and_the_appendix_what_stays(road):
    _, plan, page = road
    first, rest = page.split("<h2>Who gains and who loses</h2>")
    assert headline(plan) in words(first) and f'datetime="{date.today()}"' in first and 'class="map"' in first
    assert figures(plan) == [
        ("Average trip", "3.1 units", "Today: 5.4 units"),  # 470 and 810 over 150 people
        ("People who lose", "30", "20% of all"),
        ("People who gain", "90", "60% of all"),
    ]
    body, appendix = rest.split("<h2>Appendix</h2>")
    assert "E2" not in rows(body) and rows(appendix)["E2"][0] == "Middle"
    assert all(title in appendix and title not in body for title in ("Assumptions", "how they were read"))


def test_gains_and_losses_by_site(road):
    table = rows(road[2])
    assert table["West closes"] == ["0", "", "30", "7.33"]
    assert table["East opens"] == ["90", "6.22", "0", ""]
    assert table["The whole plan"] == ["90", "6.22", "30", "7.33"]


def test_a_close_up_says_how_many_how_much_and_where(road):
    west, east = close_ups(road[2]).values()
    assert (
        "East takes its place. Today it serves 30 people. Who loses. For 30 people, the average trip rises from 1.3 "
        "units to 8.7 units. It puts 30 people beyond 5 units. They are in or near Birch (20) and Ash (10). They go "
        "to Middle."
    ) in words(west)
    assert "falls from 8.2 units to 2 units. It puts 90 people within 5 units" in words(east)
    assert (rows(west)["children"], rows(east)["children"]) == (["5", "6.8"], ["15", "5.33"])
    assert 'class="loss"' in west and 'class="gain"' not in west and 'class="gain"' in east


def test_a_place_that_is_freed_is_a_knock_on_change():
    """The first home leaves Near for the new site, so the second no longer has to go to Far."""
    town = planar([(-1, 0), (2, 0)], 10, existing=sites([0, 10], name=["Near", "Far"]), candidates=sites([-1]))
    table = rows(report(town, siteline.solve(town, 1, capacity=10)))
    assert [table[name][:2] for name in ("Candidate 1 opens", "Knock-on changes", "The whole plan")] == [
        ["10", "1"], ["10", "6"], ["20", "3.5"],
    ]  # fmt: skip


def test_only_the_part_of_a_split_point_that_moves_gains():
    town = planar([(1, 0)], 30, existing=sites([0, 10], capacity=[10, 99]), candidates=sites([3], capacity=[15]))
    assert rows(report(town, siteline.solve(town, 1, split=True)))["Candidate 1 opens"] == ["15", "7", "0"]


def test_those_who_lose_their_only_facility_are_counted_apart():
    existing = sites([0, 10], name=["Old", "Kept"], capacity=[5, 7], locked=["no", "yes"])
    town = planar([(0, 0), (9, 0)], [5, 7], existing=existing)
    plan = siteline.solve(town, close=1)
    page = report(town, plan)
    assert rows(page)["Old closes"] == ["0", "5", "5"] and "It leaves 5 people with no facility" in page
    assert ("People with no facility", "5", "Today: 0") in figures(plan)


@pytest.mark.parametrize("asked", [{}, {"capacity": 130}, {"capacity": 110, "split": True}])
@pytest.mark.parametrize("seed", range(3))
def test_the_parts_add_up_to_the_plans_own_totals(seed, asked):
    random = np.random.default_rng(seed)
    old, new = (points(random.uniform(0, 9, (4, 2))).drop(columns="weight") for _ in range(2))
    town = planar(random.uniform(0, 9, (14, 2)), random.integers(10, 40, 14), existing=old, candidates=new)
    problem, plan = checked_pair(town, siteline.solve(town, 2, close=2, **asked))
    effects = plan_effects(problem, plan)
    parts = [*(own.people for own in effects.each), effects.knock_on]
    assert sum(own.weight_of(own.extra < 0) for own in parts) == pytest.approx(plan.today["shorter_weight"])
    assert sum(own.weight_of(own.extra > 0) for own in parts) == pytest.approx(plan.today["longer_weight"])
    assert sum(own.extra_cost for own in parts) == pytest.approx(plan.cost - plan.today["cost"])
    assert asked or not len(effects.knock_on.rows)


def test_todays_recorded_trips_decide_over_a_second_allocation(road):
    """As if a search had sent Birch to Middle today: it then loses nothing when West closes."""
    town, plan, _ = road
    west = plan_effects(*checked_pair(town, replace(plan, today_distances=np.array([0.0, 8, 1, 6, 10])))).each[0]
    assert (west.load_today, west.people.rows.tolist()) == (10, [0])


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"k": 1, "objective": "center"}, ("Longest trip", "2 units", "Today: 10 units")),
        ({"k": 1, "objective": "cover", "radius": 5}, ("Within 5 units", "100%", "Today: 40%")),
        ({"k": 1, "objective": "backup", "radius": 5, "busy": 0.5}, ("Find one free", "50%", "Today: 20%")),
        ({"objective": "fewest", "radius": 5}, ("New facilities", "1", "")),
        ({"budget": 9, "fixed_cost": 7}, ("Spent", "7", "Of a budget of 9")),
    ],
)
def test_the_figures_follow_the_question(road, asked, expected):
    found = figures(siteline.solve(road[0], **asked))
    assert len(found) == 3 and expected in found[:2]


def test_the_report_names_no_flag_of_the_command(road):
    town, plan, _ = road
    doubt = warning("doubt", "It may be in hours. Name the unit.", Remedy("unit", "h", role="matrix"))
    page = words(report(town, replace(plan, notices=(doubt,))))
    assert "It may be in hours. Name the unit." in page and "--" not in page


def test_warnings_are_on_the_first_page_and_all_of_them_in_the_appendix(road):
    town, plan, page = road
    assert "Before you decide" not in page
    doubts = tuple(warning("doubt", f"Doubt {number} is " + "very " * 60 + "real.") for number in range(9))
    first, appendix = report(town, replace(plan, notices=doubts)).split("<h2>Appendix</h2>")
    assert "Doubt 0 is very" in first and "real." not in first and 'href="#warnings"' in first
    assert all(doubt.text in appendix for doubt in doubts)


def test_a_close_up_names_the_streets_and_measures_in_the_readers_units():
    lines = shapely.linestrings([[(-900, 200), (900, 200)], [(300, -900), (300, 900)]])
    homes = shapes(*on_earth(shapely.multipoints([(-800, 200), (300, 800), (300, -800), (9000, 0)])).geoms)
    town = siteline.Scenario(
        homes,
        streets=shapes(*map(on_earth, lines), name=["Mill Road", "High Street"]),
        existing=homes.iloc[3:],
        candidates=shapes(on_earth(shapely.Point(0, 0))),
    )
    page = report(town, shown_in(siteline.solve(town, 1, distance="euclidean", radius=1.609344), MILES))
    (own,) = close_ups(page).values()
    assert set(re.findall('"street-name".*?>(.*?)<', own)) == {"Mill Road", "High Street"}
    assert "within 1 mi" in own and not re.search(r"\bkm\b|\d m\b", words(page))
    # On the overview the two facilities are 9 km apart, which says what its scale bar should measure.
    stays, opens = (float(re.search(rf'#{kind}" transform="translate\((\S+)', page)[1]) for kind in ("stays", "opens"))
    miles, pixels = (float(re.search(part, page)[1]) for part in (r'"scale".*?>(\S+) mi<', r"v6h(\d+)"))
    assert pixels / (stays - opens) * 9 == pytest.approx(miles * 1.609344, rel=0.02)


def test_the_overview_names_a_site_that_has_no_name_after_the_facility_that_moves_there(road):
    town, _, named = road
    town = town.replace(candidates=None)
    nameless = report(town, siteline.solve(town, 1, close=1))
    assert "Moves here: West" in nameless.split("<figcaption>")[0] and "Moves here" not in named


def test_the_few_who_lose_show_among_many_points():
    homes = np.vstack([np.random.default_rng(0).uniform(0, 90, (6_000, 2)), [(400, 0)], [(1, 1)]])
    town = planar(homes, existing=sites([45, 400], locked=["yes", "no"]))
    overview = report(town, siteline.solve(town, close=1, distance="euclidean")).split("<figcaption>")[0]
    assert 'class="loss"' in overview and overview.count("<circle") < 3_000


def test_people_in_many_small_places_are_located_by_their_middle():
    town = planar([(x, 0) for x in range(41)], candidates=sites([0]))
    assert "spread over many places, with their middle near Point 21." in report(town, siteline.solve(town, 1))


def test_of_very_many_sites_the_largest_get_close_ups_and_the_table_has_all(monkeypatch):
    monkeypatch.setattr("siteline.reports.report._MOST_CLOSE_UPS", 2)
    town = by_matrix([5, 1, 9], 9 - 8 * np.eye(3))
    page = report(town, siteline.solve(town, 3))
    assert list(close_ups(page)) == ["site0 opens", "site2 opens"] and rows(page)["2"][0] == "site1"
    assert "the 2 of the 3 sites" in page and "<use" not in page


def test_headings_come_in_order_and_maps_and_tables_are_labelled(road):
    page = road[2]
    levels = list(map(int, re.findall(r"<h(\d)", page)))
    assert levels.count(1) == levels[0] == 1 and max(np.diff(levels)) == 1
    assert all(re.search('aria-hidden="true"|role="img" aria-label="[^"]', tag) for tag in re.findall("<svg.*?>", page))
    assert all("scope=" in tag for tag in re.findall(r"<th\b.*?>", page))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_plan_from_an_earlier_file_has_a_report(version):
    path = ROOT / "tests" / "samples" / f"version-{version}.siteline"
    project = open_project(Upload(path.name, path.read_bytes()))
    case = project.solved or project.current
    changed = len(case.plan.closed) + sum(not site.existing for site in case.plan.facilities)
    assert len(close_ups(report(case.scenario, case.plan))) == changed > 0
