"""What happens once, as the server starts and as it stops."""

import os
import signal
import socket
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import streamlit as st
from streamlit import cli_util, net_util

from siteline_ui.server.gate import base_path
from siteline_ui.server.identity import user_header

_EVERYWHERE = ("", "0.0.0.0", "::")
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_WHOLE_NUMBERS = ("SITELINE_KEEP_DAYS", "SITELINE_MEMORY_MB")


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    _stay_offline()
    _stop_without_failing()
    _announce()
    _warn_of_settings()
    if not st.get_option("server.headless"):  # Streamlit opens no browser for an app that has middleware
        threading.Thread(target=cli_util.open_browser, args=[_url(_host())], daemon=True).start()
    yield
    if registry := sys.modules.get("siteline_ui.registry"):  # with no visitor yet, importing it would delay the stop
        registry.save_all(at_once=True)


def _stay_offline() -> None:
    """Streamlit asks outside hosts for this machine's addresses when a websocket comes from a foreign origin.

    It has no setting against that. It would also ask for its welcome message, which config.toml hides.
    """
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]


def _stop_without_failing() -> None:
    """Uvicorn stops in good order at a signal but then raises it again, which ends in "Aborted!" and exit code 1.

    Its handler is set before any of Siteline's code runs, and is the only way to the server.
    """
    server: Any = getattr(signal.getsignal(signal.SIGINT), "__self__", None)

    def stop(*_: object) -> None:
        server.force_exit, server.should_exit = server.should_exit, True  # a second signal does not wait

    if hasattr(server, "should_exit"):
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)


def _announce() -> None:
    print(f"\n  Siteline is running. Press Ctrl+C to stop it.\n\n  URL: {_url(_host())}")
    if _address() in _EVERYWHERE:
        print(f"  From other computers: {_url(socket.gethostname())}")
    print(flush=True)


def _warn_of_settings() -> None:
    for name in _WHOLE_NUMBERS:
        if (given := os.environ.get(name)) and not given.isdigit():
            print(f"Warning: {name} is ignored, as '{given}' is not a whole number. Give digits only.", file=sys.stderr)
    if user_header() and _address() not in _THIS_MACHINE:
        print(
            f"Warning: whoever reaches this port can send {user_header()} and pass for anyone. Let only the proxy "
            "reach it, or set STREAMLIT_SERVER_ADDRESS=localhost.",
            file=sys.stderr,
        )


def _address() -> str:
    return st.get_option("server.address") or ""


def _host() -> str:
    """The name by which a browser on this machine reaches the server."""
    if (named := st.get_option("browser.serverAddress")) != "localhost":
        return named
    return "localhost" if _address() in _EVERYWHERE else _address()


def _url(host: str) -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{st.get_option('browser.serverPort')}{base_path()}"
