"""A real server and real Chromium. Any request that leaves this machine, or any script error, fails a test."""

import pytest

from tests.browser.driver import NoBrowserError, Visitor, chromium, serving
from tests.helpers import missing


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("anywhere")) as address:
        yield address


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium() as started:
            yield started
    except NoBrowserError as error:
        missing(str(error))


@pytest.fixture
def visit(server, browser, request):
    """Opens a page as a new visitor."""
    visitors = []

    def opened(path="", **options):
        options.setdefault("reduced_motion", "reduce")  # or each plan would first play for some seconds
        visitors.append(Visitor(browser, options.pop("server", server), path, **options))
        return visitors[-1]

    yield opened
    for number, visitor in enumerate(visitors):
        visitor.screenshot(f"{request.node.name}-{number}")
        visitor.page.context.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []
