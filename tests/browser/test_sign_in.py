"""A department's server: under a path, behind the nginx of docs/hosting.md, with sign-in."""

import json
import os
import sys
from pathlib import Path

from playwright.sync_api import expect

from siteline_ui.store import projects
from tests.browser.driver import serving, wait_until
from tests.proxy import HEADER, HOST, PASSWORDS, nginx

EARLIER_TOKEN = "0123456789abcdef" * 3


def as_person(name, cookies=()):
    return {
        "http_credentials": {"username": name, "password": PASSWORDS[name]},
        "ignore_https_errors": True,
        "storage_state": {"cookies": list(cookies), "origins": []},
    }


def large_town(path):
    """Three places, and 40 MB of spaces that cost nothing to read."""
    places = {"Mill": (7, 50, 10), "Quay": (7.01, 50, 5), "Hill": (7, 50.01, 2)}
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "people": people},
            "geometry": {"type": "Point", "coordinates": [x, y]},
        }
        for name, (x, y, people) in places.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features})[:-1] + " " * 40_000_000 + "}")
    return path


def test_two_people_one_after_the_other_with_one_browsers_cookie(visit, tmp_path, monkeypatch):
    """A browser caches nothing from a site whose certificate it doubts, so each load of the page is dear."""
    monkeypatch.setenv("SITELINE_HOME", str(tmp_path / "home"))
    earlier = projects.restored(EARLIER_TOKEN)
    earlier.open_example("isfahan-22")
    projects.rename_project(earlier, earlier.project, "Libraries")
    cookies = [{"name": "siteline_visitor", "value": EARLIER_TOKEN, "domain": HOST, "path": "/"}]
    settings = {"SITELINE_USER_HEADER": HEADER, "STREAMLIT_SERVER_BASE_URL_PATH": "siteline"}
    command = [sys.executable, "-P", Path(__file__).with_name("server.py"), "--headless", "--port"]
    with serving(tmp_path, command, env=os.environ | settings) as server, nginx(server) as port:
        site = f"https://{HOST}:{port}/siteline"
        first = visit("?example=isfahan-22&k=1&solver=kmeans", server=site, **as_person("planner1", cookies))
        offer = first.page.get_by_text("This browser has 1 project")
        expect(offer).to_be_visible()
        first.press("No, leave it")
        expect(offer).to_be_hidden()
        expect(first.upload("Demand", large_town(tmp_path / "town.geojson"))).to_contain_text("total weight 17")
        first.press("Done")
        first.solve(outcome="near Mill")
        downloads = []
        first.page.on("download", lambda started: downloads.append(started.url))
        assert first.download("Save").startswith(b"PK")  # made only when it is asked for, unlike the next
        assert b"Quay" in first.download("Who goes where (CSV)")

        # This one also claims to be the first.
        second = visit("plan", server=site, extra_http_headers={HEADER: "planner1"}, **as_person("planner2", cookies))
        expect(second.banner).to_contain_text("Find sites")
        fetch = "(address) => fetch(address).then((answer) => answer.status)"
        assert [one.page.evaluate(fetch, downloads[-1]) for one in (first, second)] == [200, 403]
        second.press("Yes, take it over")
        second.press("Projects")
        expect(second.page.get_by_role("dialog")).to_contain_text("You are signed in as planner2")
        expect(second.page.get_by_label("Project name")).to_have_value("Libraries")
        second.leave()
        first.leave()
        # The work is stored under the name alone, and so comes back in any browser.
        wait_until(lambda: projects.restored("person:planner1").fresh_plan)
        assert projects.restored("person:planner1").fresh_plan.served_weight == 17
