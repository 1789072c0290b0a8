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
# Milliseconds. Only a test that fails waits this long, so it allows for kernels that compile on a busy machine.
PATIENCE = 180_000
expect.set_options(timeout=PATIENCE)
# The headless shell is the same Chromium without the window, whose toolbars each visitor would draw unseen.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
# No other host can be reached. Playwright's routing could do that too, but holds up each request and stops caching.
# Names that end in .test are this machine, for tests that need a second site.
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost",
]


class NoBrowserError(Exception):
    pass


def wait_until(condition):
    """For what happens outside the page."""
    deadline = time.monotonic() + PATIENCE / 1000
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _is_up(address):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        direct.open(f"{address}/_stcore/health", timeout=10).close()
    except OSError:
        return False
    return True


@contextmanager
def serving(folder, command=(sys.executable, "-m", "siteline", "--headless", "--port"), env=None, port=None):
    """The server is killed at the end, as in a power cut. Its projects are in the folder."""
    port = port or free_port()
    log, env = Path(folder) / "server.log", (env or dict(os.environ)) | {"SITELINE_HOME": str(Path(folder, "home"))}
    address = f"http://localhost:{port}/{env.get('STREAMLIT_SERVER_BASE_URL_PATH', '')}".rstrip("/")
    with log.open("w") as output:
        process = subprocess.Popen([*command, str(port)], cwd=folder, stdout=output, stderr=output, env=env)
    try:
        wait_until(lambda: process.poll() is not None or _is_up(address))
        assert process.poll() is None, log.read_text()
        yield address
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


@contextmanager
def chromium():
    """The Chromium on PATH, or else Playwright's own, which is fetched if need be."""
    path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    with sync_playwright() as playwright:
        if path is None and not Path(playwright.chromium.executable_path).exists():
            fetch = subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], capture_output=True)
            if fetch.returncode:
                raise NoBrowserError("Chromium is not on PATH and could not be fetched: install it")
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        yield browser
        browser.close()


def new_tab(browser, size=(1366, 768), script="", **options):
    """In a browser profile of its own. `script` runs before those of each page."""
    page = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options).new_page()
    page.set_default_timeout(PATIENCE)
    page.add_init_script(Path(__file__).with_name("reruns.js").read_text() + script)
    return page


class Visitor:
    def __init__(self, browser, server, path="", *, maps=1, tab=None, **options):
        self.faults = []
        self.page = tab or new_tab(browser, **options)
        self.page.on("request", self._note_outside)
        self.page.on("pageerror", self._note_error)
        self.page.goto(f"{server}/{path}")
        self.map(maps - 1)

    def _note_error(self, error):
        self.faults.append(f"script error: {error.stack or error.message}")

    def _note_outside(self, request):
        if (host := urlsplit(request.url).hostname) not in ("localhost", None) and not host.endswith(".test"):
            self.faults.append(f"outside request: {request.url}")

    @property
    def banner(self):
        return self.page.locator(".st-key-banner")

    def figure(self, name):
        return self.page.locator(".sl-figures > div", has=self.page.get_by_text(name, exact=True)).locator("dd")

    def map(self, number=0):
        """The frame of a map, once it is drawn."""
        element = self.page.locator('iframe[src*="st_folium"]').nth(number)
        expect(element.content_frame.locator(".sl-canvas")).to_be_visible()
        self.settle()
        return element.element_handle().content_frame()

    def settle(self):
        """Until the server has answered all that the visitor has done, and the answer is drawn."""
        self.page.wait_for_function("reruns.settled()")

    @contextmanager
    def answered(self):
        """Around the use of a widget that waits a moment before it tells the server, as sliders and tables do."""
        before = self.page.evaluate("reruns.asked")
        yield
        self.page.wait_for_function("(before) => reruns.asked > before", arg=before)
        self.settle()

    def press(self, label):
        self.page.get_by_role("button", name=re.compile(rf"(^|\s){re.escape(label)}($|\s+expand)")).last.click(
            delay=120
        )
        self.settle()

    def go(self, title):
        self.page.get_by_role("link", name=title).first.click()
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
        self.settle()
        self.page.wait_for_function("!document.getAnimations().some((one) => one.effect.target.matches('details'))")

    def drop(self, *paths):
        """Until each has its line in the upload dialog, and all have been read and checked."""
        dialog = self.page.get_by_role("dialog")
        if not dialog.count():
            self.press("Upload")
        zone = dialog.locator('[class*="st-key-dropzone"]')
        used = re.search(r"st-key-dropzone\S*", zone.get_attribute("class"))[0]
        zone.locator("input[type=file]").set_input_files(paths)
        expect(dialog.locator(f".{used}")).to_have_count(0)  # the server has the files, and has drawn an empty one
        self.settle()
        return dialog

    def line_of(self, name):
        """A file's line in the upload dialog."""
        own = self.page.get_by_role("combobox", name="Role of " + re.sub(r"[\W_]+", " ", name))
        return self.page.locator('[class*="st-key-file-"]', has=own).first

    def upload(self, role, *paths):
        """The first file gets the role that has these words in its title, whatever was proposed, and is used."""
        dialog, line = self.drop(*paths), self.line_of(Path(paths[0]).name)
        box = line.get_by_role("combobox").first
        if role.lower() not in box.input_value().lower():
            box.click()
            box.fill(role)
            with self.answered():
                self.page.get_by_role("option", name=role).first.click()
        if (instead := line.get_by_role("button", name="Use this one")).count():
            with self.answered():
                instead.click()
        return dialog

    def upload_extract(self, path):
        expect(self.upload("OpenStreetMap", path)).to_contain_text("OpenStreetMap contributors")
        self.press("Done")
        expect(self.figure("Streets")).to_be_visible()
        self.settle()

    def unfold_file(self, name):
        line = self.line_of(name)
        with self.answered():
            line.locator("summary").click()
        expect(line.locator("details")).to_have_attribute("open", "")
        self.page.wait_for_function("!document.getAnimations().some((one) => one.effect.target.matches('details'))")

    def solve(self, label="Find sites", outcome="average trip"):
        self.press(label)
        expect(self.banner).not_to_contain_text("Out of date")
        expect(self.banner).to_contain_text(outcome)
        self.guaranteed()

    def guaranteed(self):
        """When the guarantee ends the page is drawn again, which would close a menu or a list that is open."""
        expect(self.page.get_by_text("Checking whether a better plan exists…")).to_have_count(0)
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
        """By its whole name, such as "Add a bridge", in whichever menu it is."""
        frame = self.map()
        tool = frame.get_by_label(name, exact=True)
        expect(tool).to_be_attached()
        for menu in frame.locator(".sl-group", has=tool).get_by_role("button").all():
            menu.click()
        tool.click()

    def map_box(self, number=0):
        return self.map(number).locator("#map_div").bounding_box()

    def keys(self, *names):
        """Each name may hold several keys, with spaces between."""
        for key in " ".join(names).split():
            self.page.keyboard.press(key)
        self.settle()

    def spot(self, x, y, number=0):
        """A place on a map, in pixels from its top left, as a place on the page."""
        box = self.map_box(number)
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
            self.page.evaluate("reruns.drawn()")
        self.settle()

    def drag(self, start, end, number=0):
        left, top = self.spot(0, 0, number)
        self.page.mouse.move(left + start[0], top + start[1])
        self.page.mouse.down()
        self.page.mouse.move(left + end[0], top + end[1], steps=6)
        self.page.mouse.up()
        self.settle()

    def played(self, number=0):
        self.map(number).wait_for_function("Siteline.plan && !Siteline.plan.live && !Siteline.player.playing")

    def leave(self):
        """Before a server stops: a script that is still on its way would otherwise fail."""
        self.page.goto("about:blank")

    def screenshot(self, name):
        SCREENSHOTS.mkdir(exist_ok=True)
        self.page.screenshot(path=SCREENSHOTS / f"{re.sub(r'[^A-Za-z0-9_-]', '_', name)}.png")
