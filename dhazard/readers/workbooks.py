"""The cells of Excel workbooks, as text."""

import datetime
import io
import re
from typing import Any

from dhazard.diagnostics import InputError
from dhazard.readers.archives import ZIP_MARK, members
from dhazard.readers.documents import Document
from dhazard.readers.limits import check_limit

Sheet = tuple[str, list[list[str]]]


def read_sheets(document: Document) -> list[Sheet] | None:
    """The sheets of an Excel workbook, whatever its name ends in. None for other files."""
    if document.is_xml:
        return _spreadsheet_ml(document)
    if not document.content.startswith((ZIP_MARK, b"\xd0\xcf\x11\xe0")):
        return None
    from python_calamine import CalamineWorkbook

    if document.content.startswith(ZIP_MARK):
        if b"opendocument" in document.content[:200]:
            raise InputError(f"{document.name}: OpenDocument files are not read. Save it as xlsx or CSV.")
        _check_extent(document)

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(document.content))
        sheets = [(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in book.sheet_names]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Its Rust code may panic on a damaged file, and a panic is no Exception.
        raise InputError(
            f"{document.name}: the workbook cannot be read ({error}). Save it again as xlsx or CSV."
        ) from None
    return [(name, [[_cell_text(cell) for cell in row] for row in rows]) for name, rows in sheets]


def _check_extent(document: Document) -> None:
    """A sheet is read as a full rectangle, so one far-off cell would fill the memory."""
    for _, content in members(document, lambda name: "worksheets/" in name):
        references = re.finditer(rb"""[:<]c\s[^>]*?\br=["']([A-Za-z]+)(\d{1,9})["'][^>]*?(?<!/)>""", content)
        letters, rows = (0, b"A"), 0
        for match in references:
            letters, rows = max(letters, (len(match[1]), match[1].upper())), max(rows, int(match[2]))
        columns = sum((letter - 64) * 26**place for place, letter in enumerate(letters[1][:5][::-1]))
        check_limit("cells in a sheet", rows * columns, document.name, "Delete stray cells far from the table.")


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, datetime.date | datetime.time) else str(cell)


def _spreadsheet_ml(document: Document) -> list[Sheet]:
    """Excel 2003's XML, which the China data centre exports under the name .xls."""
    from dhazard.readers.markup import read_xml

    sheets = []
    for sheet in read_xml(document).iter("Worksheet"):
        rows: list[list[str]] = []
        for row in sheet.iter("Row"):
            rows.append([])
            for cell in row.iter("Cell"):
                if (index := cell.get("Index", "")).isdecimal() and len(index) < 4:
                    rows[-1] += [""] * (int(index) - 1 - len(rows[-1]))
                rows[-1].append("" if (data := cell.find("Data")) is None else "".join(data.itertext()))
        width = max(map(len, rows), default=0)
        check_limit("cells in a sheet", width * len(rows), document.name, "Delete stray cells far from the table.")
        sheets.append((sheet.get("Name", ""), [row + [""] * (width - len(row)) for row in rows]))
    if not sheets:
        raise InputError(f"{document.name}: this is XML or HTML, but no workbook. Save the table as xlsx or CSV.")
    return sheets
