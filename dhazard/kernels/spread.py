"""Spread the epicentres around each site over the polar table."""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import compiled, inlined
from dhazard.kernels.cover import MASS, ZONE, Fineness, Workspace, cover, make_workspace
from dhazard.kernels.footprint import Footprint
from dhazard.kernels.polar import NEAR_FIELD, PolarGrid
from dhazard.kernels.sphere import chord_of_arc
from dhazard.kernels.trigonometry import HALF, ONE, RADIUS, TWO, Single, cosine, sine, single

# The six-point rule of degree 4 for triangles: each point's weights on two corners, and its own weight.
_RULE = np.array(
    [
        [first, second, weight]
        for part, weight in ((0.445948490915965, 0.223381589678011), (0.091576213509771, 0.109951743655322))
        for first, second in ((part, part), (part, 1 - 2 * part), (1 - 2 * part, part))
    ],
    dtype=np.float32,
)
_POINTS = len(_RULE)
_FIRST_CAPACITY = 3000
"""Patches. Not a power of two, which would make the rows of a list compete for the same cache lines."""


class Epicentres(NamedTuple):
    """Zones of a footprint, and how much of each magnitude band and orientation each one holds."""

    zones: Integers
    """(zone,) their roots in the footprint."""
    importance: Floats
    """(zone,) roughly the zone's part of its belt: important zones get smaller patches."""
    shares: Floats
    """(zone, band) the zone's part of the belt's earthquakes in each band of magnitudes."""
    azimuths: Floats
    """(zone, 2) of the long axis, in radians clockwise from north."""
    mixes: Floats
    """(zone, mix, 2) the weights of the two azimuths; each mix gets a table of its own."""


class Spreader:
    """Turns up to `sites` sites at a time into polar tables, reusing its memory. One for each thread."""

    def __init__(
        self, footprint: Footprint, epicentres: Epicentres, grid: PolarGrid, fineness: Fineness, sites: int
    ) -> None:
        bands, mixes = epicentres.shares.shape[1], epicentres.mixes.shape[1]
        self._model = (footprint, epicentres, fineness, chord_of_arc(grid.max_distance), grid.ring_scale, grid.angles)
        self._tables = np.zeros((bands, sites, mixes, grid.rings * grid.angles), np.float32)
        self._spans = np.zeros((bands, 2), np.intp)
        self._workspace = make_workspace(_FIRST_CAPACITY, epicentres.zones.size)

    def __call__(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Integers]:
        """Tables (band, site, mix, cell) for sites in degrees, and for each band the span of cells in use.

        A cell holds the part of the band's earthquakes at that ring and angle from the site. Both arrays
        are overwritten by the next call.
        """
        sites = np.radians(longitude), np.radians(latitude)
        while not _spread(*self._model, *sites, self._workspace, self._tables, self._spans):
            self._workspace = make_workspace(4 * self._workspace.patches.shape[1], self._workspace.mass_inside.size)
        return self._tables[:, : longitude.size], self._spans


def quadrature_points(
    footprint: Footprint, importance: Floats, fineness: Fineness, max_distance: float, longitude: float, latitude: float
) -> tuple[Integers, Floats, Floats, Floats]:
    """For one site: each point's zone, longitude and latitude in degrees, and part of its zone's earthquakes."""
    zones, capacity = np.flatnonzero(importance), _FIRST_CAPACITY
    model = (
        footprint,
        zones,
        importance[zones],
        math.radians(longitude),
        math.radians(latitude),
        chord_of_arc(max_distance),
        fineness,
    )
    while (count := _cover(*model, workspace := make_workspace(capacity, zones.size))) < 0:
        capacity *= 4
    patches = workspace.patches[:, :count].astype(float)
    mix = np.column_stack([1 - _RULE[:, 0] - _RULE[:, 1], _RULE[:, :2]])
    x, y = longitude + np.degrees(mix @ patches[0:6:2]), latitude + np.degrees(mix @ patches[1:6:2])
    weight = _RULE[:, 2:] * patches[MASS] * np.cos(np.radians(y))
    return np.tile(zones[patches[ZONE].astype(int)], _POINTS), x.ravel(), y.ravel(), weight.ravel()


@compiled
def _cover(
    footprint: Footprint,
    zones: Integers,
    importance: Floats,
    longitude: float,
    latitude: float,
    reach: float,
    fineness: Fineness,
    workspace: Workspace,
) -> int:
    return cover(footprint, zones, importance, longitude, latitude, reach, fineness, workspace)


@compiled
def _spread(
    footprint: Footprint,
    epicentres: Epicentres,
    fineness: Fineness,
    reach: float,
    rings: tuple[float, float, int],
    angles: int,
    longitude: Floats,
    latitude: Floats,
    workspace: Workspace,
    tables: Floats,
    spans: Integers,
) -> bool:
    """Fill `tables` and `spans`. Return False if the workspace was too small."""
    bands, sites, mixes, cells = tables.shape
    for band in range(bands):
        for site in range(sites):
            for mix in range(mixes):
                _clear(tables[band, site, mix], spans[band, 0], spans[band, 1])
        spans[band, 0], spans[band, 1] = cells, 0

    zones, room = epicentres.zones.size, _POINTS * workspace.patches.shape[1]
    points, corner_weights = np.empty((4, room), np.float32), np.empty((4, room), np.float32)
    point_cells, starts = np.empty(room, np.int32), np.empty(zones + 2, np.intp)
    zone_table = np.zeros(cells, np.float32)
    axes = np.empty((zones, 2, 2), np.float32)
    for zone in range(zones):
        for axis in range(2):
            axes[zone, axis, 0] = math.sin(epicentres.azimuths[zone, axis])
            axes[zone, axis, 1] = math.cos(epicentres.azimuths[zone, axis])

    for site in range(longitude.size):
        count = cover(
            footprint, epicentres.zones, epicentres.importance,
            longitude[site], latitude[site], reach, fineness, workspace,
        )  # fmt: skip
        if count < 0:
            return False
        _place_points(workspace.patches, count, starts, points)
        _locate(points, _POINTS * count, latitude[site], rings)
        for zone in range(zones):
            if starts[zone] == starts[zone + 1]:
                continue
            for axis in range(2):
                if not _is_used(epicentres.mixes, zone, axis):
                    continue
                start, stop = _scatter(
                    points, starts[zone], starts[zone + 1], axes[zone, axis, 0], axes[zone, axis, 1], angles,
                    point_cells, corner_weights, zone_table,
                )  # fmt: skip
                for band in range(bands):
                    if epicentres.shares[zone, band] == 0:
                        continue
                    spans[band, 0], spans[band, 1] = min(spans[band, 0], start), max(spans[band, 1], stop)
                    for mix in range(mixes):
                        weight = single(epicentres.shares[zone, band] * epicentres.mixes[zone, mix, axis])
                        for cell in range(np.uint64(start), np.uint64(stop)):
                            tables[band, site, mix, cell] += weight * zone_table[cell]
                _clear(zone_table, start, stop)
    return True


@inlined
def _is_used(mixes: Floats, zone: int, axis: int) -> bool:
    total = 0.0
    for mix in range(mixes.shape[1]):
        total += mixes[zone, mix, axis]
    return total > 0


@inlined
def _clear(table: Floats, start: int, stop: int) -> None:
    for cell in range(np.uint64(start), np.uint64(stop)):
        table[cell] = 0


@inlined
def _place_points(patches: Floats, count: int, starts: Integers, points: Floats) -> None:
    """Write the quadrature points' offsets east and north and their masses, zone by zone from `starts`."""
    for zone in range(starts.size):
        starts[zone] = 0
    for patch in range(count):
        starts[np.uint32(patches[ZONE, patch]) + 2] += _POINTS
    for zone in range(2, starts.size):
        starts[zone] += starts[zone - 1]
    for patch in range(count):
        slot = np.uint32(patches[ZONE, patch]) + 1
        first, starts[slot] = starts[slot], starts[slot] + _POINTS
        for row in range(2):
            a, b, c = patches[row, patch], patches[row + 2, patch], patches[row + 4, patch]
            for point in range(_POINTS):
                points[row, np.uint64(first + point)] = a + _RULE[point, 0] * (b - a) + _RULE[point, 1] * (c - a)
        mass = patches[MASS, patch]
        for point in range(_POINTS):
            points[2, np.uint64(first + point)] = _RULE[point, 2] * mass


@inlined
def _locate(points: Floats, count: int, latitude: float, rings: tuple[float, float, int]) -> None:
    """Turn each point's offsets and mass into its direction to the site (east, north), weight and ring."""
    site_sine, site_cosine = single(math.sin(latitude)), single(math.cos(latitude))
    first_ring, per_ring, last_ring = single(rings[0]), single(1 / rings[1]), single(rings[2] - 1.001)
    for point in range(count):
        half_east, half_north = HALF * points[0, point], HALF * points[1, point]
        across, along = sine(half_east), sine(half_north)
        rise, run = TWO * along * cosine(half_north), ONE - TWO * along * along
        own_sine, own_cosine = site_sine * run + site_cosine * rise, site_cosine * run - site_sine * rise

        chord = TWO * RADIUS * np.sqrt(abs(along * along + site_cosine * own_cosine * across * across))
        ring = (np.sqrt(np.sqrt(chord + single(NEAR_FIELD))) - first_ring) * per_ring
        east = -TWO * site_cosine * across * cosine(half_east)
        north = TWO * own_sine * site_cosine * across * across - rise
        to_unit = ONE / np.sqrt(east * east + north * north + single(1e-30))

        points[0, point], points[1, point] = east * to_unit, north * to_unit
        points[2, point] *= own_cosine
        points[3, point] = ring if ring < last_ring else last_ring


@inlined
def _scatter(
    points: Floats,
    first: int,
    last: int,
    axis_east: Single,
    axis_north: Single,
    angles: int,
    cells: Integers,
    weights: Floats,
    table: Floats,
) -> tuple[int, int]:
    """Share each point's weight among the four cells around it. Return the span of cells touched."""
    per_sine = single((angles - 1) * 0.99999)  # Rounding must not carry a sine of 1 past the last cell.
    lowest, highest = np.int32(table.size), np.int32(0)
    for point in range(np.uint64(first), np.uint64(last)):
        angle = per_sine * abs(points[0, point] * axis_north - points[1, point] * axis_east)
        weight, ring = points[2, point], points[3, point]
        inner, lower = np.trunc(ring), np.trunc(angle)
        outward, upward = weight * (ring - inner), angle - lower
        weights[0, point], weights[1, point] = (
            (weight - outward) * (ONE - upward),
            (weight - outward) * upward,
        )
        weights[2, point], weights[3, point] = outward * (ONE - upward), outward * upward
        cells[point] = cell = np.int32(inner * single(angles) + lower)
        lowest, highest = min(lowest, cell), max(highest, cell)
    width, one = np.uint64(angles), np.uint64(1)
    for point in range(np.uint64(first), np.uint64(last)):
        at = np.uint64(cells[point])
        table[at] += weights[0, point]
        table[at + one] += weights[1, point]
        table[at + width] += weights[2, point]
        table[at + width + one] += weights[3, point]
    return lowest, highest + angles + 2  # type: ignore[return-value]
