"""GMT's text files of lines and polygons: with OGR's attributes, or plain."""

import csv
import re
from typing import Any

from dhazard.diagnostics import InputError
from dhazard.readers.documents import Document


def is_gmt(document: Document) -> bool:
    return bool(re.match(r"(\s*#.*\n)*?\s*(#\s*@VGMT|>)", document.text[:20_000]))


def gmt_features(document: Document, lines: bool) -> tuple[list[dict[str, Any]], str | None]:
    """GeoJSON features, and the reference system if the file states one.

    A line that starts with > begins a segment. Where the file names attributes (@N), a segment with no values of its
    own (@D) is a further part of the feature before it, or a hole in it (@H). Elsewhere each segment is a feature.
    """
    fields: list[str] = []
    segments: list[dict[str, Any]] = []
    kind = system = None
    for number, line in enumerate(document.text.split("\n"), 1):
        if line.startswith(">"):
            label = re.search(r'-L\s*(?:"([^"]*)"|(\S+))|^>\s*([^-\s].*)', line)
            segments.append({"label": label and label[label.lastindex or 0].strip('" '), "points": []})
        elif (found := re.match(r"#\s*@([DH])(.*)", line)) and segments:
            segments[-1][found[1]] = _cells(found[2])
        elif line.startswith("#"):
            fields = _cells(re.sub(r"\s+@T.*", "", found[1])) if (found := re.search("@N(.*)", line)) else fields
            kind = found[1] if (found := re.search(r"@G(?:MULTI)?(\w+)", line)) else kind
            if found := re.search(r'@Je(\d+)|@Jp"([^"]+)"', line):
                system = system or found[2] or f"EPSG:{found[1]}"
        elif line.strip() and not segments:
            raise InputError(f"{document.name}, line {number}: no line with > comes before this point. Add one.")
        elif line.strip():
            segments[-1]["points"].append(line.replace(",", " ").split())

    features: list[dict[str, Any]] = []
    is_polygon = kind == "POLYGON" or not (kind or lines)
    for segment in (each for each in segments if each["points"]):
        if "D" in segment or not (features and (fields or "H" in segment)):
            if len(values := segment.get("D", [])) > len(fields):
                place = f"{document.name}, feature {len(features) + 1}"
                raise InputError(f"{place}: it has more values than the file names attributes. Export it again.")
            properties = ({"name": segment["label"]} if segment["label"] else {}) | dict(
                zip(fields, values, strict=False)
            )
            geometry: dict[str, Any] = {"type": "MultiPolygon" if is_polygon else "MultiLineString", "coordinates": []}
            features.append({"properties": properties, "geometry": geometry})
        parts = features[-1]["geometry"]["coordinates"]
        if is_polygon and "H" in segment and parts:
            parts[-1].append(segment["points"])
        else:
            parts.append([segment["points"]] if is_polygon else segment["points"])
    return features, system


def _cells(text: str) -> list[str]:
    return next(csv.reader([text.strip()[:100_000]], delimiter="|", escapechar="\\"), [])
