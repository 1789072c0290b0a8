"""Work outlives the server, and belongs to one visitor."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from siteline_ui.store.projects import restored
from tests.browser.driver import serving, wait_until


def test_work_is_on_the_page_again_after_the_server_is_killed(visit, tmp_path, monkeypatch):
    monkeypatch.setenv("SITELINE_HOME", str(tmp_path / "home"))  # to look into the server's store
    (tmp_path / "town.csv").write_text("name,lon,lat,people\nMill,7,50,10\nQuay,7.01,50,5\nHill,7,50.01,2\n")
    with serving(tmp_path) as server:
        visitor = visit(server=server)
        visitor.upload("Demand", tmp_path / "town.csv")
        visitor.press("Done")
        visitor.fill("New facilities (k)", 1)
        visitor.solve(outcome="near Mill")
        visitor.go("Compare")
        visitor.solve("Show me", "Ignoring")
        token = next(one["value"] for one in visitor.page.context.cookies() if one["name"] == "siteline_visitor")
        wait_until(lambda: "distances" in restored(token).results)
        visitor.leave()
    with serving(tmp_path, port=urlsplit(server).port):
        visitor.page.goto(server)
        expect(visitor.banner).to_contain_text("Open 1 facility near Mill")
        expect(visitor.banner).not_to_contain_text("Out of date")
        visitor.go("Compare")
        expect(visitor.banner).to_contain_text("Ignoring the obstacles")
        visitor.go("Plan")
        with visitor.answered():  # a page that reconnects asks to be drawn, since its session may be a new one
            visitor.page.evaluate("reruns.socket.close()")

        stranger = visit(server=server)
        stranger.press("Projects")
        expect(stranger.page.get_by_role("dialog")).to_contain_text("There is none yet")
        stranger.leave()

        visitor.press("Projects")
        visitor.fill("Project name", "Clinics <b>2030</b>")
        visitor.press("Done")
        visitor.choose("Example", "22 points")
        visitor.press("Projects")
        names = visitor.page.get_by_label("Project name")
        expect(names.last).to_have_value("Clinics <b>2030</b>")
        visitor.screenshot("projects")
        visitor.press("Reopen")
        expect(visitor.banner).to_contain_text("near Mill")
        visitor.press("Projects")
        expect(names).to_have_count(2)
        visitor.press("Delete")
        visitor.press("Delete it for good")
        expect(names).to_have_count(1)
        visitor.leave()


def test_with_a_damaged_store_work_goes_on(visit, tmp_path):
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "projects.db").write_bytes(b"not a database" * 100)
    with serving(tmp_path) as server:
        visitor = visit("?example=isfahan-22&solver=kmeans", server=server)
        visitor.solve()
        expect(visitor.page.get_by_test_id("stAlert").first).to_contain_text("The store of projects is damaged")
        visitor.screenshot("damaged-store")
        visitor.leave()
