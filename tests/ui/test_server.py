"""A real server, with no browser: it calls no outside host, and works behind the documented nginx."""

import http.client
import os
import queue
import signal
import socket
import ssl
import subprocess
import sys
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from streamlit import cli_util, config, net_util
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from siteline_ui import registry
from siteline_ui.server import starting
from siteline_ui.store import projects
from tests.browser.driver import free_port, serving
from tests.helpers import ROOT, awaited
from tests.proxy import HEADER, HOST, nginx, signed_in

# Every call out of the process is refused before it is made, and leaves a line in the log.
STREAMLIT_WITH_NO_WAY_OUT = """
import runpy, sys
def refuse(event, details):
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        print("CALL", event, details, flush=True)
        raise OSError("refused")
sys.addaudithook(refuse)
runpy.run_module("streamlit", run_name="__main__")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def server(folder):
    """Headless and on all addresses, which is when Streamlit looks up the machine's own."""
    flags = ["--server.address", "0.0.0.0", "--server.headless", "true", "--server.port"]
    command = [sys.executable, "-c", STREAMLIT_WITH_NO_WAY_OUT, "run", ROOT / "app.py", *flags]
    with serving(folder, command, env=os.environ | {"SITELINE_USER_HEADER": HEADER}) as address:
        yield address


def plain(server):
    return socket.create_connection(("127.0.0.1", urlsplit(server).port))


def encrypted(port):
    """The certificate is the test's own."""
    return ssl._create_unverified_context().wrap_socket(socket.create_connection(("127.0.0.1", port)))


def status(connection, path, headers, method="GET"):
    with closing(http.client.HTTPConnection(HOST)) as client:
        client.sock = connection
        client.request(method, path, headers=headers)
        return client.getresponse().status


def handshake(connection, headers, origin=f"https://{HOST}:8443"):
    try:
        with connect(f"ws://{HOST}:8443/_stcore/stream", sock=connection, origin=origin, additional_headers=headers):
            return 101
    except InvalidStatus as refusal:
        return refusal.response.status_code


def test_neither_the_start_nor_a_websocket_from_a_foreign_origin_calls_out(server, folder):
    assert handshake(plain(server), {HEADER: "planner1"}, origin="https://elsewhere.test") == 403
    log = (folder / "server.log").read_text()
    assert "disallowed Origin" in log and "CALL" not in log
    assert f"URL: {server}\n" in log and f"can send {HEADER} and pass for anyone" in log


def test_a_request_round_the_proxy_is_refused(server):
    assert (status(plain(server), "/", {}), handshake(plain(server), {})) == (403, 403)


def test_a_page_that_reconnects_as_someone_else_gets_a_new_session(server):
    def session_of(person, *resumed):
        options = {"additional_headers": {HEADER: person}, "subprotocols": ["streamlit", "xsrf", *resumed]}
        with connect(f"ws://{HOST}/_stcore/stream", sock=plain(server), max_queue=None, **options) as page:
            page.send(BackMsg(rerun_script={"page_name": "learn"}).SerializeToString())
            return next(filter(None, (ForwardMsg.FromString(one).new_session.initialize.session_id for one in page)))

    session = session_of("planner1")
    assert session_of("planner2", session) != session
    assert session_of("planner1", session) == session


def test_the_documented_nginx_at_the_root(server):
    own_header = {HEADER: "planner2"}
    with nginx(server) as port:
        assert (status(encrypted(port), "/", own_header), handshake(encrypted(port), own_header)) == (401, 401)
        # Siteline would refuse the header if nginx passed it on beside its own.
        person = signed_in("planner1") | own_header
        assert (status(encrypted(port), "/compare", person), handshake(encrypted(port), person)) == (200, 101)
        # nginx judges a body by its declared length. One that it lets through is refused for want of a session.
        for megabytes, expected in ((201, 403), (300, 413)):
            declared = person | {"Content-Length": str(megabytes * 2**20)}
            assert status(encrypted(port), "/_stcore/upload_file/s/f", declared, "PUT") == expected


@pytest.fixture
def start_and_stop(monkeypatch):
    """In this process, with no port."""
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, pytest.fail)
    monkeypatch.setattr(cli_util, "open_browser", lambda url: None)

    async def live():
        async with starting.lifespan(None):
            pass

    return lambda: awaited(live())


@pytest.mark.parametrize(
    ("address", "path", "url"),
    [("localhost", "", "localhost:8600"), ("0.0.0.0", "/a/b/", "localhost:8600/a/b"), ("::1", "", "[::1]:8600")],
)
def test_unless_it_is_headless_the_server_opens_a_browser(start_and_stop, monkeypatch, address, path, url):
    options = {"server.headless": False, "server.address": address, "server.baseUrlPath": path}
    options |= {"browser.serverPort": 8600}
    monkeypatch.setattr("streamlit.get_option", lambda key: options.get(key, config.get_option(key)))
    opened = queue.Queue()
    monkeypatch.setattr(cli_util, "open_browser", opened.put)
    start_and_stop()
    assert opened.get(timeout=60) == f"http://{url}"


def test_the_last_change_is_saved_as_the_server_stops(start_and_stop):
    registry.workspace_for("last one in").ask(k=7)
    start_and_stop()
    assert projects.restored("last one in").request.k == 7


def test_a_setting_that_would_be_ignored_is_named_at_the_start(start_and_stop, monkeypatch, capsys):
    monkeypatch.setenv("SITELINE_KEEP_DAYS", "30d")
    monkeypatch.setenv("SITELINE_MEMORY_MB", "4000")
    start_and_stop()
    said = capsys.readouterr().err
    assert "SITELINE_KEEP_DAYS is ignored, as '30d'" in said and "MEMORY" not in said


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl+C to a whole console")
def test_ctrl_c_ends_streamlit_run_as_a_success():
    flags = ["--server.headless", "true", "--server.port", str(free_port())]
    command = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            assert any("Press Ctrl+C" in line for line in server.stdout)
            server.send_signal(signal.SIGINT)
            assert server.wait(120) == 0 and "Aborted" not in server.stdout.read()
        finally:
            server.kill()
