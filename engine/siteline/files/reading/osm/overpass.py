"""Asking an Overpass server for an extract."""

import html
import os
import re
import threading
from collections.abc import Iterable
from concurrent.futures import Future, wait
from contextlib import suppress
from urllib.parse import urljoin, urlsplit

import numpy as np
import requests
from urllib3.exceptions import InvalidHeader, ReadTimeoutError
from urllib3.util import Retry

from siteline.files.reading.osm.elements import Window
from siteline.files.reading.osm.rate_limit import RateLimit, in_words
from siteline.files.source import Upload
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.layer import Layer
from siteline.model.limits import LIMITS, check_limit

_PATIENCE = 120.0  # seconds that the server may take over the query
_GRACE = 10.0
_MARGIN_KM = 3.0  # at least, or a quarter of the area's width: room for a route that leaves the box to find a bridge
_LEAST_MARGIN_KM = 1.0  # to which it may shrink for the download to keep within its limit
_KM_PER_DEGREE = 111.2
# All that an upload would use. The ways' nodes follow with their tags, which bring barriers and signals.
_WANTED = (
    'wr["natural"="water"]', 'wr["waterway"~"^(riverbank|dock)$"]', 'wr["landuse"="reservoir"]',
    'way["waterway"~"^(river|canal)$"]', 'way["natural"="coastline"]', 'way["highway"]', 'way["man_made"="pier"]',
    'way["railway"="platform"]', 'way["railway"]["bridge"]', 'node["place"]["name"]', 'wr["route"="ferry"]',
    'relation["type"~"^restriction"]',
)  # fmt: skip
_USUAL_PAUSE = 30.0  # seconds, as OpenStreetMap's wiki asks of those whom the public servers have turned away
_RATE_LIMITS: dict[str, RateLimit] = {}  # by address
_HEADERS = {"User-Agent": "Siteline"}
_INSTEAD = "or upload an .osm or .pbf extract instead."


def address() -> str:
    """Whoever runs the server sets it. A visitor cannot, or the server could be made to call any address."""
    return os.environ.get("SITELINE_OVERPASS_URL") or "https://overpass-api.de/api/interpreter"


def host() -> str:
    return urlsplit(address()).hostname or address()


def _rate_limit() -> RateLimit:
    return _RATE_LIMITS.setdefault(address(), RateLimit(host()))


def _box(layers: Iterable[Layer]) -> Window:
    """Round all the layers, with room for detours."""
    bounds = np.array([layer.bounds for layer in layers if len(layer)])
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    km = _KM_PER_DEGREE * np.array([np.cos(np.radians((low[1] + high[1]) / 2)), 1])
    size = (high - low) * km
    least = float(np.prod(size + 2 * _LEAST_MARGIN_KM))
    if least > (limit := LIMITS["download_km2"]).most:
        raise InputError(
            lambda units: (
                f"The area of the demand and the sites, {units.text(least, 'square km')}, is over the limit "
                f"of {units.text(limit.most, 'square km')} for a download. {limit.mend}."
            )
        )
    margins = np.linspace(_LEAST_MARGIN_KM, max(_MARGIN_KM, size.max() / 4))
    margin = margins[np.prod(size + 2 * margins[:, None], axis=1) <= limit.most].max()
    (west, south), (east, north) = np.clip([low - margin / km, high + margin / km], (-180, -90), (180, 90))
    return west, south, east, north


def fetch_extract(around: Iterable[Layer], control: Control) -> Upload:
    """`around` are the demand and the sites, between which trips will run."""
    west, south, east, north = (f"{edge:.5f}" for edge in _box(around))
    box = f"{south},{west},{north},{east}"
    query = f"[out:xml][timeout:{_PATIENCE:.0f}];({''.join(f'{part}({box});' for part in _WANTED)});(._;>;);out body;"
    data, unwanted, answer = bytearray(), threading.Event(), Future[None]()

    def download() -> None:
        try:
            _download(query, data, unwanted)
            _check(data)
            answer.set_result(None)
        except Exception as error:
            answer.set_exception(error)
        finally:
            end_turn()

    control.stage(f"Asking {host()}.")
    end_turn = _rate_limit().take_turn(control)
    # A thread of its own waits for the server, which may be silent for minutes, so that Cancel works meanwhile.
    threading.Thread(target=download, daemon=True).start()
    try:
        while not wait([answer], 0.1).done:
            control.stage(f"Downloading: {len(data) / 1e6:.1f} MB." if data else f"Waiting for {host()}.")
    finally:
        unwanted.set()
    answer.result()
    # Overpass does not say what it covers, and the sea is drawn up to that edge.
    bounds = f'<bounds minlat="{south}" minlon="{west}" maxlat="{north}" maxlon="{east}"/>'.encode()
    return Upload("OpenStreetMap", re.sub(rb"<osm(\s[^<>]*)?(?<!/)>", rb"\g<0>" + bounds, data, count=1))


def _download(query: str, data: bytearray, unwanted: threading.Event) -> None:
    timeouts = (_GRACE, _PATIENCE + _GRACE)
    try:
        with requests.post(address(), {"data": query}, headers=_HEADERS, timeout=timeouts, stream=True) as answer:
            if answer.status_code in (429, 504):
                why = "has had too many requests from here" if answer.status_code == 429 else "is too busy"
                raise InputError(f"{host()} {why}. {_paused(_pause_asked(answer))}, {_INSTEAD}")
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


def _pause_asked(refusal: requests.Response) -> float:
    """In seconds. A proxy says it in a header; Overpass itself lists its next free slots on a page of its own."""
    with suppress(InvalidHeader):
        return Retry().parse_retry_after(refusal.headers.get("Retry-After", ""))
    slots = []
    if refusal.status_code == 429:
        with suppress(requests.RequestException):
            status = requests.get(urljoin(address(), "status"), headers=_HEADERS, timeout=_GRACE)
            slots = re.findall(r"Slot available after.*?in (\d{1,6}) seconds", status.text)
    return max(_USUAL_PAUSE, min(map(float, slots), default=0.0))


def _paused(seconds: float) -> str:
    """Holds back everybody's requests, and says for how long."""
    _rate_limit().pause(seconds)
    return f"Try again in {in_words(max(seconds, 1))}"


def _check(data: bytearray) -> None:
    """Overpass reports its own failures with status 200: in a page, or in a remark after half an answer."""
    is_extract = re.search(rb"<osm[\s>]", data[:2000])
    words = html.unescape(re.sub(r"<[^<>]*>", " ", data[-4000:].decode(errors="replace")))
    if failure := re.search(r"(?:runtime|parse|static) error:(.*)", words):
        busy = re.search("too busy|rate_limited|quota", failure[1])
        mend = _paused(_USUAL_PAUSE) if busy else "Try a smaller area"
        raise InputError(f"{host()} could not finish ({failure[1].strip()[:200]}). {mend}, {_INSTEAD}")
    if not is_extract:
        title = re.search(rb"<title>([^<]{1,100})", data[:4000], re.IGNORECASE)
        page = f" It sent a page called '{title[1].decode(errors='replace').strip()}'." if title else ""
        raise InputError(
            f"{host()} did not answer as an Overpass server.{page} Check SITELINE_OVERPASS_URL, {_INSTEAD}"
        )
