"""ZMAP's columns of numbers, which have no header."""

import math

from dhazard.catalog.columns import CATALOG
from dhazard.catalog.formats.records import record_table
from dhazard.diagnostics import Diagnostics
from dhazard.readers.documents import Document
from dhazard.readers.numbers import parse_number
from dhazard.readers.tables import Table

_FIELDS = ("lon", "lat", "year", "month", "day", "magnitude", "depth", "hour", "minute", "second")
_RANGES = ((-360, 360), (-90, 90), (100, 2200), (0, 12), (0, 31))


def recognises(document: Document) -> bool:
    first = next(iter(_rows(document.opening)), (0, []))[1]
    return (
        len(first) >= 7
        and all(low <= parse_number(cell) <= high for cell, (low, high) in zip(first, _RANGES, strict=False))
        and not document.columns.positions(CATALOG)
        and not any(line.startswith("#") and "lon" in line.lower() for line in document.opening.splitlines())
    )


def read(document: Document, diagnostics: Diagnostics) -> Table:
    rows, records = _rows(document.text), []
    has_decimal_years = any(parse_number(cells[2]) % 1 > 0 for _, cells in rows if len(cells) > 2)
    for number, cells in rows:
        if len(cells) < min(len(rows[0][1]), len(_FIELDS)):
            diagnostics.error(f"{document.name}, line {number}", "the row is cut off.")
            continue
        year, month = parse_number(cells[2]), parse_number(cells[3])
        if math.isfinite(year) and month > 0:
            # The last days of a year may have been rounded up to the next.
            cells[2] = str(math.floor(year) - (has_decimal_years and month == 12 and year % 1 == 0))
        records.append((number, dict(zip(_FIELDS, cells, strict=False))))
    return record_table(document, diagnostics, records)


def _rows(text: str) -> list[tuple[int, list[str]]]:
    lines = enumerate(text.replace(",", " " if "." in text else ".").splitlines(), 1)
    return [(number, line.split()) for number, line in lines if line.strip()[:1] not in ("", "%", "#")]
