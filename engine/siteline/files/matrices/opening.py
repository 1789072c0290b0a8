"""Opening a matrix. It may have many times the rows of any layer, so a large one is read by columns, with Arrow."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from siteline.files.matrices.names import end_named, is_cost_name, is_id_name
from siteline.files.matrices.router_json import is_router_json, read_router_json
from siteline.files.reading.archives import ending_of
from siteline.files.reading.formats import open_source
from siteline.files.reading.layers import is_named_for_trips
from siteline.files.source import Choices, Input, Sheet, Upload
from siteline.files.tables.keys import is_counter_name, is_row_counter
from siteline.files.tables.numbers import decimal_mark, is_either_way, mostly_numbers
from siteline.model.errors import InputError, listing
from siteline.model.limits import LIMITS, check_limit
from siteline.model.notices import reading

_HEAD_BYTES = 500_000  # are read as any table is, which finds the encoding, the separator and the header
_BLOCK_BYTES = 16_000_000
_MOST_LONG_COLUMNS = 30  # a table with more has a column for each place
_BLANKS = ["", "NA", "N/A", "NaN", "nan", "NULL", "null", "None", "-"]
_TEXT_ENDINGS = (".csv", ".tsv", ".txt")
# Whatever the quick way cannot read goes the ordinary way, which mends more and says what is wrong.
_UNREADABLE = (OSError, EOFError, ValueError, RuntimeError, LookupError, TypeError, zipfile.BadZipFile, zlib.error)


def open_matrix(source: Input, choices: Choices) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return _of_frame(source, "the matrix")
    if isinstance(source, list | tuple) and len(source) == 1:  # as the dashboard gives an upload
        source = source[0]
    if isinstance(source, str | os.PathLike | Upload):
        try:
            with _stream(source) as (name, stream):
                if (sheet := _quickly(name, stream, choices)) is not None:
                    return sheet
        except InputError:
            raise
        except _UNREADABLE:
            pass
    sheet = open_source(source, None, choices)
    named = list(filter(is_named_for_trips, sheet.layers))
    if not choices.layer and named and sheet.layer not in named:
        if len(named) > 1:
            remedies = (reading("layer", name, f"Use {name}") for name in named)
            raise InputError(f"{sheet.source} may have its trips in {listing(named)}. Say which to use.", *remedies)
        return open_source(source, None, replace(choices, layer=named[0]))
    return sheet


def _of_frame(frame: pd.DataFrame, name: str) -> Sheet:
    """pandas keeps the names of a pivoted table's rows in its index. A filtered table has only row numbers there."""
    index = frame.index
    is_named = any(name is not None and name not in frame for name in index.names)
    if (
        is_named
        or not pd.api.types.is_integer_dtype(index)
        or (not isinstance(index, pd.RangeIndex) and index.equals(frame.columns))
    ):
        with suppress(ValueError):  # a column has that name already
            frame = frame.reset_index()
    return replace(open_source(frame, None, Choices()), source=name)


@contextmanager
def _stream(source: str | os.PathLike[str] | Upload) -> Iterator[tuple[str, IO[bytes]]]:
    """The file's name and its bytes, unpacked as they are read."""
    with ExitStack() as stack:
        file: Any = (
            io.BytesIO(source.data) if isinstance(source, Upload) else stack.enter_context(Path(source).open("rb"))
        )
        name = source.name if isinstance(source, Upload) else Path(source).name
        magic = file.read(4)
        file.seek(0)
        if magic.startswith(b"\x1f\x8b"):
            name, file = name.removesuffix(".gz"), stack.enter_context(gzip.open(file))
        elif magic == b"PK\x03\x04":
            archive = stack.enter_context(zipfile.ZipFile(file))
            members = [member for member in archive.infolist() if not member.is_dir()]
            if len(members) != 1 or members[0].compress_type != zipfile.ZIP_DEFLATED:
                raise ValueError(name)
            name, file = members[0].filename, stack.enter_context(archive.open(members[0]))
        yield name, file


def _quickly(name: str, stream: IO[bytes], choices: Choices) -> Sheet | None:
    head = stream.read(_HEAD_BYTES)
    stream.seek(0)
    if head.startswith(b"PAR1"):
        return _parquet(name, stream)
    if is_router_json(head):
        data = stream.read(LIMITS["file_mb"].most * 10**6 + 1)
        check_limit("file_mb", len(data) / 1e6, name)
        return read_router_json(data, name)
    if len(head) < _HEAD_BYTES or ending_of(name) not in _TEXT_ENDINGS or b"\x00" in head or head.count(b"\n") < 3:
        return None
    first = open_source(Upload(name, head[: head.rindex(b"\n")]), None, choices)
    return _delimited(first, stream, choices) if first.separator and len(first.table) else None


def _parquet(name: str, stream: IO[bytes]) -> Sheet | None:
    import pyarrow.parquet as pq  # it is slow to import

    about = pq.read_metadata(stream)
    if b"geo" in (about.metadata or {}):
        return None
    check_limit("matrix_cells", about.num_rows * about.num_columns, name)
    size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    check_limit("unpacked_mb", size / 1e6, name)
    schema = about.schema.to_arrow_schema()
    texts = [field.name for field in schema if str(field.type).endswith("string")]
    table = pq.ParquetFile(stream, read_dictionary=texts).read()
    table.validate(full=True)
    return _of_frame(table.to_pandas(), name)


def _delimited(first: Sheet, stream: IO[bytes], choices: Choices) -> Sheet:
    """All the rows, of which `first` has the first. Ids stay text, and are held once each."""
    import pyarrow as pa
    from pyarrow import csv

    names = list(first.table)
    numeric = [name for name in names if _holds_measures(first.table, name)]
    cells = first.table[numeric].to_numpy().ravel()
    decimal = choices.decimal or decimal_mark(cells)
    if decimal is None and any(map(is_either_way, cells)):  # the cells must stay text until that is settled
        numeric = []
    text = pa.dictionary(pa.int32(), pa.string())
    batches, count = [], 0
    with csv.open_csv(
        stream,
        csv.ReadOptions(
            column_names=names, skip_rows=int(first.places[0]) - 1, block_size=_BLOCK_BYTES, use_threads=False,
            encoding=choices.encoding or first.guessed_encoding or "utf8",
        ),
        csv.ParseOptions(delimiter=first.separator),
        csv.ConvertOptions(
            column_types={name: pa.float64() if name in numeric else text for name in names},
            null_values=_BLANKS, decimal_point=decimal or ".",
        ),
    ) as reader:  # fmt: skip
        for batch in reader:
            count += len(batch)
            check_limit("matrix_cells", count * len(names), first.source)
            batches.append(batch)
    table = pa.Table.from_batches(batches).to_pandas()
    del batches
    pa.default_memory_pool().release_unused()
    return replace(first, table=table, places=np.arange(count) + first.places[0])


def _holds_measures(table: pd.DataFrame, name: str) -> bool:
    """Whether it is safe to read as numbers: an id such as 0601.10 would lose its zeros."""
    column = table[name]
    if is_counter_name(name) and is_row_counter(column):  # as text, each row's number would be held apart
        return True
    if name == table.columns[0] and not is_cost_name(name):
        return False
    if table.shape[1] > _MOST_LONG_COLUMNS:
        return not re.search(r"[^\d\s.,eE+-]", "".join(cell for cell in column if cell not in (*_BLANKS, "inf", "Inf")))
    if end_named(name) is not None or is_id_name(name) or not mostly_numbers(column):
        return False
    return is_cost_name(name) or (column.nunique() > len(column) / 2 and not column.str.match(r"0\d").any())
