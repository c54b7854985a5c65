"""Every GIS format as GeoJSON features, not yet checked."""

import codecs
import json
import re
import tempfile
import warnings
from html import unescape
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import shapely

from dhazard.diagnostics import InputError
from dhazard.readers.archives import ZIP_MARK, members
from dhazard.readers.documents import COMPANIONS, Document, guess_encoding
from dhazard.readers.limits import check_limit
from dhazard.readers.shapes.gmt import gmt_features, is_gmt

Feature = dict[str, Any]
_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_SHAPEFILE_PARTS = (".shp", *COMPANIONS)


class Layer(NamedTuple):
    features: list[Feature]
    system: str | None
    """The reference system that the file states."""


def read_layer(document: Document, lines: bool = True) -> Layer | None:
    """The format is told by the content. None for a table. `lines` says what a plain GMT file draws."""
    if (layer := _read(document, lines)) is not None:
        if not layer.features:
            raise InputError(f"{document.name}: there is no feature in it. Export the layer again.")
        check_limit("features in a file", len(layer.features), document.name, "Merge some, or split the file.")
    return layer


def property_columns(document: Document, layer: Layer) -> list[tuple[str, list[str]]]:
    """Each property with its values as text. A list becomes (3, 2, 4)."""

    def text(value: Any) -> str:
        if isinstance(value, list | tuple):
            return f"({', '.join('' if each is None else str(each) for each in value)})"
        return "" if value is None else str(value).strip()

    rows = [own if isinstance(own := feature.get("properties"), dict) else {} for feature in layer.features]
    keys = dict.fromkeys(key for row in rows for key in row)
    check_limit("columns in a table", len(keys), document.name, "Drop some properties.")
    return [(key, [text(row.get(key)) for row in rows]) for key in keys]


def _read(document: Document, lines: bool) -> Layer | None:
    if document.content.startswith(_SHAPEFILE):
        return _shapefile(document.name, {".shp": document.content, **dict(document.companions)})
    if document.content.startswith(_GEOPACKAGE):
        return _through_gdal(document.name, {".gpkg": document.content}, document.part)
    if document.content.startswith(ZIP_MARK):
        files = dict(members(document, lambda name: name.endswith((*_SHAPEFILE_PARTS, ".kml"))))
        if layers := [name for name in files if name.lower().endswith((".shp", ".kml"))]:
            chosen = layers[document.choose([PurePath(name).stem for name in layers], "layers")]
            if chosen.lower().endswith(".kml"):
                return _kml(Document(document.name, files[chosen]))
            return _shapefile(
                document.name, {name[-4:].lower(): files[name] for name in files if name[:-4] == chosen[:-4]}
            )
    elif document.is_xml and b"<kml" in document.content[:2000].replace(b"\0", b""):
        return _kml(document)
    elif not document.content.startswith(b"\xd0\xcf"):
        if re.match(r'\s*(\{\s*["}]|\[\s*[][{])', document.text) or document.name.lower().endswith("json"):
            return _geojson(document)
        if is_gmt(document):
            return Layer(*gmt_features(document, lines))
    return None


def _geojson(document: Document) -> Layer:
    # Counting brackets refuses a huge file before the parser has made an object of each vertex.
    check_limit("vertices in a file", document.text.count("[") / 1.5, document.name, "Simplify the shapes.")
    try:
        # Numbers stay as they were written, so that an id such as 1.0 matches the same text in a table.
        root = json.loads(document.text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{document.name}, line {error.lineno}, column {error.colno}: this is not GeoJSON, "
            f"or it is cut off ({error.msg}). Export it again as GeoJSON."
        ) from None
    except RecursionError:
        raise InputError(f"{document.name}: it is nested far deeper than GeoJSON is. Export it again.") from None
    if not isinstance(root, dict) or "type" not in root:
        raise InputError(f"{document.name}: this is not GeoJSON. Export it as a FeatureCollection.")
    features = (
        root.get("features")
        if root["type"] == "FeatureCollection"
        else [root if root["type"] == "Feature" else {"geometry": root}]
    )
    if not (isinstance(features, list) and all(isinstance(each, dict) for each in features)):
        raise InputError(f"{document.name}: there is no list of features. Export the layer again.")
    system = root.get("crs")
    if isinstance(system, dict) and isinstance(keys := system.get("properties"), dict):
        system = keys.get("name") or f"EPSG:{keys.get('code')}"
    return Layer(features, str(system) if system else None)


def _shapefile(name: str, parts: dict[str, bytes]) -> Layer:
    """Its text is fetched byte for byte, and decoded here as all other text is."""
    if missing := [suffix for suffix in _SHAPEFILE_PARTS[:3] if suffix not in parts]:
        raise InputError(f"{name}: the Shapefile lacks its {' and '.join(missing)}. Keep all its files together.")
    if not parts[".shp"].startswith(_SHAPEFILE) or 2 * int.from_bytes(parts[".shp"][24:28]) > len(parts[".shp"]):
        raise InputError(f"{name}: the Shapefile is damaged or cut off. Export it again.")
    features, system = _through_gdal(name, {key: parts[key] for key in parts if key != ".cpg"}, None, "ISO-8859-1")
    texts = dict.fromkeys(
        text for each in features for item in each["properties"].items() for text in item if isinstance(text, str)
    )
    stated = parts.get(".cpg", b"").decode("ascii", "ignore").upper().replace("ANSI", "").strip()
    try:
        encoding = codecs.lookup(
            {"936": "gb18030", "65001": "utf-8"}.get(stated, f"cp{stated}" if stated.isdigit() else stated)
        ).name
    except (LookupError, ValueError):
        encoding = guess_encoding(" ".join(texts).encode("latin-1", "replace"), cut_words=True)
    decoded = {text: text.encode("latin-1", "replace").decode(encoding, "ignore") for text in texts}
    for each in features:
        each["properties"] = {decoded[key]: decoded.get(value, value) for key, value in each["properties"].items()}
    return Layer(features, system)


def _through_gdal(name: str, parts: dict[str, bytes], layer: str | None, encoding: str | None = None) -> Layer:
    """GDAL sees only these bytes, whose kind is already known, in a folder of their own."""
    import pyogrio.raw

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for suffix, content in parts.items():
            Path(folder, f"layer{suffix}").write_bytes(content)
        path = Path(folder, "layer.gpkg" if ".gpkg" in parts else "layer.shp")
        try:
            names = [own for own, kind in pyogrio.list_layers(path) if kind]
            if not names:
                raise InputError(f"{name}: it has no layer of shapes. Export it again.")
            chosen = names[Document(name, b"", layer).choose(names, "layers")]
            facts, _, shapes, columns = pyogrio.raw.read(path, layer=chosen, encoding=encoding, force_2d=True)
            shapes = shapely.from_wkb(shapes, on_invalid="fix")
        except InputError:
            raise
        except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
            raise InputError(
                f"{name}: it is damaged or cut off ({str(error).replace(folder, '')}). Export it again."
            ) from None
    check_limit("vertices in a file", shapely.get_num_coordinates(shapes).sum(), name, "Simplify the shapes.")
    cells = [
        [
            None if value != value else f"{value:.15g}" if isinstance(value, float) else value
            for value in column.tolist()
        ]
        for column in columns
    ]
    features = [
        {
            "geometry": shape and shapely.geometry.mapping(shape),
            "properties": dict(zip(facts["fields"], row, strict=True)),
        }
        for shape, *row in zip(shapes, *cells, strict=True)
    ]
    return Layer(features, facts["crs"])


def _kml(document: Document) -> Layer:
    """Properties come from extended data, or from the table that ArcGIS writes as a description. The name is the id."""
    from dhazard.readers.markup import read_xml

    def path(element: Any) -> list[list[str]]:
        return [point.split(",") for point in re.sub(r"\s*,\s*", ",", element.findtext(".//coordinates", "")).split()]

    features = []
    for mark in read_xml(document).iter("Placemark"):
        rows = re.findall(r"<td>([^<]*)</td>\s*<td>([^<]*)</td>", mark.findtext("description", ""))
        properties = {unescape(key): unescape(value).replace("<Null>", "") for key, value in rows}
        properties |= {each.get("name", ""): each.findtext("value", "") for each in mark.iter("Data")}
        properties |= {each.get("name", ""): each.text or "" for each in mark.iter("SimpleData")}
        polygons = [
            [path(ring) for side in ("outer", "inner") for ring in each.iterfind(f"{side}BoundaryIs/LinearRing")]
            for each in mark.iter("Polygon")
        ]
        lines = [path(each) for each in mark.iter("LineString")]
        points = [point for each in mark.iter("Point") for point in path(each)]
        kinds = (("MultiPolygon", polygons), ("MultiLineString", lines), ("MultiPoint", points))
        geometry = next(({"type": kind, "coordinates": parts} for kind, parts in kinds if parts), None)
        features.append({"id": mark.findtext("name"), "properties": properties, "geometry": geometry})
    return Layer(features, "EPSG:4326")
