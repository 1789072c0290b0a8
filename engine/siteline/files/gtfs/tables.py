"""A feed's text files, in a zip or a folder, as tables that know their own row numbers."""

import codecs
import csv
import io
import os
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siteline.files.reading.archives import undamaged
from siteline.files.reading.text import decode
from siteline.files.source import Choices, Upload
from siteline.model.arrays import Ints, Mask
from siteline.model.errors import InputError, listing
from siteline.model.limits import check_limit
from siteline.model.notices import Notice

_ROWS_AT_ONCE = 500_000
_HEAD = 1 << 21  # bytes from which a file's encoding is judged


class _Member(NamedTuple):
    size: int
    open: Callable[[], IO[bytes]]


@dataclass(frozen=True, eq=False)
class Table:
    """Cells are kept as categories, so that each distinct text is parsed once. A column that is missing is blank."""

    title: str  # "stops.txt of city.zip"
    cells: pd.DataFrame

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def rows(self) -> Ints:
        """As an editor numbers them."""
        return self.cells.index.to_numpy()

    def only(self, kept: Mask) -> "Table":
        return Table(self.title, self.cells[kept])

    def parsed(self, column: str, parse: Callable[[pd.Series], Any]) -> NDArray[Any]:
        if column not in self.cells:
            return np.repeat(np.asarray(parse(pd.Series([""], dtype=str))), len(self))
        cells = self.cells[column].cat
        texts = pd.Series([*cells.categories, ""], dtype=str).str.strip()  # a short row's code is -1
        return np.asarray(parse(texts))[cells.codes.to_numpy()]

    def texts(self, column: str) -> NDArray[np.object_]:
        return self.parsed(column, lambda texts: texts.to_numpy(dtype=object))

    def values(self, column: str, parse: Callable[[pd.Series], Any], what: str, *, needed: bool = False) -> Any:
        """Numbers, with NaN for a blank. `parse` gives NaN for a text that is not `what`, which is refused."""
        found = self.parsed(column, parse).astype(float)
        given = True if needed else self.parsed(column, lambda texts: texts != "")
        self.refuse(np.isnan(found) & given, column, f"is not {what}")
        return found

    def codes(self, column: str, allowed: range, *, needed: bool = False) -> Ints:
        """One of a few whole numbers. A blank is 0."""
        what = f"one of {listing(allowed)}"
        found = self.values(column, lambda texts: (own := numbers(texts)).where(own.isin(allowed)), what, needed=needed)
        return np.nan_to_num(found).astype(np.int64)

    def positions(self, column: str, ids: pd.Index) -> Ints:
        """Where each cell stands among these ids; -1 if nowhere."""
        return self.parsed(column, ids.get_indexer)

    def keyed(self, column: str) -> tuple["Table", pd.Index]:
        """Without rows that repeat another in full, and with its ids, which must then be distinct."""
        table = self.only(~self.cells.duplicated().to_numpy())
        ids = pd.Index(table.texts(column), dtype=str)
        table.refuse(np.asarray(ids == ""), column, "is needed")
        table.refuse(ids.duplicated(), column, "is that of an earlier row too")
        return table, ids

    def refuse(self, wrong: Mask, column: str, fault: str) -> None:
        if wrong.any():
            text = self.texts(column)[wrong.argmax()]
            cause = f"{column} '{listing([text])}' {fault}" if text else f"{column} is blank"
            refuse_rows(self.title, self.rows[wrong], cause)


def numbers(texts: pd.Series) -> pd.Series:
    found = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").astype(float)
    return found.where(np.isfinite(found))


def seconds(texts: pd.Series) -> pd.Series:
    """From H:MM:SS, whose hours may pass 24. A spreadsheet drops the seconds."""
    parts = texts.str.extract(r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?$").astype(float)
    return parts[0] * 3600 + parts[1] * 60 + parts[2].fillna(0)


def fault_in_words(title: str, rows: Ints, cause: str) -> str:
    others = f" Likewise row {listing(rows[1:], 4)}." if len(rows) > 1 else ""
    return f"{title}, row {rows[0]}: {cause}.{others}"


def refuse_rows(title: str, rows: Ints, cause: str) -> NoReturn:
    said = f"{fault_in_words(title, rows, cause)} Correct it, or get the feed again from its publisher."
    raise InputError(said, code="broken_feed")


class FeedFiles:
    def __init__(self, name: str, members: dict[PurePosixPath, _Member]) -> None:
        self.name = name
        self.notes: list[Notice] = []
        shown = {path: own for path, own in members.items() if not path.name.startswith(".")}
        folders = sorted({path.parent for path in shown if path.name.lower() == "stop_times.txt"})
        if len(folders) > 1 or (not folders and any(path.suffix.lower() == ".zip" for path in shown)):
            held = folders or [path for path in shown if path.suffix.lower() == ".zip"]
            raise InputError(f"{name} holds feeds of its own ({listing(held)}). Give each by itself (--gtfs).")
        if not folders:
            raise InputError(
                f"{name} has no stop_times.txt, so it is no GTFS timetable. Give the whole feed, as it was published.",
                code="broken_feed",
            )
        self._members = {path.name.lower(): own for path, own in shown.items() if path.parent == folders[0]}

    def __contains__(self, file: str) -> bool:
        return file in self._members and self._members[file].size > 0

    def title(self, file: str) -> str:
        return f"{file} of {self.name}"

    def table(self, file: str, needed: Sequence[str], others: Sequence[str] = (), *, optional: bool = False) -> Table:
        if optional and file not in self:
            return Table(self.title(file), pd.DataFrame())
        if file in self:
            check_limit("unpacked_mb", self._members[file].size / 1e6, self.title(file))
        tables = [part.cells for part in self.parts(file, needed, others)]
        return Table(self.title(file), pd.concat(tables).astype("category") if tables else pd.DataFrame())

    def parts(self, file: str, needed: Sequence[str], others: Sequence[str] = ()) -> Iterator[Table]:
        """Some rows at a time, so that a national feed never lies in memory whole."""
        title = self.title(file)
        if file not in self:
            raise InputError(f"{title} is missing or empty. Give the whole feed.", code="broken_feed")
        check_limit("timetable_mb", self._members[file].size / 1e6, title)
        with undamaged(Upload(self.name, b"")), self._text(file) as text:
            header, row = text.readline(), 2
            while header and not header.strip():
                header, row = text.readline(), row + 1
            separator = max(",;\t", key=header.count)
            names = [name.strip(' "\ufeff').lower() for name in next(csv.reader([header], delimiter=separator), [])]
            if missing := [name for name in needed if name not in names]:
                refuse_rows(title, np.array([row - 1]), f"the header has no column {listing(missing)}")
            used = {names.index(name): name for name in (*needed, *others) if name in names}
            for cells in _chunks(title, _WithHeader(text, separator, len(names)), separator, list(used)):
                cells = cells.set_axis([used[at] for at in sorted(used)], axis=1).set_axis(cells.index + row)
                part = Table(title, cells)
                yield part.only(np.any([part.parsed(name, lambda texts: texts != "") for name in cells], axis=0))

    def _text(self, file: str) -> IO[str]:
        with self._members[file].open() as stream:
            head = stream.read(_HEAD)
        if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            encoding = "utf-16"
        else:
            whole_lines = head[: head.rfind(b"\n")] if len(head) == _HEAD else head
            notes: list[Notice] = []
            encoding = decode(Upload(self.title(file), whole_lines), Choices(), notes)[1] or "utf-8-sig"
            self.notes += [Notice(own.level, own.code, own.message.split(" If ")[0]) for own in notes]
        return io.TextIOWrapper(self._members[file].open(), encoding, errors="replace")


class _WithHeader(io.TextIOBase):
    """The rest of a text under a header of numbers. pandas then allows rows that are shorter or longer than it."""

    def __init__(self, text: IO[str], separator: str, columns: int) -> None:
        self._text, self._header = text, separator.join(map(str, range(columns))) + "\n"

    def read(self, size: int | None = -1) -> str:
        header, self._header = self._header, ""
        return header + self._text.read(-1 if size is None else size)


def _chunks(title: str, text: Any, separator: str, columns: list[int]) -> Iterator[pd.DataFrame]:
    try:
        yield from pd.read_csv(
            text, sep=separator, usecols=columns, index_col=False, dtype="category", na_filter=False,
            skipinitialspace=True, skip_blank_lines=False, chunksize=_ROWS_AT_ONCE, low_memory=False,
        )  # fmt: skip
    except pd.errors.ParserError as error:
        row = str(error).split()[-1]  # "EOF inside string starting at row 7", counted from 0
        if row.isdigit():
            refuse_rows(title, np.array([int(row) + 1]), "a quotation mark is never closed")
        raise InputError(f"{title} is no table. Get the feed again from its publisher.", code="broken_feed") from None


@contextmanager
def opened_feed(source: object) -> Iterator[FeedFiles]:
    if not isinstance(source, str | os.PathLike | Upload):
        raise InputError(f"A timetable (--gtfs) is the path of a zip or a folder, not {type(source).__name__}.")
    if isinstance(source, Upload):
        with _zipped(source.name, io.BytesIO(source.data)) as files:
            yield files
        return
    path = Path(source)
    try:
        if path.is_dir():
            found = [own for own in (*path.glob("*"), *path.glob("*/*")) if own.is_file()]
            members = {
                PurePosixPath(own.relative_to(path).as_posix()): _Member(own.stat().st_size, partial(_opened, own))
                for own in found
            }
            at_the_top = {name: own for name, own in members.items() if len(name.parts) == 1}
            yield FeedFiles(path.resolve().name, at_the_top if (path / "stop_times.txt").exists() else members)
        else:
            with path.open("rb") as stream, _zipped(path.name, stream) as files:
                yield files
    except OSError as error:
        raise InputError(f"{path} cannot be opened ({error.strerror}). Check the file's name and place.") from None


def _opened(path: Path) -> IO[bytes]:
    return path.open("rb")


@contextmanager
def _zipped(name: str, stream: IO[bytes]) -> Iterator[FeedFiles]:
    if stream.read(2) != b"PK":
        raise InputError(f"{name} is no zip. Give a GTFS timetable whole: its zip, or the folder of its text files.")
    with undamaged(Upload(name, b"")):
        archive = zipfile.ZipFile(stream)
    with archive:
        members = {
            PurePosixPath(own.filename.replace("\\", "/")): _Member(own.file_size, partial(archive.open, own))
            for own in archive.infolist()
        }
        yield FeedFiles(name, members)
