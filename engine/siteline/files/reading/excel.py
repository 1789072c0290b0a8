"""Excel and OpenDocument workbooks. A sheet becomes a grid of text, and is then read as any table is."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from siteline.files.reading.archives import undamaged
from siteline.files.reading.delimited import holds_a_place, sheet_of_cells
from siteline.files.reading.layers import choose_layer, is_named_for_trips
from siteline.files.source import Choices, Sheet, Upload
from siteline.files.tables.numbers import is_either_way
from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.notices import Notice
from siteline.model.roles import Role

_OLD_MAGIC = b"\xd0\xcf\x11\xe0"
_ERROR = re.compile(rb'<c\s[^>]*\bt="e"[^>]*>(?:<f[^>]*>[^<]*(?:</f>)?)?<v>([^<]*)</v>')
_CELL = re.compile(rb"""<(?:\w+:)?(?:c|row)\s[^>]*?\br=["']([A-Za-z]*)(\d+)""")


def is_workbook(file: Upload) -> bool:
    """A workbook that is too large is refused here."""
    if not file.data.startswith(b"PK\x03\x04"):
        return file.data.startswith(_OLD_MAGIC)
    with undamaged(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            _check_excel(archive, file.name)
        elif {"content.xml", "mimetype"} <= set(names) and b"spreadsheet" in archive.open("mimetype").read(99):
            _check_opendocument(archive, file.name)
        else:
            return False
    return True


def _check_opendocument(archive: zipfile.ZipFile, source: str) -> None:
    """A few bytes can repeat a row or a cell millions of times. Empty ones at the end are not filled."""
    check_limit("unpacked_mb", sum(member.file_size for member in archive.infolist()) / 1e6, source)
    for table in archive.read("content.xml").split(b"</table:table>"):
        rows = last_row = columns = 0
        for row in table.split(b"<table:table-row")[1:]:
            rows += _repeats(rb"rows", row.partition(b">")[0])
            cells = row.split(b"<table:table-cell")[1:]
            if filled := [at for at, cell in enumerate(cells) if b"value-type" in cell]:
                last_row = rows
                columns = max(columns, sum(_repeats(rb"columns", cell) for cell in cells[: filled[-1] + 1]))
        check_limit("sheet_cells", last_row * columns, source)


def _repeats(kind: bytes, element: bytes) -> int:
    found = re.search(rb"number-" + kind + rb"""-repeated=["'](\d+)""", element)
    return int(found[1]) if found else 1


def _check_excel(archive: zipfile.ZipFile, source: str) -> None:
    """The reader fills the whole rectangle of cells, so one stray value in a far corner would exhaust memory."""
    check_limit("unpacked_mb", sum(member.file_size for member in archive.infolist()) / 1e6, source)
    for member in archive.infolist():
        rows, letters = 0, b""
        for match in _CELL.finditer(archive.open(member).read(member.file_size + 1)):
            rows, letters = max(rows, int(match[2])), max(letters, match[1].upper(), key=lambda own: (len(own), own))
        check_limit("sheet_cells", rows * _column_number(letters), source)


def read_excel(file: Upload, role: Role | None, choices: Choices) -> Sheet:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except BaseException as error:  # the reader's panics are no Exception
        if isinstance(error, KeyboardInterrupt | SystemExit):
            raise
        raise InputError(f"{file.name} is a damaged or locked workbook. Save it again, with no password.") from None
    for name, row, column, fault in _errors(file):
        grid = grids.get(name, [])
        if row < len(grid) and column < len(grid[row]):
            grid[row][column] = fault
    shown = {sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible}
    everything = tuple(grids)
    grids = {name: grid for name, grid in grids.items() if name in shown or name == choices.layer}
    if role and not choices.layer:  # a matrix's numbers would pass for coordinates
        grids = {name: grid for name, grid in grids.items() if grid and not is_named_for_trips(name)} or grids
    placed = {name: any(holds_a_place(list(map(_text, row))) for row in grid[:60]) for name, grid in grids.items()}
    names = [
        name
        for name in grids
        if grids[name] and (placed[name] or choices.layer or choices.plain_table or not any(placed.values()))
    ]
    notes: list[Notice] = []
    chosen = choose_layer(dict.fromkeys(names, ""), role, choices.layer, file.name, notes)
    rows = {line: cells for line, row in enumerate(grids[chosen], 1) if "".join(cells := list(map(_text, row))).strip()}
    sheet = sheet_of_cells(list(rows.values()), list(rows), file.name, plain=choices.plain_table)
    sheet.layers, sheet.layer, sheet.notes = everything if len(everything) > 1 else (), chosen, notes + sheet.notes
    return sheet


def _errors(file: Upload) -> Iterator[tuple[str, int, int, str]]:
    """The sheet, row, column and text of each cell such as #REF!, which the reader would give as empty."""
    if not file.data.startswith(b"PK"):
        return
    with undamaged(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive, suppress(KeyError, ElementTree.ParseError):
        targets = {
            own.get("Id"): own.get("Target", "")
            for own in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        }
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = next((targets[value] for key, value in sheet.items() if key.endswith("}id")), "")
            content = archive.read("xl/" + target.removeprefix("/xl/"))
            for cell in _ERROR.finditer(content) if b't="e"' in content else ():
                if place := _CELL.match(cell[0]):
                    error = cell[1].decode(errors="replace")
                    yield sheet.get("name", ""), int(place[2]) - 1, _column_number(place[1].upper()) - 1, error


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = str(int(cell)) if cell.is_integer() else repr(cell)
    return text + "0" if is_either_way(text) else text  # a true number never has thousands
