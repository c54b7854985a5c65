"""GeoJSON and GeoPackage: contours, polygons of classes, or points."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.affinity
import xarray as xr
from shapely.geometry.base import BaseGeometry

from dhazard.findings import InputError
from dhazard.kernels.maps import ABOVE
from dhazard.results.colour_scales import hazard_edges
from dhazard.results.exports.layers import REFERENCE_SYSTEM, Picked, first_of, layers_of
from dhazard.results.exports.tables import site_table
from dhazard.results.standard import zonation_classes, zoned

Feature = tuple[BaseGeometry, dict[str, Any]]


def write_vectors(picked: Picked, path: Path, zonation: bool, classes: Any) -> None:
    from pyogrio.raw import write

    features: list[Feature]
    if "site" in (first := first_of(picked)).dims or min(first.sizes["lon"], first.sizes["lat"]) < 2:
        if zonation:
            raise InputError(f"{path.name}: polygons of classes need a grid. Leave out --zonation for points.")
        header, rows = site_table(picked)
        kind, features = (
            "Point",
            [(shapely.Point((row[0] + 180) % 360 - 180, row[1]), dict(zip(header, row, strict=True))) for row in rows],
        )
    else:
        picked = zoned(picked, classes) if zonation else picked
        kind = "MultiPolygon" if zonation else "MultiLineString"
        features = [feature for dataset in picked.values() for feature in _outlines(dataset, zonation, classes)]
    if not features:
        raise InputError(f"{path.name}: the maps are flat or empty, so they have no contours. Export as .csv or .tif.")
    columns = [
        np.array([facts[key] for _, facts in features], object if isinstance(value, str) else float)
        for key, value in features[0][1].items()
    ]
    driver = "GPKG" if path.suffix.lower() == ".gpkg" else "GeoJSON"
    geometry = shapely.to_wkb(shapely.orient_polygons([shape for shape, _ in features]))
    write(
        path,
        geometry,
        columns,
        list(features[0][1]),
        layer="hazard",
        driver=driver,
        geometry_type=kind,
        crs=REFERENCE_SYSTEM,
    )


def _outlines(dataset: xr.Dataset, zonation: bool, classes: Any) -> Iterator[Feature]:
    """One map is held at a time."""
    from contourpy import contour_generator

    lon, lat = dataset["lon"].to_numpy(), dataset["lat"].to_numpy()
    names, edges = zonation_classes(dataset, classes) if zonation else ([], np.empty(0))
    for layer in layers_of(dataset):
        values = dataset["hazard_map"][layer.at].to_numpy().astype(float)
        if (dataset["map_flag"][layer.at] == ABOVE).any():
            raise InputError(
                f"{layer.name}: sites above the highest level would be holes. Run the job with higher levels."
            )
        # A 0 stands for anything below the levels, and would pull the contours towards it.
        values = np.maximum(values, np.nextafter(dataset.attrs["lowest_level"], 0))
        tracer: Any = contour_generator(
            lon, lat, np.ma.masked_invalid(values), line_type="Separate", fill_type="OuterOffset"
        )
        if not zonation:
            for value in hazard_edges(values, linear=layer.facts["units"] == "1").tolist():
                if lines := [line for line in tracer.lines(value) if len(line) > 1]:
                    yield _wrapped(shapely.MultiLineString(lines)), layer.facts | {"value": float(f"{value:.6g}")}
            continue
        for name, (low, high) in zip(names, pairwise([-1, *edges, np.inf]), strict=True):
            rings = [np.split(points, offsets[1:-1]) for points, offsets in zip(*tracer.filled(low, high), strict=True)]
            polygons = [
                shapely.Polygon(shell, [hole for hole in holes if len(hole) > 3])
                for shell, *holes in rings
                if len(shell) > 3
            ]
            if shape := _wrapped(
                shapely.make_valid(shapely.MultiPolygon(polygons), method="structure", keep_collapsed=False)
            ):
                yield (
                    shape,
                    layer.facts | {"class": name, "lower": max(low, 0), "upper": high if high < np.inf else np.nan},
                )


def _wrapped(shape: BaseGeometry) -> BaseGeometry:
    """Cut at the date line, with all longitudes from -180 to 180."""
    parts = shapely.get_parts(shape).tolist()
    if shape and not (shape.bounds[0] >= -180 and shape.bounds[2] <= 180):
        cuts = (
            shapely.affinity.translate(shape, turn).intersection(shapely.box(-180, -91, 180, 91))
            for turn in (-360, 0, 360)
        )
        parts = [
            part
            for cut in cuts
            for part in shapely.get_parts(cut)
            if part and shapely.get_dimensions(part) == shapely.get_dimensions(shape)
        ]
    return shapely.MultiPolygon(parts) if shape.area else shapely.MultiLineString(parts)
