"""From other reference systems to longitude and latitude."""

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from dhazard.arrays import Floats
from dhazard.diagnostics import InputError

Conversion = Callable[[Floats], Floats]
"""Of points (point, 2), east first."""

_DEGREES = re.compile(r"(urn:ogc:def:crs:)?(OGC:[\d.]*:?CRS84|EPSG:+(4326|4490))", re.IGNORECASE)
"""WGS 84 and CGCS2000, which agree to centimetres."""
_MARGIN = 25
"""Degrees by which points may lie outside their system's area: one zone is often stretched over a country."""


@lru_cache(16)
def to_degrees(system: str | None, place: str) -> Conversion:
    if not system or _DEGREES.fullmatch(system):
        return lambda points: points
    import pyproj

    try:
        source = pyproj.CRS(system)
        transformer = pyproj.Transformer.from_crs(source, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, UnicodeError):
        raise InputError(
            f"{place}: the reference system '{system[:60]}' is unknown. Name one such as EPSG:4547."
        ) from None
    area = source.area_of_use if source.is_projected else None

    def convert(points: Floats) -> Floats:
        if source.is_projected and (np.abs(points) <= 360).all():
            raise InputError(
                f"{place}: the coordinates are degrees, but are said to be in {source.name}. Correct that."
            )
        degrees = np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
        far = np.isinf(degrees).any()
        if area and not far:
            width = (area.east - area.west) % 360 or 360
            far |= ((degrees[:, 0] - area.west + _MARGIN) % 360 > width + 2 * _MARGIN).any()
            far |= (
                np.abs(degrees[:, 1] - (area.south + area.north) / 2) > (area.north - area.south) / 2 + _MARGIN
            ).any()
        if far:
            raise InputError(
                f"{place}: the coordinates lie far outside {source.name}. Check the system, that the easting comes "
                "first (surveyors call the northing X), and whether it has the zone's number in front."
            )
        return degrees

    return convert
