"""Text in formats that need not say their encoding: it is read byte for byte, and decoded here."""

from siteline.files.reading.text import guess_encoding
from siteline.files.source import Choices, Sheet
from siteline.model.errors import InputError
from siteline.model.notices import note, reading

BYTE_FOR_BYTE = "ISO-8859-1"


def decode_cells(sheet: Sheet, encoding: str | None, choices: Choices) -> None:
    """`encoding` is the user's, or else what the file declares."""
    table = sheet.table
    worded = [name for name in table if table[name].dtype.kind == "O"]
    odd = {text for text in [*table, *(cell for name in worded for cell in table[name].unique())] if _is_odd(text)}
    raw = {text: text.encode("latin-1", errors="replace") for text in sorted(odd)}
    if not raw:
        return
    # A field that is cut to length may end in the middle of a letter.
    is_utf8 = all("\ufffd" not in data.decode(errors="replace").removesuffix("\ufffd") for data in raw.values())
    is_utf8 &= any(not data.decode(errors="ignore").isascii() for data in raw.values())
    if is_utf8 and not choices.encoding:
        encoding = "utf-8"
    elif encoding is None or (encoding == "utf-8" and not choices.encoding):
        encoding = sheet.guessed_encoding = guess_encoding(b"\n".join(raw.values()), choices.near)
        sheet.notes.append(
            note(
                "encoding_guessed",
                f"{sheet.source} was read as {encoding}. If names look wrong, name its encoding.",
                reading("encoding"),
            )
        )
    try:
        decoded = {text: data.decode(encoding, errors="replace") for text, data in raw.items()}
    except (LookupError, UnicodeError):
        raise InputError(
            f"There is no text encoding called '{encoding}'. Name one such as cp1252.", reading("encoding")
        ) from None
    for name in worded:
        table[name] = table[name].map(lambda cell: decoded.get(cell, cell))
    sheet.table = table.rename(columns=decoded)


def _is_odd(cell: object) -> bool:
    return isinstance(cell, str) and not cell.isascii()
