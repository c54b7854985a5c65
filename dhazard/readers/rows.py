"""Rows of cells, from the header down, out of delimited text or a workbook."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from dhazard.findings import InputError
from dhazard.readers.archives import ZIP_MARK, members
from dhazard.readers.columns import column_key
from dhazard.readers.documents import Document
from dhazard.readers.limits import check_limit

Lacking = Callable[[set[str]], list[str]]
"""Given the keys of a row, the columns that it lacks to be the header."""
Sheet = tuple[str, list[list[str]]]

_DELIMITERS = ",;\t，；| "
_TITLE_LINES = 200
"""How many lines may stand above the header."""


class Rows(NamedTuple):
    header: list[str]
    body: Iterator[tuple[int, list[str]]]
    """Each with its line or row number."""
    unit: str
    """What a number counts: "line", or "sheet 'A', row"."""
    semicolons: bool = False


class NoHeader(InputError):
    pass


def read_rows(document: Document, lacking: Lacking) -> Rows:
    """The header is the first row that lacks nothing. Only one sheet may have such a row."""
    nearest: tuple[str, list[str]] = ("line 1", lacking(set()))
    found: dict[str, Callable[[], Rows]] = {}
    for sheet, unit, number, cells, open_rows in _candidates(document):
        missing = lacking({column_key(cell) for cell in cells[:10_000]})
        if not missing and sum(map(bool, cells)) > 1:
            if sheet is None:
                return open_rows()
            found.setdefault(sheet, open_rows)
        if 0 < len(missing) < len(nearest[1]):
            nearest = (f"{unit} {number}", missing)
    if found:
        return list(found.values())[document.choose(list(found), "sheets")]()
    raise NoHeader(
        f"{document.name}, {nearest[0]}: the header lacks {', '.join(nearest[1])}. "
        f"Start the table with a row that names its columns, among them {', '.join(lacking(set()))}."
    )


def headerless_rows(document: Document, header_for: Callable[[list[str]], list[str] | None]) -> Rows | None:
    """A table with no header: it starts at the first row for which `header_for` makes one."""
    for _, _, number, cells, open_rows in _candidates(document):
        if header := header_for([cell.strip() for cell in cells]):
            rows = open_rows()
            return rows._replace(header=header, body=chain([(number, rows.header)], rows.body))
    return None


def _candidates(document: Document) -> Iterator[tuple[str | None, str, int, list[str], Callable[[], Rows]]]:
    """Each row that might be the header, with a function that reads on from it."""
    if (sheets := read_sheets(document)) is not None:
        for name, rows in sheets:
            unit = f"sheet '{name}', row"
            for at, cells in enumerate(rows[:_TITLE_LINES], 1):
                yield name, unit, at, cells, partial(Rows, cells, enumerate(islice(rows, at, None), at + 1), unit)
        return
    lines = document.text.split("\n", _TITLE_LINES)
    # A title may hold the names of columns as words, so blanks are tried last.
    for delimiters in (_DELIMITERS[:-1], " "):
        for above, line in enumerate(lines[:_TITLE_LINES]):
            for delimiter in (each for each in delimiters if each in line):
                cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
                yield None, "line", above + 1, cells, partial(_delimited, document.name, lines, above, delimiter)


def _delimited(name: str, lines: list[str], above: int, delimiter: str) -> Rows:
    text = "\n".join(lines[above:])
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))  # A cell may hold a whole polygon.
    if delimiter == " ":
        text = text.replace("\t", " ").replace("\u3000", " ").removeprefix("#")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)

    def numbered() -> Iterator[tuple[int, list[str]]]:
        try:
            for cells in reader:
                yield above + reader.line_num, cells
        except csv.Error as error:
            raise InputError(f"{name}, line {above + reader.line_num}: {error}. Check the quotation marks.") from None

    rows = numbered()
    return Rows(next(rows)[1], rows, "line", delimiter in ";；")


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
