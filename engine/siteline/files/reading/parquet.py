"""GeoParquet, and plain Parquet tables with coordinate columns."""

import io

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import shapely

from siteline.files.source import Upload
from siteline.model.errors import InputError
from siteline.model.limits import check_limit


def read_parquet(file: Upload) -> pd.DataFrame:
    try:
        about = pq.read_metadata(io.BytesIO(file.data))
        check_limit("rows", about.num_rows, file.name)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        check_limit("unpacked_mb", max(size, about.num_rows * about.num_columns * 8) / 1e6, file.name)
        pq.read_table(io.BytesIO(file.data)).validate(full=True)  # or bad text would fail only when it is used
        frame = (gpd.read_parquet if b"geo" in (about.metadata or {}) else pd.read_parquet)(io.BytesIO(file.data))
    except InputError:
        raise
    except (
        pa.ArrowException, shapely.errors.ShapelyError, pyproj.exceptions.CRSError, OSError, ValueError, LookupError,
        TypeError, AttributeError,
    ):  # fmt: skip
        raise InputError(f"{file.name} is a damaged Parquet file. Export it again.") from None
    return frame.reset_index(drop=frame.index.name is None or frame.index.name in frame)
