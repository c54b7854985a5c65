"""EQT, the fixed columns in which China's catalogues are kept, padded with zeros or with blanks."""

import re

from dhazard.catalog.formats.records import record_table
from dhazard.diagnostics import Diagnostics
from dhazard.readers.documents import Document
from dhazard.readers.tables import Table

_ENDS = {"year": 5, "month": 7, "day": 9, "hour": 11, "minute": 13, "second": 15, "lat": 21, "lon": 28}
_ENDS |= {"magnitude": 32, "depth": 35}
_SPANS = {
    name: slice(start, end) for name, start, end in zip(_ENDS, [0, *_ENDS.values()], _ENDS.values(), strict=False)
}
_SPANS["place"] = slice(38, None)
_LINE = re.compile(r"[ \d-]{15}[ \d-]{3}\.\d\d[ \d-]{4}\.\d\d[ \d-]\.?[ \d.]{2}")
_BEFORE_CHRIST = re.compile(r"(?:BC|公元前)\s*(\d+)(世纪)?")


def recognises(document: Document) -> bool:
    return any(_LINE.match(line) for line in document.opening[:400].splitlines())


def read(document: Document, diagnostics: Diagnostics) -> Table:
    records = []
    for number, line in enumerate(document.text.split("\n"), 1):
        if not line.strip():
            continue
        cells, place = {name: line[span].strip() for name, span in _SPANS.items()}, f"{document.name}, line {number}"
        if len(line) < 31 or line[18] != "." or line[25] != ".":
            diagnostics.error(
                place, "the line does not follow the columns of the EQT format. Align it with the others."
            )
        elif re.fullmatch(r"[0.]+", cells["magnitude"]):
            diagnostics.error(place, "the magnitude is 0, which in this format means unknown.")
        else:
            # One dialect gives all events before Christ the year 1, and has the true year or century in the place name.
            if cells["year"].lstrip("0") == "1" and (match := _BEFORE_CHRIST.search(cells["place"])):
                cells["year"] = f"-{int(match[1]) * 100 - 50 if match[2] else match[1]}"
            records.append((number, cells | {"depth": "" if cells["depth"] == "-1" else cells["depth"]}))
    return record_table(document, diagnostics, records)
