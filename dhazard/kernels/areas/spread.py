"""Spread the epicentres around each site over the polar table.

A point shares its weight among the four cells around it. It does so with one instruction, in a table that has four
slots to a cell: for the cell, and for its neighbours upward in angle, outward, and both. Once all of a zone's points
are in, the slots are handed to the cells that they stand for.
"""

from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.areas.cover import FIRST_CAPACITY, Workspace, cover, make_workspace
from dhazard.kernels.areas.footprint import Footprint
from dhazard.kernels.areas.outreach import Outreach
from dhazard.kernels.areas.quadrature import EAST, NORTH, POINTS, RING, WEIGHT, locate, unit_axes
from dhazard.kernels.areas.triangles import Fineness
from dhazard.kernels.compiling import compiled, inlined
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.sphere import chord_of_arc
from dhazard.kernels.trigonometry import HALF, ONE, Single, single
from dhazard.kernels.vectors import LANES, add_four, aligned, unsigned, use_widest_vectors, whole_vectors


class Epicentres(NamedTuple):
    """Zones of a footprint, and how much of each magnitude band and orientation each one holds."""

    zones: Integers
    """(zone,) their roots in the footprint."""
    importance: Floats
    """(zone,) roughly the zone's part of its belt: important zones get smaller patches."""
    shares: Floats
    """(zone, band) the zone's part of the belt's earthquakes in each band of magnitudes."""
    azimuths: Floats
    """(zone, axis) of the long axis or the strike, in radians clockwise from north."""
    mixes: Floats
    """(zone, mix, axis) the weights of the azimuths; each mix gets a table of its own."""
    outreach: Outreach | None = None
    """Of finite ruptures."""


class _Angles(NamedTuple):
    """As in `PolarGrid`."""

    columns: int
    evenness: float
    is_folded: bool


class _Scratch(NamedTuple):
    points: Floats
    """A list of points, one from each patch."""
    axes: Floats
    """(axis, 2, patch) east and north along each of the zone's axes."""
    rings: Floats
    """(2, patch) of its nearest and its farthest point."""
    cells: Integers
    """(axis x point, patch), flat."""
    weights: Floats
    """(axis x point, patch, slot), flat."""
    slots: Floats
    """(cell, slot), flat, for one zone."""
    by_slot: Floats
    """(slot, cell)"""


class Spreader:
    """Turns up to `sites` sites at a time into polar tables, reusing its memory. One for each thread."""

    def __init__(
        self, footprint: Footprint, epicentres: Epicentres, grid: PolarGrid, fineness: Fineness, sites: int
    ) -> None:
        bands, mixes, self._cells = epicentres.shares.shape[1], epicentres.mixes.shape[1], grid.cells
        axes, reach, outreach = unit_axes(epicentres.azimuths), chord_of_arc(grid.max_distance), epicentres.outreach
        self._model = (
            footprint,
            epicentres,
            axes,
            fineness,
            outreach,
            reach,
            grid.ring_scale,
            _Angles(grid.columns, float(grid.evenness), grid.is_folded),
        )
        self._tables = aligned((bands, sites, mixes, -(-self._cells // LANES) * LANES))
        self._spans = np.zeros((bands, 2), np.intp)
        (self._zones, self._axes), self._angles = epicentres.azimuths.shape, grid.columns
        self._make_room(FIRST_CAPACITY)

    def __call__(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Integers]:
        """Tables (band, site, mix, cell) for sites in degrees, and for each band the span of cells in use.

        A cell holds the part of the band's earthquakes at that ring and angle from the site. The tables end in a
        few spare cells, and are overwritten by the next call.
        """
        sites = np.radians(longitude), np.radians(latitude)
        while not _spread(*self._model, *sites, self._workspace, self._scratch, self._tables, self._spans):
            self._make_room(4 * self._workspace.patches.shape[1])
        return self._tables[:, : longitude.size], np.minimum(self._spans, self._cells)

    def _make_room(self, capacity: int) -> None:
        cells = self._tables.shape[-1]
        self._workspace = make_workspace(capacity, self._zones)
        self._scratch = _Scratch(
            aligned((4, capacity), make=np.empty),
            aligned((self._axes, 2, capacity)),
            aligned((2, capacity)),
            aligned((self._axes * POINTS * capacity,), np.uint32, np.empty),
            aligned((self._axes * POINTS * capacity * 4,), make=np.empty),
            aligned((cells * 4,)),
            aligned((4, cells + (self._angles // LANES + 2) * LANES)),
        )


@inlined
def clear_tables(tables: Floats, spans: Integers) -> None:
    """Zero the cells that the last sites used, and leave each band's span empty."""
    bands, sites, mixes, cells = tables.shape
    for band in range(bands):
        for site in range(sites):
            for mix in range(mixes):
                for cell in range(unsigned(spans[band, 0]), unsigned(spans[band, 1])):
                    tables[band, site, mix, cell] = 0
        spans[band, 0], spans[band, 1] = cells, 0


@compiled
def _spread(
    footprint: Footprint,
    epicentres: Epicentres,
    axes: Floats,
    fineness: Fineness,
    outreach: Outreach | None,
    reach: float,
    rings: tuple[float, float, int],
    angles: _Angles,
    longitude: Floats,
    latitude: Floats,
    workspace: Workspace,
    scratch: _Scratch,
    tables: Floats,
    spans: Integers,
) -> bool:
    """Fill `tables` and `spans`. Return False if the workspace was too small."""
    use_widest_vectors()
    clear_tables(tables, spans)
    bands, _, mixes, _ = tables.shape

    starts, zone_table = workspace.starts, scratch.by_slot
    for site in range(longitude.size):
        count = cover(
            footprint, epicentres.zones, epicentres.importance,
            longitude[site], latitude[site], reach, fineness, outreach, axes, workspace,
        )  # fmt: skip
        if count < 0:
            return False
        if count == 0:
            continue
        _list_axes(axes, starts, scratch.axes)
        for point in range(POINTS):
            locate(workspace.patches, count, point, latitude[site], rings, scratch.points)
            _note_rings(scratch.points, count, point == 0, scratch.rings)
            for axis in range(axes.shape[1]):
                _share_out(scratch, count, axis, point, angles, outreach)

        for zone in range(epicentres.zones.size):
            if starts[zone] == starts[zone + 1]:
                continue
            start, stop = _span(scratch.rings, starts[zone], starts[zone + 1], angles.columns)
            for mix in range(mixes):
                # A zone with one azimuth is the same in every mix.
                if mix == 0 or epicentres.mixes[zone, mix, 0] != epicentres.mixes[zone, mix - 1, 0]:
                    for axis in range(axes.shape[1]):
                        weight = single(epicentres.mixes[zone, mix, axis])
                        if weight != 0:
                            _scatter(scratch, count, starts[zone], starts[zone + 1], axis, weight)
                    _gather(scratch.slots, start, stop, angles.columns, zone_table)
                for band in range(bands):
                    share = single(epicentres.shares[zone, band])
                    if share != 0:
                        spans[band, 0], spans[band, 1] = min(spans[band, 0], start), max(spans[band, 1], stop)
                        for cell in range(unsigned(start), unsigned(stop)):
                            tables[band, site, mix, cell] += share * zone_table[0, cell]
    return True


@inlined
def _list_axes(axes: Floats, starts: Integers, of_patch: Floats) -> None:
    for zone in range(axes.shape[0]):
        for axis in range(axes.shape[1]):
            east, north = axes[zone, axis, 0], axes[zone, axis, 1]
            for patch in range(unsigned(starts[zone]), unsigned(starts[zone + 1])):
                of_patch[axis, 0, patch], of_patch[axis, 1, patch] = east, north


@inlined
def _note_rings(points: Floats, count: int, first: bool, rings: Floats) -> None:
    use_widest_vectors()
    for patch in range(whole_vectors(count)):
        ring, nearest, farthest = points[RING, patch], rings[0, patch], rings[1, patch]
        rings[0, patch] = ring if first | (ring < nearest) else nearest
        rings[1, patch] = ring if first | (ring > farthest) else farthest


@inlined
def _share_out(
    scratch: _Scratch, count: int, axis: int, point: int, angles: _Angles, outreach: Outreach | None
) -> None:
    """Find the cell of each listed point, and its weight in each slot."""
    use_widest_vectors()
    points, axes, cells, weights = scratch.points, scratch.axes, scratch.cells, scratch.weights
    columns, evenness, is_folded = angles
    per_sine = single((columns - 1) * 0.99999)  # Rounding must not carry a sine of 1 past the last cell.
    first = unsigned(axis * POINTS + point) * whole_vectors(count)
    on_strike, per_root = single(np.sqrt(evenness)), single(1 / (np.sqrt(1 + evenness) - np.sqrt(evenness)))
    for patch in range(whole_vectors(count)):
        right = points[EAST, patch] * axes[axis, 1, patch] - points[NORTH, patch] * axes[axis, 0, patch]
        if outreach is None:
            angle = per_sine * abs(right)
        else:  # As in `PolarGrid.directions`.
            ahead = points[EAST, patch] * axes[axis, 0, patch] + points[NORTH, patch] * axes[axis, 1, patch]
            root = np.sqrt(abs(right) / (abs(right) + abs(ahead) + single(1e-30)) + single(evenness))
            aside = (root - on_strike) * per_root
            angle = per_sine * max(aside if is_folded else HALF + HALF * np.copysign(aside, right), single(0))
        weight, ring = points[WEIGHT, patch], points[RING, patch]
        inner, lower = np.trunc(ring), np.trunc(angle)
        outward, upward = weight * (ring - inner), angle - lower
        cells[first + patch] = np.int32(inner * single(columns) + lower)
        at = unsigned(4) * (first + patch)
        weights[at], weights[at + unsigned(1)] = (weight - outward) * (ONE - upward), (weight - outward) * upward
        weights[at + unsigned(2)], weights[at + unsigned(3)] = outward * (ONE - upward), outward * upward


@inlined
def _span(rings: Floats, first: int, last: int, angles: int) -> tuple[Single, Single]:
    """The cells that a run of patches touches, in whole vectors."""
    nearest = farthest = np.int32(rings[0, first])
    for patch in range(unsigned(first), unsigned(last)):
        nearest, farthest = min(nearest, np.int32(rings[0, patch])), max(farthest, np.int32(rings[1, patch]))
    return (nearest * angles) & -LANES, np.intp(whole_vectors((int(farthest) + 2) * angles))


@inlined
def _scatter(scratch: _Scratch, count: int, first: int, last: int, axis: int, weight: Single) -> None:
    four, row = unsigned(4), whole_vectors(count)
    for patch in range(unsigned(first), unsigned(last)):
        for point in range(POINTS):
            at = unsigned(axis * POINTS + point) * row + patch
            add_four(scratch.slots, four * scratch.cells[at], scratch.weights, four * at, weight)


@inlined
def _gather(slots: Floats, start: int, stop: int, angles: int, by_slot: Floats) -> None:
    """Empty the slots into the first row of `by_slot`."""
    use_widest_vectors()
    one, outward = unsigned(1), unsigned(angles)
    for cell in range(unsigned(start), unsigned(start) + whole_vectors(angles + 1)):
        by_slot[1, cell] = by_slot[2, cell] = by_slot[3, cell] = 0
    for cell in range(unsigned(start), unsigned(stop)):
        at = unsigned(4) * cell
        by_slot[0, cell], by_slot[1, cell + one] = slots[at], slots[at + one]
        by_slot[2, cell + outward], by_slot[3, cell + outward + one] = (
            slots[at + unsigned(2)],
            slots[at + unsigned(3)],
        )
    for at in range(unsigned(4 * start), unsigned(4 * stop)):
        slots[at] = 0
    for cell in range(unsigned(start), unsigned(stop)):
        by_slot[0, cell] += by_slot[1, cell] + by_slot[2, cell] + by_slot[3, cell]
