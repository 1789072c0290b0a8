"""The cookie and the sign-in header, with the gate in front of an app that only answers."""

from http.cookies import SimpleCookie
from types import SimpleNamespace

import pytest
from starlette.datastructures import Headers
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from siteline_ui.server import gate
from siteline_ui.server.identity import COOKIE, identify
from siteline_ui.server.presence import present
from tests.helpers import awaited

OLD, OTHER = "0123456789abcdef" * 3, "f" * 48
STREAM = "/_stcore/stream"


class Server:
    def __init__(self):
        self.gate = gate.Gate(self._app)

    async def _app(self, scope, receive, send):
        self.seen, self.present = Headers(scope=scope), present()
        await send({"type": "websocket.accept" if scope["type"] == "websocket" else "http.response.start"})
        for message in self.tells:
            await send({"type": "websocket.send", "bytes": message.SerializeToString()})

    def ask(self, path, *headers, scheme="http", query="", tells=()):
        """`seen` holds the headers that reached the app, and is None for a request that was refused."""
        self.seen, self.tells, sent = None, tells, []

        async def send(message):
            sent.append(message)

        raw = [(name.encode(), value if isinstance(value, bytes) else value.encode()) for name, value in headers]
        scope = {"type": "websocket" if path.endswith(STREAM) else "http", "scheme": scheme, "path": path}
        awaited(self.gate(scope | {"headers": raw, "query_string": query.encode()}, None, send))
        answer, cookies = Headers(raw=list(sent[0].get("headers", []))), SimpleCookie()
        for line in answer.getlist("set-cookie"):
            cookies.load(line)
        identity = self.seen and identify(self.seen.getlist)
        return SimpleNamespace(seen=self.seen, identity=identity, cookies=cookies, headers=answer, sent=sent)


class Jar(dict):
    """A browser's cookies, the oldest first."""

    def take(self, answer):
        self.update({name: one.value for name, one in answer.cookies.items()})
        for name in [name for name, one in answer.cookies.items() if one["max-age"] == "0"]:
            del self[name]

    @property
    def header(self):
        return "cookie", "; ".join(f"{name}={value}" for name, value in self.items())


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("SITELINE_USER_HEADER", raising=False)
    return Server()


@pytest.fixture
def proxied(server, monkeypatch):
    monkeypatch.setenv("SITELINE_USER_HEADER", "X-User")
    return server


def new_session(session):
    return ForwardMsg(new_session={"initialize": {"session_id": session}})


@pytest.mark.parametrize("path", ["/", "/compare", "/_stcore/health", STREAM])
def test_a_cookie_of_an_earlier_release_is_renewed_as_it_is(server, path):
    answer = server.ask(path, ("cookie", f"theme=dark; {COOKIE}={OLD}"))
    assert answer.identity.token == OLD
    assert answer.headers.getlist("set-cookie") == [f"{COOKIE}={OLD}; Path=/; Max-Age=34560000; HttpOnly; SameSite=Lax"]


@pytest.mark.parametrize("path", ["/static/js/index.js", "/favicon.png", "/component/assets/map.js"])
def test_no_cookie_goes_with_a_file_that_a_proxy_may_cache(server, path):
    assert not server.ask(path, ("cookie", f"{COOKIE}={OLD}")).cookies


@pytest.mark.parametrize("value", ["", "short", OLD + "0", "person:planner1", OLD.upper()])
def test_a_cookie_that_is_no_token_names_nobody(server, value):
    assert server.ask(STREAM, ("cookie", f"{COOKIE}={value}")).identity.token == ""


def test_behind_https_the_cookie_is_secure_and_under_a_path_it_stays_there(server, monkeypatch):
    monkeypatch.setattr(gate, "base_path", lambda: "/siteline")
    both = ("cookie", f"{COOKIE}={OLD}; {COOKIE}={OTHER}")  # the second is of another Siteline, at the root
    direct = server.ask("/siteline", both, scheme="https")
    for answer in (direct, server.ask("/siteline/risk", both, ("x-forwarded-proto", "https"))):
        cookie = answer.cookies[COOKIE]
        assert (cookie.value, cookie["path"], cookie["secure"]) == (OLD, "/siteline", True)


@pytest.mark.parametrize("order", ["A B a b", "A B b a", "A a B b", "B b A a", "B A a b"])
def test_two_first_tabs_end_with_one_identity_whichever_answer_comes_late(server, order):
    """Both pages were asked for with no cookie. At "A" the page of a tab arrives, and at "a" that tab connects."""
    jar, pages, tokens = Jar(), {"A": server.ask("/"), "B": server.ask("/compare")}, set()
    for step in [*order.split(), "a later visit"]:
        answer = pages.get(step) or server.ask(STREAM, jar.header)
        jar.take(answer)
        tokens |= {answer.identity.token} if step not in pages else set()
    assert [*tokens] == [jar[COOKIE]] == [*jar.values()]


def test_the_header_is_not_trusted_unless_the_host_names_it(server):
    answer = server.ask(STREAM, ("x-user", "planner1"), ("cookie", f"{COOKIE}={OLD}"))
    assert (answer.identity.person, answer.identity.token) == ("", OLD)


@pytest.mark.parametrize("names", [[], [""], ["  "], ["(null)"], ["planner1", "planner2"], ["planner1", "planner1"]])
def test_a_request_that_does_not_name_one_person_is_refused(proxied, names):
    headers = [("cookie", f"{COOKIE}={OLD}"), *(("x-user", name) for name in names)]
    for path in ("/", "/plan", "/media/a1.csv", "/_stcore/upload_file/s/f", "/media/_stcore/health"):
        answer = proxied.ask(path, *headers)
        assert (answer.seen, answer.sent[0]["status"]) == (None, 403)
        assert b"X-User" in answer.sent[1]["body"]
    assert proxied.ask(STREAM, *headers).sent == [{"type": "websocket.close"}]
    assert proxied.ask("/_stcore/health", *headers).seen


def test_projects_go_by_the_name_alone_and_a_name_is_never_a_browsers_token(proxied):
    def token(name, cookie):
        return proxied.ask(STREAM, ("x-user", name), ("cookie", f"{COOKIE}={cookie}")).identity.token

    assert token("planner1", OLD) == token("planner1", OTHER) == token("planner1", "")
    assert len({token("planner1", OLD), token("planner2", OLD), token(OLD, OLD), OLD}) == 4
    for encoding in ("utf-8", "latin-1"):
        assert proxied.ask("/", ("x-user", "Bürgerbüro".encode(encoding))).identity.person == "Bürgerbüro"


@pytest.mark.parametrize(
    ("mode", "own", "other"),
    [
        ("proxied", ("x-user", "planner1"), ("x-user", "planner2")),
        ("server", ("cookie", f"{COOKIE}={OLD}"), ("cookie", f"{COOKIE}={OTHER}")),
    ],
)
def test_only_its_own_visitor_resumes_a_session(request, mode, own, other):
    server, resume = request.getfixturevalue(mode), ("sec-websocket-protocol", "streamlit, xsrf, s-1")
    server.ask(STREAM, own, tells=[new_session("s-1")])
    assert server.ask(STREAM, other, resume).seen[resume[0]] == "streamlit, xsrf"
    assert server.ask(STREAM, own, resume).seen[resume[0]] == resume[1]


def test_downloads_and_uploads_are_for_the_person_who_was_offered_them(proxied):
    own, other = ("x-user", "planner1"), ("x-user", "planner2")
    button = ForwardMsg(delta={"new_element": {"download_button": {"url": "/media/a1.csv"}}})
    deferred = ForwardMsg(backend_operation_response={"deferred_file": {"url": "/media/b2.bin"}})
    typed = ForwardMsg(delta={"new_element": {"text_input": {"value": "/media/a1.csv"}}})
    proxied.ask(STREAM, own, tells=[new_session("s-1"), button, deferred])
    proxied.ask(STREAM, other, tells=[new_session("s-2"), typed])
    for path in ("/media/a1.csv", "/media/b2.bin", "/_stcore/upload_file/s-1/f"):
        answer = proxied.ask(path, own)
        assert answer.seen and answer.headers["cache-control"] == "no-store"
        assert proxied.ask(path, other).sent[0]["status"] == 403


def test_old_grants_make_room_but_not_that_of_a_session_in_use(proxied, monkeypatch):
    monkeypatch.setattr(gate, "MOST_GRANTS", 3)
    own = ("x-user", "planner1")
    files = [ForwardMsg(delta={"new_element": {"download_button": {"url": f"/media/{n}.csv"}}}) for n in range(6)]
    proxied.ask(STREAM, own, tells=[new_session("s-1"), *files])
    assert [n for n in range(6) if proxied.ask(f"/media/{n}.csv", own).seen] == [4, 5]
    assert proxied.ask("/_stcore/upload_file/s-1/f", own).seen


def test_a_visitor_is_present_for_as_long_as_their_websocket_is_open(server):
    server.ask(STREAM, ("cookie", f"{COOKIE}={OLD}"))
    assert server.present == {OLD} and not present()


@pytest.mark.parametrize(("query", "address"), [("", "./"), ("example=isfahan-22&k=3", "./?example=isfahan-22&k=3")])
def test_the_plan_page_is_reached_by_its_name_too(server, query, address):
    assert server.ask("/plan", query=query).headers["location"] == address
