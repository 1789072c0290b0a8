"""Sorting files that came together into those that are read as one, such as a shapefile's parts."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath

from siteline.files.reading.archives import PART_ENDINGS, ending_of, undamaged, unpacked
from siteline.files.reading.formats import SAVED_MEMBER
from siteline.files.reading.gdal.vectors import GEODATABASE_PARTS
from siteline.files.source import Upload
from siteline.model.errors import InputError

_FEED, _GEODATABASE = "the unzipped feed", "the geodatabase"
_FEED_FILE = re.compile(
    r"(agency|stops|routes|trips|stop_times|calendar(_dates)?|shapes|frequencies|transfers|feed_info|fare_\w+|"
    r"pathways|levels|translations|attributions)\.txt"
)
# Indexes, styles and metadata that GIS programs write beside a file. They hold no data.
_SIDECAR = re.compile(r"\.(sbn|sbx|qix|qpj|qmd|qml|fbn|fbx|ain|aih|atx|ixs|mxs|ind|lyr|ovr|tfw|(shp|tif|aux)\.xml)$")
_MAIN_PARTS = (".shp", ".tab", ".mif")


@dataclass(frozen=True)
class Bundle:
    """Files that are read as one. `layer` is the one layer or sheet of theirs that is meant."""

    files: tuple[Upload, ...]
    layer: str | None = None

    @property
    def name(self) -> str:
        family = _family(self.files[0])
        if family == _GEODATABASE or (family == _FEED and len(self.files) > 1):
            return family
        return (self._main or self.files[0]).name

    @property
    def is_a_feed(self) -> bool:
        """A stops.txt alone is a table of places."""
        held = [PurePosixPath(name).name.lower() for name in members(self.files[0])]
        return self.name == _FEED or "stop_times.txt" in held or sum(map(bool, map(_FEED_FILE.fullmatch, held))) > 1

    @property
    def is_saved_work(self) -> bool:
        return SAVED_MEMBER in members(self.files[0])

    @property
    def _main(self) -> Upload | None:
        return next((file for file in self.files if ending_of(file.name) in _MAIN_PARTS), None)

    def as_feed(self) -> Upload:
        """Loose text files are zipped again."""
        if self.name != _FEED:
            return self.files[0]
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for file in self.files:
                archive.writestr(file.name, file.data)
        return Upload(_FEED, buffer.getvalue())

    def completed_by(self, later: "Bundle") -> "Bundle | None":
        """Parts may come one after another. A whole second set is no part of the first."""
        family = _family(self.files[0])
        is_a_second_set = (self._main and later._main) or all(map(_has_stop_times, (self, later)))
        if not family or family != _family(later.files[0]) or is_a_second_set:
            return None
        return _bundle({file.name: file for file in (*self.files, *later.files)}.values())


def bundled(files: Iterable[Upload]) -> list[Bundle]:
    """A zip that holds several sets of data gives a bundle for each."""
    families: dict[str, list[Upload]] = {}
    bundles: list[Bundle] = []
    given = list(files)
    for file in [file for file in given if not _SIDECAR.search(file.name.lower())] or given:
        if family := _family(file):
            families.setdefault(family, []).append(file)
        else:
            bundles += _contents(file) or [Bundle((file,))]
    return bundles + [_bundle(parts) for parts in families.values()]


def members(file: Upload) -> Sequence[str]:
    """The names in a zip. A damaged one has none here, and is refused when it is read."""
    with suppress(InputError), undamaged(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        return archive.namelist()
    return ()


def _contents(file: Upload) -> list[Bundle]:
    """Nothing for a zip that is one thing: a feed, saved work, or one set of data with its notes."""
    whole = Bundle((file,))
    if ending_of(file.name) != ".zip" or not members(file) or whole.is_a_feed or whole.is_saved_work:
        return []
    with suppress(InputError):
        held = bundled(own for own in unpacked(file) if ending_of(own.name) != ".txt")
        return held if len(held) > 1 else []
    return []


def _bundle(parts: Iterable[Upload]) -> Bundle:
    return Bundle(tuple(sorted(parts, key=lambda file: file.name)))


def _has_stop_times(bundle: Bundle) -> bool:
    return any(file.name.lower() == "stop_times.txt" for file in bundle.files)


def _family(file: Upload) -> str:
    """What the files of one bundle have in common; nothing for a file that stands alone."""
    name = file.name.lower()
    if _FEED_FILE.fullmatch(name):
        return _FEED
    if ending_of(name) in GEODATABASE_PARTS:
        return _GEODATABASE
    return name.rpartition(".")[0] if ending_of(name) in PART_ENDINGS else ""
