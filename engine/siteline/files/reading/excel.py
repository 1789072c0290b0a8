"""Excel workbooks. A sheet becomes a grid of text, and is then read as any table is."""

import io
import re
import zipfile

from python_calamine import CalamineWorkbook

from siteline.files.reading.delimited import holds_a_place, sheet_of_cells
from siteline.files.reading.layers import choose_layer
from siteline.files.source import Choices, Sheet, Upload
from siteline.files.tables.numbers import is_either_way
from siteline.model.errors import InputError
from siteline.model.layer import Role
from siteline.model.limits import check_limit

OLD_MAGIC = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""<(?:\w+:)?(?:c|row)\s[^>]*?\br=["']([A-Za-z]*)(\d+)""")


def check_workbook(archive: zipfile.ZipFile, source: str) -> None:
    """The reader fills the whole rectangle of cells, so one stray value in a far corner would exhaust memory."""
    check_limit("unpacked_mb", sum(member.file_size for member in archive.infolist()) / 1e6, source)
    for member in archive.infolist():
        rows, letters = 0, b""
        for match in _CELL.finditer(archive.open(member).read(member.file_size + 1)):
            rows, letters = max(rows, int(match[2])), max(letters, match[1].upper(), key=lambda own: (len(own), own))
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        check_limit("sheet_cells", rows * columns, source)


def read_excel(file: Upload, role: Role | None, choices: Choices) -> Sheet:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except BaseException as error:  # the reader's panics are no Exception
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise InputError(f"{file.name} is a damaged or locked workbook. Save it again, with no password.") from None
    placed = {name: any(holds_a_place(list(map(_text, row))) for row in grid[:60]) for name, grid in grids.items()}
    names = [
        name
        for name in grids
        if grids[name] and (placed[name] or choices.layer or choices.plain_table or not any(placed.values()))
    ]
    notes: list[str] = []
    chosen = choose_layer(dict.fromkeys(names, ""), role, choices.layer, file.name, notes)
    rows = {line: cells for line, row in enumerate(grids[chosen], 1) if "".join(cells := list(map(_text, row))).strip()}
    sheet = sheet_of_cells(list(rows.values()), list(rows), file.name, plain=choices.plain_table)
    sheet.layers, sheet.layer, sheet.notes = tuple(grids) if len(grids) > 1 else (), chosen, notes + sheet.notes
    return sheet


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = str(int(cell)) if cell.is_integer() else repr(cell)
    return text + "0" if is_either_way(text) else text  # a true number never has thousands
