"""The IASPEI Seismic Format, and IMS1.0 bulletins: each event with its prime hypocentre, or else its last."""

import re

from dhazard.catalog.formats.records import magnitude_cells, record_table
from dhazard.diagnostics import Diagnostics
from dhazard.readers.documents import Document
from dhazard.readers.tables import Table

_EVENT = re.compile(r"event\s+\S+\s*(.*)", re.IGNORECASE)
_ORIGIN = re.compile(r"\d{4}/\d\d/\d\d ")
_MAGNITUDE = re.compile(r"(.{5})[ <>]([ \d-]\d\.\d)(?: .*)?")
_ORIGIN_FIELDS = {"time": slice(0, 22), "lat": slice(36, 44), "lon": slice(45, 54), "depth": slice(71, 76)}
_ORIGIN_FIELDS["event_type"] = slice(115, 117)


def recognises(document: Document) -> bool:
    return bool(re.search(r"(?im)^\s*Date +Time +Err +RMS +Latitude|^DATA_TYPE +BULLETIN +I[MS]", document.opening))


def read(document: Document, diagnostics: Diagnostics) -> Table:
    events: list[tuple[int, str, list[str]]] = []
    for number, line in enumerate(document.text.split("\n"), 1):
        if title := _EVENT.fullmatch(line.strip()):
            events.append((number, title[1], []))
        elif events:
            events[-1][2].append(line.rstrip())
    return record_table(
        document, diagnostics, [(number, _cells(lines) | {"place": place}) for number, place, lines in events]
    )


def _cells(lines: list[str]) -> dict[str, str]:
    latest = prime = block = ""
    magnitudes = []
    for line in lines:
        if _ORIGIN.match(line):
            latest = line
        elif line.strip() == "(#PRIME)":
            prime = latest
        elif block == "Magnitude" and (found := _MAGNITUDE.fullmatch(line)):
            magnitudes.append((line[20:29], found[1], found[2]))
        elif not line.startswith(" ("):  # A comment may stand inside any block.
            block = line.partition(" ")[0]
    origin = prime or latest
    return {name: origin[span] for name, span in _ORIGIN_FIELDS.items()} | magnitude_cells(magnitudes, origin[118:127])
