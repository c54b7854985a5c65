"""QuakeML: each event with its preferred origin and magnitude, or else its first."""

import math
from xml.etree.ElementTree import Element

from dhazard.catalog.formats.records import record_table
from dhazard.diagnostics import Diagnostics
from dhazard.readers.documents import Document
from dhazard.readers.markup import read_xml
from dhazard.readers.numbers import parse_number
from dhazard.readers.tables import Table


def recognises(document: Document) -> bool:
    return document.is_xml and "quakeml" in document.opening[:2000].lower()


def read(document: Document, diagnostics: Diagnostics) -> Table:
    records = []
    for number, event in enumerate(read_xml(document).iter("event"), 1):
        origin, magnitude = _preferred(event, "origin"), _preferred(event, "magnitude")
        metres = parse_number(origin.findtext("depth/value", "").strip())
        cells = {
            "time": origin.findtext("time/value", ""),
            "lon": origin.findtext("longitude/value", ""),
            "lat": origin.findtext("latitude/value", ""),
            "depth": "" if math.isnan(metres) else f"{metres / 1000:.12g}",
            "magnitude": magnitude.findtext("mag/value", ""),
            "magnitude_type": magnitude.findtext("type", ""),
            "event_type": event.findtext("type", ""),
            "place": event.findtext("description/text", ""),
        }
        records.append((number, cells))
    return record_table(document, diagnostics, records, "event")


def _preferred(event: Element, tag: str) -> Element:
    wanted, candidates = event.findtext(f"preferred{tag.capitalize()}ID", "").strip(), event.findall(tag)
    return next((each for each in candidates if each.get("publicID") == wanted), [*candidates, Element(tag)][0])
