"""Using the dashboard as a visitor does."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

SCREENSHOTS = Path(__file__).parents[2] / "screenshots"
expect.set_options(timeout=30_000)


class NoBrowserError(Exception):
    pass


@contextmanager
def serving(folder, command=(sys.executable, "-m", "siteline", "--headless", "--port"), env=None, port=None):
    """The server is killed at the end, as in a power cut. Its projects are in the folder."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    log, env = Path(folder) / "server.log", (env or dict(os.environ)) | {"SITELINE_HOME": str(Path(folder, "home"))}
    with log.open("w") as output:
        process = subprocess.Popen([*command, str(port)], cwd=folder, stdout=output, stderr=output, env=env)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(300):
            try:
                direct.open(f"http://localhost:{port}/_stcore/health", timeout=1).close()
                break
            except OSError:
                assert process.poll() is None, log.read_text()
                time.sleep(0.1)
        yield f"http://localhost:{port}"
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


@contextmanager
def chromium():
    """The Chromium on PATH, or else Playwright's own, which is fetched if need be."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        if path is None and not Path(playwright.chromium.executable_path).exists():
            fetch = subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], capture_output=True)
            if fetch.returncode:
                raise NoBrowserError("Chromium is not on PATH and could not be fetched: install it")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


class Visitor:
    def __init__(self, browser, server, path="", *, size=(1366, 768), maps=1, **options):
        self.faults = []
        self.page = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options).new_page()
        self.page.route(lambda url: urlsplit(url).hostname not in ("localhost", None), self._block)
        self.page.on("pageerror", lambda error: self.faults.append(f"script error: {error.stack or error.message}"))
        self.page.goto(f"{server}/{path}")
        self.map(maps - 1)

    def _block(self, route):
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()

    @property
    def banner(self):
        return self.page.locator(".st-key-banner")

    def figure(self, name):
        return self.page.locator(".sl-figures > div", has=self.page.get_by_text(name, exact=True)).locator("dd")

    def map(self, number=0):
        """The frame of a map, once it is drawn."""
        element = self.page.locator('iframe[title*="st_folium"]').nth(number)
        expect(element.content_frame.locator(".sl-canvas")).to_be_visible()
        self.settle()
        return element.element_handle().content_frame()

    def settle(self):
        self.page.wait_for_timeout(250)
        expect(self.page.locator('.stApp[data-test-script-state="notRunning"]')).to_be_attached()

    def press(self, label):
        self.page.get_by_role("button", name=re.compile(rf"(^|\s){re.escape(label)}($|\s+expand)")).last.click(
            delay=120
        )
        self.settle()

    def go(self, title):
        self.page.get_by_role("link", name=title).first.click()
        self.page.wait_for_timeout(250)
        self.settle()

    def fill(self, label, value):
        box = self.page.get_by_label(label, exact=True).locator("visible=true")
        box.fill(str(value))
        box.press("Enter")
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label).locator("visible=true")
        box.click()
        if self.page.get_by_role("dialog").count():  # a file's columns are too many to scroll through
            box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def segment(self, name):
        self.page.get_by_test_id("stButtonGroup").get_by_text(name, exact=True).locator("visible=true").last.click()
        self.settle()

    def unfold(self, title):
        self.page.locator("summary", has_text=title).click()
        self.page.wait_for_timeout(600)

    def upload(self, tab, *paths):
        dialog = self.page.get_by_role("dialog")
        if not dialog.count():
            self.press("Upload")
        dialog.get_by_role("tab", name=tab).click()
        panel = dialog.get_by_role("tabpanel").locator("visible=true")
        panel.locator("input[type=file]").set_input_files(paths)
        expect(panel.get_by_test_id("stAlert").first).to_be_visible()
        self.settle()
        return panel

    def upload_extract(self, path):
        dialog = self.page.get_by_role("dialog")
        if not dialog.count():
            self.press("Upload")
        dialog.get_by_role("tab", name="OpenStreetMap").click()
        dialog.get_by_role("tabpanel").locator("visible=true").locator("input[type=file]").set_input_files(path)
        expect(self.figure("Streets")).to_be_visible()
        self.settle()

    def solve(self, label="Find sites", outcome="average trip"):
        self.press(label)
        expect(self.banner).not_to_contain_text("Out of date", timeout=90_000)
        expect(self.banner).to_contain_text(outcome, timeout=90_000)
        self.settle()

    def download(self, label):
        self.settle()
        if label != "Save":
            self.page.keyboard.press("Escape")  # the menu may still be open
            expect(self.page.get_by_role("button", name=label)).to_be_hidden()
            self.press("Download")
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).click()
        return started.value.path().read_bytes()

    def tool(self, name):
        self.map().get_by_role("button", name=name, exact=True).click()

    def spot(self, x, y, number=0):
        """A place on a map, in pixels from its top left, as a place on the page."""
        # The guarantee's last words can take another line, which moves the map.
        expect(self.page.get_by_text("Checking how much better")).to_have_count(0)
        box = self.map(number).locator("#map_div").bounding_box()
        return box["x"] + x, box["y"] + y

    def pixel(self, x, y, number=0):
        """Where coordinates lie on a map."""
        point = self.map(number).evaluate("([x, y]) => Siteline.map.latLngToContainerPoint([y, x])", [x, y])
        return point["x"], point["y"]

    def click_map(self, *places):
        left, top = self.spot(0, 0)
        for x, y in places:
            self.page.mouse.move(left + x, top + y)
            self.page.mouse.click(left + x, top + y)
            self.page.wait_for_timeout(60)
        self.settle()

    def drag(self, start, end, number=0):
        left, top = self.spot(0, 0, number)
        self.page.mouse.move(left + start[0], top + start[1])
        self.page.mouse.down()
        self.page.mouse.move(left + end[0], top + end[1], steps=6)
        self.page.mouse.up()
        self.settle()

    def played(self, number=0):
        self.map(number).wait_for_function("Siteline.plan && !Siteline.player.playing")

    def leave(self):
        """Before a server stops: a script that is still on its way would otherwise fail."""
        self.page.goto("about:blank")

    def screenshot(self, name):
        SCREENSHOTS.mkdir(exist_ok=True)
        self.page.screenshot(path=SCREENSHOTS / f"{re.sub(r'[^A-Za-z0-9_-]', '_', name)}.png")
