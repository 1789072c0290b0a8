"""A visitor without a browser: it asks the server for what the page would ask, and draws nothing."""

import http.client
import re
import socket
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from html import unescape
from typing import Any
from urllib.parse import urlsplit

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from siteline_ui.jobs import UNEXPECTED
from tests.browser.driver import PATIENCE


class LightVisitor:
    def __init__(self, stream: ClientConnection) -> None:
        self.banners: list[str] = []  # all that the banner has said
        self.map = ""  # the last content that was sent to it
        self.errors: list[str] = []
        self.is_drawn = False
        self._stream, self._page = stream, ""
        self._buttons: dict[str, str] = {}  # their ids, by label
        self._cached: dict[str, Any] = {}  # large messages, which the server sends only once, by hash
        self._polls: dict[str, tuple[float, float]] = {}  # by fragment: its interval, and when it is next due

    def open(self, query: str) -> None:
        self._rerun(query_string=query)
        self.wait_until(lambda: self.is_drawn)

    def press(self, label: str) -> None:
        self.is_drawn = False
        self._rerun(widget_states={"widgets": [{"id": self._buttons[label], "trigger_value": True}]})

    def wait_until(self, condition: Callable[[], object]) -> None:
        """Like the page, it polls each fragment at its interval, whether or not the last poll has been answered."""
        deadline = time.monotonic() + PATIENCE / 1000
        while not condition():
            if (now := time.monotonic()) > deadline or self.errors:
                raise RuntimeError(self.errors[0] if self.errors else f"Waited in vain after {self.banners[-3:]}")
            for fragment, (interval, due) in self._polls.items():
                if due <= now:
                    self._polls[fragment] = interval, now + interval
                    self._rerun(fragment_id=fragment, is_auto_rerun=True)
            try:
                data = self._stream.recv(min((due for _, due in self._polls.values()), default=deadline) - now)
            except TimeoutError:
                continue
            self._take(ForwardMsg.FromString(data))

    def _rerun(self, **state: Any) -> None:
        state |= {"page_script_hash": self._page, "cached_message_hashes": list(self._cached)}
        self._stream.send(BackMsg(rerun_script=ClientState(**state)).SerializeToString())

    def _take(self, message: Any) -> None:
        if message.metadata.cacheable:
            self._cached[message.hash] = message
        message = self._cached[message.ref_hash] if message.ref_hash else message
        kind = message.WhichOneof("type")
        if kind == "new_session" and not message.metadata.run.fragment_ids:
            self._polls, self.is_drawn = {}, False
        elif kind == "navigation":
            self._page = message.navigation.page_script_hash
        elif kind == "auto_rerun":
            interval = message.auto_rerun.interval
            self._polls.setdefault(message.auto_rerun.fragment_id, (interval, time.monotonic() + interval))
        elif kind == "stop_auto_rerun":
            for fragment in message.stop_auto_rerun.fragment_ids:
                self._polls.pop(fragment, None)
        elif kind == "script_finished":
            self.is_drawn |= message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
        elif kind == "delta":
            self._read(message.delta.new_element)

    def _read(self, element: Any) -> None:
        kind, html = element.WhichOneof("type"), element.html.body
        if kind == "button":
            self._buttons[element.button.label] = element.button.id
        elif kind == "component_instance":
            self.map = element.component_instance.json_args
        elif kind == "exception" or (kind == "alert" and element.alert.format == element.alert.ERROR):
            self.errors.append(element.alert.body or UNEXPECTED)
        elif kind == "toast":  # such as that the work was cancelled
            self.errors.append(element.toast.body)
        elif html.startswith(('<div class="sl-said', '<p class="sl-error')):
            (self.errors if html.startswith("<p") else self.banners).append(unescape(re.sub("<[^>]*>", " ", html)))


@contextmanager
def light_visitor(server: str, files: Iterable[str] = ()) -> Iterator[LightVisitor]:
    """With a cookie of its own. `files` are the paths of the scripts and styles that a browser would fetch first."""
    address = urlsplit(server)
    with closing(http.client.HTTPConnection(address.netloc)) as connection:
        cookies = [one.split(";")[0] for one in _get(connection, "/").get_all("set-cookie", [])]
        for path in files:
            _get(connection, path)
    with connect(
        f"ws://{address.netloc}/_stcore/stream",
        sock=socket.create_connection((address.hostname, address.port)),  # past any proxy of the environment
        additional_headers={"Cookie": "; ".join(cookies)},
        subprotocols=["streamlit"],  # type: ignore[list-item]
        open_timeout=PATIENCE / 1000,
        ping_interval=None,
        max_size=None,
        max_queue=None,
    ) as stream:
        yield LightVisitor(stream)


def _get(connection: http.client.HTTPConnection, path: str) -> http.client.HTTPMessage:
    connection.request("GET", path, headers={"Accept-Encoding": "gzip"})
    response = connection.getresponse()
    response.read()
    if response.status != http.HTTPStatus.OK:
        raise RuntimeError(f"{path} was answered with {response.status}.")
    return response.headers
