"""The Global CMT project's ndk: five lines for each event. The hypocentre is used, with Mw from the scalar moment."""

import math
import re

from dhazard.catalog.formats.records import record_table
from dhazard.diagnostics import Diagnostics
from dhazard.readers.documents import Document
from dhazard.readers.numbers import parse_number
from dhazard.readers.tables import Table

_HYPOCENTRE = re.compile(r"\s*\w{0,5}\s*(\d{4}/\d\d/\d\d\s+\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s*(.*)")
_FIELDS = ("time", "lat", "lon", "depth", "mb", "Ms", "place")


def recognises(document: Document) -> bool:
    return bool(re.search(r"(?m)^CENTROID: ", document.opening))


def read(document: Document, diagnostics: Diagnostics) -> Table:
    lines = [(number, line) for number, line in enumerate(document.text.split("\n"), 1) if line.strip()]
    records, end = [], 0
    for at, (number, line) in enumerate(lines):
        if at < end:
            continue
        own, first = [text for _, text in lines[at : at + 5]], _HYPOCENTRE.fullmatch(line)
        if first and len(own) == 5 and own[2].startswith("CENTROID:") and (moment := _dyne_centimetres(*own[3:])) > 0:
            magnitude = (math.log10(moment) - 16.1) / 1.5
            records.append((number, dict(zip(_FIELDS, first.groups(), strict=True)) | {"Mw": f"{magnitude:.2f}"}))
            end = at + 5
        elif first or at == end:
            diagnostics.error(f"{document.name}, line {number}", "these are not the five whole lines of an ndk record.")
    return record_table(document, diagnostics, records)


def _dyne_centimetres(tensor: str, axes: str) -> float:
    """The fourth line starts with the exponent. In the fifth, the moment stands before the two nodal planes."""
    exponent, values = parse_number(tensor[:2]), axes.split()
    return parse_number(values[-7]) * 10**exponent if len(values) > 14 and axes.startswith("V") else math.nan
