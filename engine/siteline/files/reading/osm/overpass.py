"""Asking an Overpass server for an extract."""

import html
import os
import re
import threading
from concurrent.futures import Future, wait
from urllib.parse import urlsplit

import numpy as np
import requests
from urllib3.exceptions import ReadTimeoutError

from siteline.files.source import Upload
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.layer import Layer
from siteline.model.limits import check_limit

_PATIENCE = 120.0  # seconds that the server may take over the query
_GRACE = 10.0
_MARGIN = 0.01  # degrees round the demand, so that the nearest bridges are in
# All that an upload would use. The ways' nodes follow with their tags, which bring barriers and signals.
_WANTED = (
    'wr["natural"="water"]', 'wr["waterway"~"^(riverbank|dock)$"]', 'wr["landuse"="reservoir"]',
    'way["waterway"~"^(river|canal)$"]', 'way["natural"="coastline"]', 'way["highway"]', 'way["man_made"="pier"]',
    'way["railway"="platform"]', 'way["railway"]["bridge"]', 'node["place"]["name"]',
)  # fmt: skip
_INSTEAD = "or upload an .osm or .pbf extract instead."


def address() -> str:
    """Whoever runs the server sets it. A visitor cannot, or the server could be made to call any address."""
    return os.environ.get("SITELINE_OVERPASS_URL") or "https://overpass-api.de/api/interpreter"


def host() -> str:
    return urlsplit(address()).hostname or address()


def fetch_extract(demand: Layer, control: Control) -> Upload:
    west, south, east, north = np.add(demand.bounds, np.repeat([-_MARGIN, _MARGIN], 2))
    area = (east - west) * (north - south) * 111.2**2 * np.cos(np.radians((north + south) / 2))
    check_limit("download_km2", area, f"The demand's area of {area:,.0f} square km")
    box = f"{south:.5f},{west:.5f},{north:.5f},{east:.5f}"
    query = f"[out:xml][timeout:{_PATIENCE:.0f}];({''.join(f'{part}({box});' for part in _WANTED)});(._;>;);out body;"
    data, unwanted, answer = bytearray(), threading.Event(), Future[None]()

    def download() -> None:
        try:
            _download(query, data, unwanted)
            answer.set_result(None)
        except Exception as error:
            answer.set_exception(error)

    control.stage(f"Asking {host()}.")
    # A thread of its own waits for the server, which may be silent for minutes, so that Cancel works meanwhile.
    threading.Thread(target=download, daemon=True).start()
    try:
        while not wait([answer], 0.1).done:
            control.stage(f"Downloading: {len(data) / 1e6:.1f} MB." if data else f"Waiting for {host()}.")
    finally:
        unwanted.set()
    answer.result()
    _check(data)
    return Upload("OpenStreetMap", bytes(data))


def _download(query: str, data: bytearray, unwanted: threading.Event) -> None:
    timeouts = (_GRACE, _PATIENCE + _GRACE)
    try:
        with requests.post(
            address(), {"data": query}, headers={"User-Agent": "Siteline"}, timeout=timeouts, stream=True
        ) as answer:
            if answer.status_code in (429, 504):
                why = "has had too many requests from here" if answer.status_code == 429 else "is too busy"
                raise InputError(f"{host()} {why}. Try again in a minute, {_INSTEAD}")
            if not answer.ok:
                raise InputError(f"{host()} answered with error {answer.status_code}. Try again later, {_INSTEAD}")
            for block in answer.iter_content(1 << 16):
                if unwanted.is_set():
                    return
                data += block
                check_limit("file_mb", len(data) / 1e6, "The download")
    except requests.RequestException as error:
        if isinstance(error, requests.ReadTimeout) or any(isinstance(cause, ReadTimeoutError) for cause in error.args):
            raise InputError(
                f"{host()} timed out: it sent nothing for {timeouts[1]:.0f} seconds. Try a smaller area or a quieter "
                f"hour, {_INSTEAD}"
            ) from None
        if data:
            raise InputError(f"The download from {host()} broke off. Try again, {_INSTEAD}") from None
        raise InputError(f"{host()} could not be reached. Check the internet connection, {_INSTEAD}") from None


def _check(data: bytearray) -> None:
    """Overpass reports its own failures with status 200: in a page, or in a remark after half an answer."""
    is_extract = re.search(rb"<osm[\s>]", data[:2000])
    words = html.unescape(re.sub(r"<[^<>]*>", " ", data[-4000:].decode(errors="replace")))
    if failure := re.search(r"(?:runtime|parse|static) error:(.*)", words):
        busy = re.search("too busy|rate_limited|quota", failure[1])
        mend = "Try again in a minute" if busy else "Try a smaller area"
        raise InputError(f"{host()} could not finish ({failure[1].strip()[:200]}). {mend}, {_INSTEAD}")
    if not is_extract:
        title = re.search(rb"<title>([^<]{1,100})", data[:4000], re.IGNORECASE)
        page = f" It sent a page called '{title[1].decode(errors='replace').strip()}'." if title else ""
        raise InputError(
            f"{host()} did not answer as an Overpass server.{page} Check SITELINE_OVERPASS_URL, {_INSTEAD}"
        )
