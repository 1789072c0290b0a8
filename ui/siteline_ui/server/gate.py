"""What every request passes before it reaches Streamlit: the cookie is set here, and strangers are turned away."""

import logging
import re
from functools import cache, partial
from http import HTTPStatus

import streamlit as st
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from siteline_ui.server.identity import cookies_to_set, identify, user_header
from siteline_ui.server.presence import page_open

MOST_GRANTS = 50_000  # about 10 MB
_HEALTH = "/_stcore/health"
_FIRST_PAGE = "/plan"  # Streamlit knows it only as "/", and would lay "Page not found" over it
_PAGE = re.compile(r"(/[\w-]+)?/?")
# Streamlit gives a download, or takes an upload into a session, from whoever knows the address.
_PRIVATE = re.compile(r"/(?:media|_stcore/upload_file)/([\w-]*)")
_PROTOCOLS = "sec-websocket-protocol"


def base_path() -> str:
    """Such as "/siteline", or "" at the root."""
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


class Gate:
    """ASGI middleware. A session or a download is *granted* to the visitor whose websocket was told of it."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._grants: dict[tuple[str, str], None] = {}  # by token and the id of what is granted, the oldest first

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        token, path = identify(Headers(scope=scope).getlist).token, scope["path"].removeprefix(base_path())
        is_socket = scope["type"] == "websocket"
        if user_header():
            if reason := self._refusal(token, path):
                return await _refuse(reason, scope, receive, send)
            if _PRIVATE.match(path):  # or the browser's cache would give it to the next person
                send = partial(_send_with, [("cache-control", "no-store")], send)
        elif is_socket or path == _HEALTH or _PAGE.fullmatch(path):  # never with a file, which a proxy may cache
            send = partial(_send_with, _cookie_headers(scope), send)
        if path == _FIRST_PAGE and not is_socket:
            address = f"./?{scope['query_string'].decode('latin-1')}".removesuffix("?")
            return await RedirectResponse(address)(scope, receive, send)
        if not is_socket:
            return await self.app(scope, receive, send)
        self._resume_own_session_only(token, scope)
        with page_open(token):
            await self.app(scope, receive, self._granting(token, send))

    def _refusal(self, token: str, path: str) -> str:
        if not token and path != _HEALTH:  # which says only "ok", to a monitor that cannot sign in
            _log_first_refusal()
            return (
                "Siteline does not know who you are. Open it by the address at which you sign in.\n\n"
                f"For whoever runs it: the proxy must send the header {user_header()} once, with the person's name."
            )
        if (private := _PRIVATE.match(path)) and (token, private[1]) not in self._grants:
            return "This address was not made for the person who is signed in now. Reload Siteline and try again."
        return ""

    def _resume_own_session_only(self, token: str, scope: Scope) -> None:
        """A page that reconnects names its session as the third subprotocol. Anyone else's page gets a new one."""
        headers = MutableHeaders(scope=scope)
        protocols = [one.strip() for one in ",".join(headers.getlist(_PROTOCOLS)).split(",")]
        if len(protocols) > 2 and (token, protocols[2]) not in self._grants:
            headers[_PROTOCOLS] = ", ".join(protocols[:2])

    def _granting(self, token: str, send: Send) -> Send:
        session = ""

        async def sending(message: Message) -> None:
            nonlocal session
            if data := message.get("bytes"):
                session = session or ForwardMsg.FromString(data).new_session.initialize.session_id
                for granted in filter(None, (session, *_files_in(data))):
                    self._grant(token, granted)
            await send(message)

        return sending

    def _grant(self, token: str, granted: str) -> None:
        self._grants[token, granted] = self._grants.pop((token, granted), None)
        if len(self._grants) > MOST_GRANTS:
            del self._grants[next(iter(self._grants))]


def _files_in(data: bytes) -> list[str]:
    """The ids of the files that a message offers. An address in a text is no offer: the visitor may have typed it."""
    if b"/media/" not in data:  # nearly all messages, some of which hold a whole map
        return []
    message = ForwardMsg.FromString(data)
    element = message.delta.new_element
    deferred = message.backend_operation_response.deferred_file
    addresses = [element.download_button.url, deferred.url, *(image.url for image in element.imgs.imgs)]
    return [found[1] for address in addresses if (found := _PRIVATE.search(address))]


def _cookie_headers(scope: Scope) -> list[tuple[str, str]]:
    headers = Headers(scope=scope)
    # Anyone may claim https: all that they gain is a stricter cookie of their own.
    secure = scope["scheme"] in ("https", "wss") or headers.get("x-forwarded-proto", "").startswith(("https", "wss"))
    return [("set-cookie", one) for one in cookies_to_set(headers.getlist, path=base_path() or "/", secure=secure)]


async def _send_with(headers: list[tuple[str, str]], send: Send, message: Message) -> None:
    if message["type"] in ("http.response.start", "websocket.accept"):
        added = [(name.encode(), value.encode()) for name, value in headers]
        message = {**message, "headers": [*message.get("headers", ()), *added]}
    await send(message)


async def _refuse(reason: str, scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close"})  # before it is accepted, this is answered with 403
    else:
        await PlainTextResponse(reason, HTTPStatus.FORBIDDEN, {"cache-control": "no-store"})(scope, receive, send)


@cache
def _log_first_refusal() -> None:
    logging.getLogger("siteline").warning("A request was refused, as it did not name one person in %s.", user_header())
