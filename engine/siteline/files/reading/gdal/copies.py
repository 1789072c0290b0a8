"""Reading through GDAL.

GDAL only ever sees copies, in a folder of their own and under names of ours. What could make it open another file or an
address is refused or removed first.
"""

import csv
import io
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from siteline.files.reading.layers import choose_layer
from siteline.files.source import Sheet
from siteline.model.arrays import Shapes
from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.notices import Notice
from siteline.model.roles import Role

_VIRTUAL = re.compile(rb"<OGR\w*DataSource|<VRTDataset|WFS_Capabilities|gdal_streamed_alg", re.IGNORECASE)


def read_copies(
    files: Mapping[str, bytes], main: str, source: str, role: Role | None, layer: str | None, *, driver: str = "",
    prepare: Callable[[Path, list[Notice]], None] | None = None, **options: str,
) -> Sheet:  # fmt: skip
    """`files` are by our own names, and `main` is the one to open. `prepare` may change its copy and add notes."""
    import pyogrio  # it is slow to import, and tables and GeoJSON do without it

    if any(_VIRTUAL.search(data[:20_000]) for data in files.values()):
        raise InputError(f"{source} refers to other files or addresses, which are not opened. Export the data itself.")
    notes: list[Notice] = []
    with tempfile.TemporaryDirectory(prefix="siteline-") as folder:
        for name, data in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_bytes(data)
        path = f"{driver}{':' if driver else ''}{Path(folder, main)}"
        try:
            if prepare:
                prepare(Path(folder, main), notes)
            listed = {str(name): str(kind or "") for name, kind in pyogrio.list_layers(path)}
            about = {name: pyogrio.read_info(path, layer=name, force_feature_count=True, **options) for name in listed}
            kinds = {name: kind for name, kind in listed.items() if kind and about[name]["features"]}
            kinds = kinds or {name: kind for name, kind in listed.items() if kind} or listed
            if layer in listed:
                kinds.setdefault(layer, listed[layer])
            layer = choose_layer(kinds, role, layer, source, notes)
            check_limit("rows", about[layer]["features"], source)
            meta, ids, shapes, values = pyogrio.raw.read(
                path, layer=layer, force_2d=True, datetime_as_string=True, return_fids=True, **options
            )
            table = pd.DataFrame(dict(zip(meta["fields"], values, strict=True)), index=range(len(ids)))
            # A NULL turns a column of whole numbers into floats, which also rounds long ids.
            if whole := [
                name for name, kind in zip(table, meta["dtypes"], strict=True) if "int" in kind and table[name].hasnans
            ]:
                exact = pyogrio.raw.read_arrow(
                    path, layer=layer, columns=whole, read_geometry=False, **_ascii(options)
                )[1]
                table[whole] = pd.DataFrame({name: pd.array(exact[name].to_pylist(), "Int64") for name in whole})
            crs = pyproj.CRS(meta["crs"]) if meta["crs"] else None
            with np.errstate(all="ignore"):
                geometry = None if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
        except InputError:
            raise
        except (RuntimeError, ValueError, LookupError, TypeError, MemoryError, OSError, sqlite3.Error) as error:
            reason = str(error).replace(str(Path(folder, main)), source).replace(folder, "").split(";")[0]
            raise InputError(f"{source} could not be read ({reason[:200]}). Export it again.") from None
    if (key := about[layer].get("fid_column")) and key not in table:
        table.insert(0, key, ids)
    if crs is not None and not (crs.is_geographic or crs.is_projected):
        crs = None
    layers = tuple(kinds) if len(kinds) > 1 else ()
    table = (
        table.map(_plain)
        if any(kind == "object" or "list" in kind for kind in meta["dtypes"]) and _has_lists(table)
        else table
    )
    return Sheet(
        source, table, np.arange(1, len(ids) + 1), "feature", geometry, crs, layers=layers, layer=layer, notes=notes
    )


def _ascii(options: Mapping[str, str]) -> dict[str, str]:
    return {key: value for key, value in options.items() if key != "encoding"}


def _has_lists(table: pd.DataFrame) -> bool:
    return any(isinstance(cell, np.ndarray | bytes) for name in table for cell in table[name].dropna().iloc[:1])


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.ndarray):
        return ", ".join(map(str, cell.tolist()))
    return cell.hex() if isinstance(cell, bytes) else cell


def straightened(texts: list[str]) -> Shapes:
    """Well-known text with curves, which shapely does not read, as shapes of short lines; None where it is broken."""
    csv.writer(buffer := io.StringIO()).writerows([("WKT", "row"), *((text, "x") for text in texts)])
    files = {"curves.csv": buffer.getvalue().encode(errors="replace")}
    shapes = read_copies(files, "curves.csv", "A shape with curves", None, None, driver="CSV").geometry
    return shapes if shapes is not None and len(shapes) == len(texts) else np.full(len(texts), None)


# GDAL's remarks name our temporary copy, and what matters in them is checked again after reading.
warnings.filterwarnings("ignore", category=RuntimeWarning, module=r"pyogrio\.")
warnings.filterwarnings("ignore", "Measured .M. geometry types")
