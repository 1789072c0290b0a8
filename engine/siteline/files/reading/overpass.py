"""Asking an Overpass server for the extract that `siteline.files.osm` reads."""

import os
import re
from urllib.parse import urlsplit

import numpy as np
import requests

from siteline.files.source import Upload
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.layer import Layer
from siteline.model.limits import check_limit

_PATIENCE = 120  # seconds
_MARGIN = 0.01  # degrees round the demand, so that the nearest bridges are in
_WANTED = (
    'wr["natural"="water"]', 'wr["waterway"~"^(riverbank|dock)$"]', 'wr["landuse"="reservoir"]',
    'way["waterway"~"^(river|canal)$"]', 'way["natural"="coastline"]', 'way["bridge"]',
    'way["highway"~"^(motorway|trunk|primary|secondary|tertiary|unclassified|residential|living_street)(_link)?$"]',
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
    query = f"[out:xml][timeout:{_PATIENCE}];({''.join(f'{part}({box});' for part in _WANTED)});(._;>;);out body;"
    control.stage(f"Asking {host()}.")
    data = bytearray()
    try:
        with requests.post(
            address(), {"data": query}, headers={"User-Agent": "Siteline"}, timeout=(10, _PATIENCE + 10), stream=True
        ) as answer:
            if answer.status_code in (429, 504):
                why = "has had too many requests from here" if answer.status_code == 429 else "is too busy"
                raise InputError(f"{host()} {why}. Try again in a minute, {_INSTEAD}")
            if not answer.ok:
                raise InputError(f"{host()} answered with error {answer.status_code}. Try again later, {_INSTEAD}")
            for block in answer.iter_content(1 << 18):
                data += block
                check_limit("file_mb", len(data) / 1e6, "The download")
                control.stage(f"Downloading: {len(data) / 1e6:.1f} MB.")
    except requests.RequestException:
        raise InputError(f"{host()} could not be reached. Check the internet connection, {_INSTEAD}") from None
    if b"<osm" not in data[:2000]:
        raise InputError(f"{host()} did not answer as an Overpass server. Check SITELINE_OVERPASS_URL, {_INSTEAD}")
    if remark := re.search(rb"<remark>\s*runtime error:([^<]*)", data[-2000:]):  # it gave up half way
        reason = remark[1].decode(errors="replace").strip()
        raise InputError(f"{host()} could not finish ({reason}). Try a smaller area, {_INSTEAD}")
    return Upload("OpenStreetMap", bytes(data))
