"""A real server and real Chromium. Any request that leaves this machine, or any script error, fails a test."""

import os
import sys
from pathlib import Path

import pytest

from tests.browser.driver import NoBrowserError, Visitor, chromium, new_tab, serving
from tests.helpers import missing
from tests.overpass import stand_in


@pytest.fixture(scope="session")
def overpass():
    with stand_in() as started:
        yield started


@pytest.fixture(scope="session")
def server(tmp_path_factory, overpass):
    """Shared by all tests that are not about starting or stopping one, since a start costs as much as a test."""
    hosts = {
        "SITELINE_OVERPASS_URL": overpass.url,
        "no_proxy": "127.0.0.1",
        "SITELINE_TILE_URL": "/own-tiles/{z}/{x}/{y}.png",
    }
    command = [sys.executable, "-P", Path(__file__).with_name("server.py"), "--headless", "--port"]
    with serving(tmp_path_factory.mktemp("anywhere"), command, env=os.environ | hosts) as address:
        yield address


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium() as started:
            yield started
    except NoBrowserError as error:
        missing(str(error))


@pytest.fixture(scope="session")
def spare_tabs():
    """A tab that has shown the dashboard keeps its scripts compiled, which halves the work of loading it again."""
    return []


def forget_visitor(tab, server):
    tab.goto(f"{server}/_stcore/health")  # the dashboard's origin, with none of its scripts
    tab.evaluate("localStorage.clear(), sessionStorage.clear()")
    tab.context.clear_cookies()
    tab.mouse.move(0, 0)
    tab.emulate_media(color_scheme="light")


@pytest.fixture
def visit(browser, spare_tabs, request):
    """Opens a page as a new visitor. With any option of `new_tab`, or another `server`, the tab is new too."""
    visitors, shared, failed_before = [], {}, request.session.testsfailed

    def opened(path="", maps=1, server=None, reduced_motion="reduce", **options):
        """Unless motion is reduced, each plan first plays for some seconds."""
        address = server or request.getfixturevalue("server")
        if options or server:
            tab = new_tab(browser, **options)
        else:
            tab = spare_tabs.pop() if spare_tabs else new_tab(browser)
            shared[tab] = address
        tab.emulate_media(reduced_motion=reduced_motion)
        visitors.append(Visitor(browser, address, path, maps=maps, tab=tab))
        return visitors[-1]

    yield opened
    faults = [fault for visitor in visitors for fault in visitor.faults]
    failed = request.session.testsfailed > failed_before or bool(faults)
    for number, visitor in enumerate(visitors):
        if failed or request.config.getoption("screenshots"):
            visitor.screenshot(f"{request.node.name}-{number}")
        if visitor.page in shared and not failed:
            forget_visitor(visitor.page, shared[visitor.page])
            spare_tabs.append(visitor.page)
        else:
            visitor.page.context.close()
    assert faults == []
