"""Catalogue formats that are not tables with a header, turned into such tables."""

import re
from xml.etree.ElementTree import Element

from dhazard.findings import Findings, InputError
from dhazard.readers.documents import Document
from dhazard.readers.markup import read_xml
from dhazard.readers.tables import Table

_EQT_ENDS = {"year": 5, "month": 7, "day": 9, "hour": 11, "minute": 13, "second": 15, "lat": 21, "lon": 28}
_EQT_ENDS |= {"magnitude": 32, "depth": 35, "sequence": 38}
_EQT_LINE = re.compile(r"[ \d-]{15}[ \d-]{3}\.\d\d[ \d-]{4}\.\d\d[ \d-]\.?[ \d.]{2}")
_BEFORE_CHRIST = re.compile(r"(?:BC|公元前)\s*(\d+)(世纪)?")


def is_eqt(document: Document) -> bool:
    return any(
        _EQT_LINE.match(line) for line in document.content[:400].decode("latin-1").replace("\0", "").splitlines()
    )


def eqt_table(document: Document, findings: Findings) -> Table:
    """The fixed columns of the Chinese EQT format, padded with zeros or with blanks."""
    lines = [(number, line) for number, line in enumerate(document.text.split("\n"), 1) if line.strip()]
    spans = zip(_EQT_ENDS, [0, *_EQT_ENDS.values()], _EQT_ENDS.values(), strict=False)
    columns = {name: [line[start:end].strip() for _, line in lines] for name, start, end in spans}
    columns["place"] = [line[38:].strip() for _, line in lines]
    columns["depth"] = ["" if depth == "-1" else depth for depth in columns["depth"]]
    table = Table(document.name, columns, len(lines), lambda row: f"line {lines[row][0]}", findings)
    for row, (_, line) in enumerate(lines):
        if len(line) < 31 or line[18] != "." or line[25] != ".":
            table.fault(row, "the line does not keep to the columns of the EQT format. Align it with the others.")
            columns["lat"][row] = ""
        elif re.fullmatch(r"[0.]+", columns["magnitude"][row]):
            table.fault(row, "the magnitude is 0, which in this format means unknown.")
            columns["magnitude"][row] = ""
        # One dialect gives all events before Christ the year 1, and has the true year or century in the place name.
        elif columns["year"][row].lstrip("0") == "1" and (match := _BEFORE_CHRIST.search(columns["place"][row])):
            columns["year"][row] = f"-{int(match[1]) * 100 - 50 if match[2] else match[1]}"
    return table


def is_quakeml(document: Document) -> bool:
    return document.is_xml and b"quakeml" in document.content[:2000].replace(b"\0", b"").lower()


def quakeml_table(document: Document, findings: Findings) -> Table:
    """Each event with its preferred origin and magnitude, or else its first."""
    rows = []
    for event in read_xml(document).iter("event"):
        origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
        metres = origin.findtext("depth/value", "").strip()
        rows.append(
            {
                "time": origin.findtext("time/value", ""),
                "lon": origin.findtext("longitude/value", ""),
                "lat": origin.findtext("latitude/value", ""),
                "depth": f"{metres}e-3" if re.fullmatch(r"-?[\d.]+", metres) else "",
                "magnitude": magnitude.findtext("mag/value", ""),
                "magnitudetype": magnitude.findtext("type", ""),
                "eventtype": event.findtext("type", ""),
                "place": event.findtext("description/text", ""),
            }
        )
    if not rows:
        raise InputError(f"{document.name}: the QuakeML holds no event. Export it again.")
    columns = {key: [row[key].strip() for row in rows] for key in rows[0]}
    return Table(document.name, columns, len(rows), lambda row: f"event {row + 1}", findings)


def _preferred(event: Element, tag: str) -> Element:
    wanted, candidates = event.findtext(f"preferred{tag.capitalize()}ID", "").strip(), event.findall(tag)
    return next((each for each in candidates if each.get("publicID") == wanted), [*candidates, Element(tag)][0])
