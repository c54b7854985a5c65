"""The ISC Bulletin's CSV, in which a row goes on with an author, a type and a value for each further magnitude."""

import math
import re
from itertools import zip_longest

from dhazard.catalog.formats.records import magnitude_cells, record_table
from dhazard.diagnostics import Diagnostics
from dhazard.readers.documents import Document
from dhazard.readers.numbers import parse_number
from dhazard.readers.tables import Table

_HEADER = re.compile(r"(?im)^[#\s]*EVENTID *([,;\t]).*\bLAT\b.*AUTHOR *\1 *TYPE *\1 *MAG *(?=\1|\r?$)")


def recognises(document: Document) -> bool:
    return bool(_HEADER.search(document.opening.replace('"', "")))


def read(document: Document, diagnostics: Diagnostics) -> Table:
    headers: list[str] = []
    records, delimiter = [], ","
    for number, line in enumerate(document.text.replace('"', "").split("\n"), 1):
        cells = [cell.strip() for cell in line.split(delimiter)]
        if found := _HEADER.match(line):
            delimiter = found[1]
            headers = [cell.strip("# ").upper() for cell in line.split(delimiter)]
            headers = headers[: headers.index("MAG") - 2]
        elif cells[0] == "STOP":
            headers = []
        elif headers and 0 < len(cells) < len(headers) - 1 and any(cells):
            diagnostics.error(f"{document.name}, line {number}", "the row is cut off.")
        elif headers and any(cells):
            own, rest = dict(zip(headers, cells, strict=False)), cells[len(headers) :]
            magnitudes = list(zip_longest(rest[::3], rest[1::3], rest[2::3], fillvalue=""))
            if any(math.isnan(parse_number(value, True)) and (value or kind) for _, kind, value in magnitudes):
                message = "its magnitudes do not come as an author, a type and a value each. Correct the row."
                diagnostics.error(f"{document.name}, line {number}", message)
                continue
            own |= {"event_type": own.pop("TYPE")} if "TYPE" in own else {}
            records.append((number, own | magnitude_cells(magnitudes, own.get("AUTHOR", ""))))
    return record_table(document, diagnostics, records)
