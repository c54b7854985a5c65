"""Every place of a belt's earthquakes as one site sees it: the points that disaggregation sums over."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.integration.responses import EVERY_DIRECTION
from dhazard.kernels import resolution
from dhazard.kernels.areas.footprint import Footprint
from dhazard.kernels.areas.quadrature import quadrature_points
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.ruptures.rupture_distance import ring_weights
from dhazard.kernels.ruptures.rupture_path import places_around, rupture_paths
from dhazard.kernels.sphere import bearing, great_circle_distance, positions_of, unit_vectors
from dhazard.sources.seismicity import Seismicity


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
    elif belt.relation.uses_depth:
        yield _on_surface(belt, belt.footprint, longitude, latitude, grid, sharpness)
    else:
        yield _at_centres(belt, belt.footprint, longitude, latitude, grid.max_distance, sharpness)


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


def _on_surface(
    belt: Seismicity, surface: FaultSurface, longitude: float, latitude: float, grid: PolarGrid, sharpness: float
) -> Places:
    """Each magnitude has its own distances to the rupture. All count as in the direction of the nearest trace."""
    site = unit_vectors(np.array([longitude]), np.array([latitude]))
    _, apertures = resolution.fault_resolution(grid.max_distance, sharpness, belt.magnitudes, True, False)
    weights = ring_weights(surface, belt.magnitudes, site, grid, apertures.min())[:, 0]
    magnitude, ring = np.nonzero(weights)
    start, step = surface.ends[:, 0], surface.ends[:, 1] - surface.ends[:, 0]
    feet = start + step * np.clip(((site - start) * step).sum(axis=1) / (step**2).sum(axis=1), 0, 1)[:, None]
    nearest = feet[[np.linalg.norm(feet - site, axis=1).argmin()]]
    towards = bearing(longitude, latitude, *positions_of(nearest)).repeat(ring.size)
    zones = np.zeros(belt.rates.size, int)
    return Places(
        np.diag(belt.rates), zones, magnitude, weights[magnitude, ring], grid.distances[ring], 0 * towards, towards
    )


def _at_centres(
    belt: Seismicity, surface: FaultSurface, longitude: float, latitude: float, reach: float, sharpness: float
) -> Places:
    """Each magnitude has its own centres of ruptures. Distances and directions are to those."""
    site = unit_vectors(np.array([longitude]), np.array([latitude]))[0]
    _, apertures = resolution.fault_resolution(reach, sharpness, belt.magnitudes, False, belt.relation.elliptical)
    paths = rupture_paths(surface, tuple(belt.magnitudes), float(belt.azimuths[0, 0]), tuple(apertures.tolist()))
    centres, weights, sines = zip(*(places_around(path, site, reach) for path in paths), strict=True)
    x, y = positions_of(np.concatenate(centres))
    return Places(
        np.diag(belt.rates),
        np.zeros(belt.rates.size, int),
        np.repeat(np.arange(belt.rates.size), [each.size for each in weights]),
        np.concatenate(weights),
        great_circle_distance(longitude, latitude, x, y),
        np.concatenate(sines),
        bearing(longitude, latitude, x, y),
    )
