"""From bytes to text."""

import codecs

import charset_normalizer

from siteline.files.source import Upload
from siteline.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
CODE_PAGES += ["cp932", "gb18030", "cp949", "big5", "cp850", "mac_roman"]


def decode(upload: Upload, encoding: str | None, notes: list[str]) -> str:
    """The file's text. A code page cannot be known for sure, so a guess at one is noted."""
    data = upload.data
    encoding = encoding or _marked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, UnicodeError):
        if encoding:
            raise InputError(
                f"{upload.name} cannot be read as {encoding} text. Save it again as UTF-8, or name its "
                "encoding (--encoding)."
            ) from None
        text = data.decode("utf-8", errors="replace")
        sample = text[:2_000_000]
        if 4 * sample.count("\ufffd") < len(sample) - len(sample.encode("ascii", errors="ignore")):
            found = "is UTF-8 but for a few bytes, which are shown as \ufffd"
        else:
            text = data.decode(encoding := _code_page(data), errors="replace")
            found = f"is not UTF-8 and was read as {encoding}"
        notes.append(f"{upload.name} {found}. If names look wrong, name its encoding (--encoding).")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\x00" in text:
        raise InputError(
            f"{upload.name} is not a kind of file that Siteline reads, or it is damaged. Save it again as "
            "CSV, Excel, GeoJSON, a shapefile or a GeoPackage."
        )
    return text


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):  # digits leave every other byte empty
        if head[start::2].count(0) > len(head) / 4 > 10 * head[1 - start :: 2].count(0):
            return encoding
    return None


def _code_page(data: bytes) -> str:
    # Rows of numbers say nothing about a language.
    sample = b"\n".join(line for line in data[:2_000_000].splitlines() if not line.isascii())[:50_000]
    matches = charset_normalizer.from_bytes(sample, cp_isolation=CODE_PAGES)
    best = matches.best()
    if best is None:
        return "cp1252"
    # Short samples fit several code pages about as well, and the Western one is by far the commonest.
    for match in matches:
        if "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos + 0.05:
            return "cp1252"
    return best.encoding
