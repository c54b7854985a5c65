"""Every place of a belt's earthquakes as one site sees it: the points that disaggregation sums over."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.engine.responses import EVERY_DIRECTION
from dhazard.kernels import resolution
from dhazard.kernels.fault_surface import FaultSurface
from dhazard.kernels.footprint import Footprint
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.quadrature import quadrature_points
from dhazard.kernels.rupture_distance import ring_weights
from dhazard.kernels.sphere import bearing, great_circle_distance, positions_of, unit_vectors
from dhazard.sources.seismicity import Seismicity

_TRACE_STEP = 0.1
"""Km, in the finest case."""


class Places(NamedTuple):
    rates: Floats
    """(group, magnitude) earthquakes a year."""
    zone_of_group: Integers
    group: Integers
    weight: Floats
    distance: Floats
    """Km, of the kind that the relation takes."""
    sine: Floats
    """Of the angle from the long axis."""
    direction: Floats
    """Degrees clockwise from north, from the site."""


def places_of(
    belt: Seismicity, longitude: float, latitude: float, grid: PolarGrid, sharpness: float
) -> Iterator[Places]:
    if isinstance(belt.footprint, Footprint):
        yield from _in_zones(belt, belt.footprint, longitude, latitude, grid.max_distance, sharpness)
    else:
        yield _on_fault(belt, belt.footprint, longitude, latitude, grid, sharpness)


def _in_zones(
    belt: Seismicity, footprint: Footprint, longitude: float, latitude: float, reach: float, sharpness: float
) -> Iterator[Places]:
    importance = resolution.zone_importance(belt.shares, belt.edges[:-1])
    zone, x, y, weight = quadrature_points(
        footprint, importance, resolution.patch_fineness(sharpness), reach, longitude, latitude
    )
    if not zone.size:
        return
    distance, direction = great_circle_distance(longitude, latitude, x, y), bearing(longitude, latitude, x, y)
    orientations = [(np.zeros(zone.size), 1.0 * weight)]
    if belt.is_directed:
        to_site, second = bearing(x, y, longitude, latitude), belt.second_weights[zone]
        sines = np.abs(np.sin(np.radians(to_site[:, None] - belt.azimuths[zone])))
        orientations = [(sines[:, 0], weight * (1 - second)), (sines[:, 1], weight * second)]
    elif belt.relation.elliptical:
        orientations = [(np.full(zone.size, sine), weight / EVERY_DIRECTION.size) for sine in EVERY_DIRECTION]
    depths = belt.depths if belt.relation.uses_depth else (0.0,)
    for sine, own_weight in orientations:
        for depth in depths if own_weight.any() else ():
            yield Places(
                belt.shares * belt.rates,
                np.arange(len(belt.zones)),
                zone,
                own_weight / len(depths),
                np.hypot(distance, depth),
                sine,
                direction,
            )


def _on_fault(
    belt: Seismicity, surface: FaultSurface, longitude: float, latitude: float, grid: PolarGrid, sharpness: float
) -> Places:
    site = unit_vectors(np.array([longitude]), np.array([latitude]))
    nearest = great_circle_distance(longitude, latitude, *positions_of(surface.ends.mean(axis=1))) - surface.lengths / 2
    counts = np.ceil(surface.lengths / np.maximum(0.04 * nearest / sharpness, _TRACE_STEP)).astype(int)
    piece = np.repeat(np.arange(counts.size), counts)
    part = ((np.arange(piece.size) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[piece])[:, None]
    x, y = positions_of((1 - part) * surface.ends[piece, 0] + part * surface.ends[piece, 1])
    distance, direction = great_circle_distance(longitude, latitude, x, y), bearing(longitude, latitude, x, y)
    if belt.relation.uses_depth:
        # Each magnitude has its own distances. All its ruptures count as in the direction of the nearest trace.
        weights = ring_weights(
            surface, belt.magnitudes, site, grid, resolution.fault_resolution(0, sharpness, True)[1]
        )[:, 0]
        magnitude, ring = np.nonzero(weights)
        towards = np.full(ring.size, direction[distance.argmin()])
        return Places(
            np.diag(belt.rates),
            np.zeros(belt.rates.size, int),
            magnitude,
            weights[magnitude, ring],
            grid.distances[ring],
            0 * towards,
            towards,
        )
    strike = bearing(x, y, *positions_of(surface.ends[piece, 1])) + belt.azimuths[0, 0]
    sine = np.abs(np.sin(np.radians(bearing(x, y, longitude, latitude) - strike)))
    weight = (surface.lengths / counts)[piece] / surface.lengths.sum() * (distance <= grid.max_distance)
    return Places(belt.rates[None], np.zeros(1, int), 0 * piece, weight, distance, sine, direction)
