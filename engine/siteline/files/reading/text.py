"""From bytes to text."""

import codecs
import re
import unicodedata
from contextlib import suppress
from itertools import pairwise

import charset_normalizer

from siteline.files.source import Choices, Upload
from siteline.model.errors import InputError
from siteline.model.notices import Notice, note, reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "big5", "cp1253", "cp1254", "cp1255", "cp1256"]
CODE_PAGES += ["cp1257", "cp850", "mac_roman"]
# Rough boxes of west, south, east and north; the first that fits counts, and elsewhere it is cp1252.
_REGIONS = (
    ("big5", (119.5, 21.8, 122.2, 25.4)), ("big5", (113.5, 22.1, 114.5, 22.5)), ("cp949", (124.5, 33, 129.7, 39)),
    ("cp932", (127, 24, 146, 42)), ("cp932", (139, 42, 146, 46)), ("gb18030", (80, 20, 135, 47)),
    ("cp1255", (34.2, 29.4, 35.7, 33.3)), ("cp1253", (19.5, 34.7, 26.4, 41.2)), ("cp1254", (26, 36, 44.8, 42)),
    ("cp1256", (-13, 12, 75, 35.8)), ("cp1256", (44, 35, 75, 39)), ("cp1257", (20.9, 54, 28.2, 59.7)),
    ("cp1251", (22, 41, 29, 43.9)), ("cp1250", (14.5, 42, 24, 54.9)), ("cp1250", (12.3, 48.6, 14.5, 50.8)),
    ("cp1250", (24, 43.7, 28.3, 48)), ("cp1251", (23.5, 40, 180, 59.8)), ("cp1251", (29, 59.8, 180, 78)),
)  # fmt: skip
_COMMON_LEADS = {"gb18030": (0xB0, 0xD7), "cp932": (0x82, 0x98), "cp949": (0xB0, 0xC8), "big5": (0xA4, 0xC6)}
_WORD = re.compile(rb"(?:[A-Za-z]{0,30}[\x80-\xff][\x40-\x7e]?)+[A-Za-z]*")
_PUNCTUATION = "°\u2019\u2018\u201c\u201d\u2013\u2014«»€\u00a0\u3001\u3002\u30fb\uff08\uff09"
_RARE_LATIN = "ƒµªÐðÞþŸÿ"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")


def decode(upload: Upload, choices: Choices, notes: list[Notice]) -> tuple[str, str | None]:
    """The file's text, and the code page if that was guessed. A guess cannot be sure, so it is noted."""
    data, guessed = upload.data, None
    encoding = choices.encoding or _marked(data) or _declared(data)
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, UnicodeError):
        if encoding:
            raise InputError(
                f"{upload.name} cannot be read as {encoding} text. Save it again as UTF-8, or name its encoding.",
                reading("encoding"),
            ) from None
        text = data.decode("utf-8", errors="replace")
        sample = text[:2_000_000]
        if 4 * sample.count("\ufffd") < len(sample) - len(sample.encode("ascii", errors="ignore")):
            found = "is UTF-8 but for a few bytes, which are shown as \ufffd"
        else:
            text = data.decode(guessed := guess_encoding(data, choices.near), errors="replace")
            found = f"is not UTF-8 and was read as {guessed}"
        notes.append(
            note(
                "encoding_guessed",
                f"{upload.name} {found}. If names look wrong, name its encoding.",
                reading("encoding"),
            )
        )
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\x00" in text:
        raise InputError(
            f"{upload.name} has NUL bytes, so it is damaged or not a kind of file that Siteline reads. Save it again "
            "as "
            "CSV, Excel, GeoJSON, a shapefile or a GeoPackage."
        )
    return text, guessed


def _declared(data: bytes) -> str | None:
    """What an XML file says of itself, if its bytes bear that out."""
    if found := _DECLARED.match(data[:200]):
        encoding = {"iso-8859-1": "cp1252", "gb2312": "gb18030"}.get(found[1].decode().lower(), found[1].decode())
        with suppress(LookupError, UnicodeError):
            if data.decode(encoding).lstrip().startswith("<"):
                return encoding
    return None


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):  # digits leave every other byte empty
        if head[start::2].count(0) > len(head) / 4 > 10 * head[1 - start :: 2].count(0):
            return encoding
    return None


def guess_encoding(data: bytes, near: tuple[float, float] | None) -> str:
    """The code page in which the words look most like words. Among equals, the one that is used where the data lies."""
    words = list(dict.fromkeys(_WORD.findall(data[:2_000_000])))[:2_000]
    oddness = {page: sum(_oddness(word, page) for word in words) for page in CODE_PAGES}
    likely = [page for page in CODE_PAGES if oddness[page] <= min(oddness.values()) + len(words) // 10]
    local = _local_page(near)
    if local in likely:
        return local
    if len(words) > 30 and len(likely) > 1:  # enough text for its language to show
        matches = charset_normalizer.from_bytes(b" ".join(words), cp_isolation=likely)
        if (best := matches.best()) and best.coherence > 0.3 and "cp1252" not in likely:
            return best.encoding
    return min(likely, key=lambda page: (page != "cp1252", oddness[page]))


def _local_page(near: tuple[float, float] | None) -> str:
    for page, (west, south, east, north) in _REGIONS if near else ():
        if near and west <= near[0] <= east and south <= near[1] <= north:
            return page
    return "cp1252" if near else ""


def _oddness(data: bytes, page: str) -> float:
    """How unlike a word of any language some bytes are in this code page."""
    word = data.decode(page, errors="replace")
    foreign = [letter for letter in word if not letter.isascii()]
    letters = [letter for letter in word if letter.isalpha()]
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters}
    odd = 3.0 * word.count("\ufffd")
    odd += sum(unicodedata.category(mark)[0] not in "LM" and mark not in _PUNCTUATION for mark in foreign)
    odd += sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
    odd += "LATIN" in scripts and len(scripts) > 1
    odd += "HALFWIDTH" in scripts
    if scripts == {"LATIN"}:
        odd += (len(letters) > 2 and len(foreign) > 0.7 * len(letters)) + sum(
            letter in _RARE_LATIN for letter in foreign
        )
    if page in _COMMON_LEADS:
        low, high = _COMMON_LEADS[page]
        pairs = [letter.encode(page, errors="replace") for letter in foreign if letter.isalpha()]
        odd += (
            sum(
                len(own) != 2 or not low <= own[0] <= high or (page in ("gb18030", "cp949") and own[1] < 0xA1)
                for own in pairs
            )
            / 2
        )
    return odd
