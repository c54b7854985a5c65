"""The polar table of finite ruptures, filled from the outlines of their zones.

As for the moments of points, Green's theorem turns the integral over a zone into one around its outline. A cell's
weight falls linearly from its own ring and angle to the next. Its integral around the site is looked up in a table, for
all angles at once. That table also holds the sum over the strikes.
"""

import math
import threading
from typing import NamedTuple

import cachetools
import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.areas.spread import Epicentres, clear_tables
from dhazard.kernels.compiling import called, compiled, inlined
from dhazard.kernels.lanes import Sixteen, load_sixteen, sixteen, store
from dhazard.kernels.outlines.chains import Outlines
from dhazard.kernels.outlines.listing import FIRST_CAPACITY, Seen, Zones, chord_to_crossing, list_site
from dhazard.kernels.outlines.points import knot_of, locate_ends
from dhazard.kernels.polar import NEAR_FIELD, PolarGrid
from dhazard.kernels.sphere import EARTH_RADIUS, chord_of_arc
from dhazard.kernels.trigonometry import ONE, Single, single
from dhazard.kernels.vectors import LANES, aligned, unsigned, use_widest_vectors

_Strikes = tuple[tuple[float, float], ...]
"""Radians from a zone's axis, each with its weight."""


class _Model(NamedTuple):
    zones: Zones
    densities: Floats
    """(zone, band) the part of the band's earthquakes on each km² of the zone."""
    azimuths: Floats
    mixes: Floats
    """These two are as in `Epicentres`."""
    step: float
    rings: Floats
    """(ring, 2): the km² for each radian and each step outward; and about the arc in radians from there to the next."""
    columns: int


class _Sector(NamedTuple):
    """One zone and axis from one site."""

    offset: float
    """What turns an angle from opposite the cut into one from the axis."""
    middle: int
    """Where that row of the integrals starts from which they are counted, so as to stay small."""
    weight: float
    ahead: float
    right: float
    """Times the arc from the site, these two are the factors of the integrals with a cosine and with a sine."""


class Sectors:
    """What a `SectorTracer` needs of some zones. It is worked out once, and shared by all threads."""

    def __init__(self, outlines: Outlines, epicentres: Epicentres, grid: PolarGrid, apertures: Floats) -> None:
        zones, _, shares, azimuths, mixes, _ = epicentres
        self.strikes: _Strikes = ((0.0, 1.0),)
        if mixes.shape[1] == 1 and not (np.ptp(azimuths, axis=0).any() or np.ptp(mixes, axis=0).any()):
            self.strikes = tuple(zip((azimuths[0] - azimuths[0, 0]).tolist(), mixes[0, 0].tolist(), strict=True))
            azimuths, mixes = azimuths[:, :1].copy(), np.ones((len(zones), 1, 1))
        roots, step = grid.ring_coordinates, grid.ring_scale[1]
        # Less a twelfth of the second difference, as the areas will be interpolated linearly.
        areas = 4 * step * (roots**7 - NEAR_FIELD * roots**3 - step**2 * (42 * roots**5 - 6 * NEAR_FIELD * roots) / 12)
        rings = np.column_stack([areas, ((roots + step / 2) ** 4 - NEAR_FIELD) / EARTH_RADIUS])
        self.zones, self.grid = Zones(outlines, zones, apertures, chord_of_arc(grid.max_distance)), grid
        densities = (shares / outlines.areas[zones, None]).astype(np.float32)
        self.model = _Model(self.zones, densities, azimuths, mixes, step, rings, grid.columns)

    def __call__(self, sites: int) -> "SectorTracer":
        return SectorTracer(self, sites)


class SectorTracer:
    """Turns up to `sites` sites at a time into polar tables, reusing its memory. One for each thread."""

    def __init__(self, sectors: Sectors, sites: int) -> None:
        self._model, grid, self._cells = sectors.model, sectors.grid, sectors.grid.cells
        self._integrals = _integrals(grid._replace(max_distance=0, rings=0), sectors.strikes)
        bands, mixes, width = self._model.densities.shape[1], self._model.mixes.shape[1], self._integrals.shape[2]
        self._tables = aligned((bands, sites, mixes, -(-grid.cells // LANES) * LANES + width), make=np.empty)
        self._spans, self._areas = np.tile([0, self._tables.shape[-1]], (bands, 1)), aligned((grid.rings, width))
        self._make_room(4 * FIRST_CAPACITY + LANES)

    def __call__(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Integers]:
        """As `Spreader`."""
        given = self._model, self._integrals, np.radians(longitude), np.radians(latitude)
        while not _trace(*given, self._seen, self._ends, self._areas, self._tables, self._spans):
            self._make_room(4 * self._ends.shape[-1])
        return self._tables[:, : longitude.size], np.minimum(self._spans, self._cells)

    def _make_room(self, steps: int) -> None:
        self._seen, self._ends = self._model.zones.room_for(steps), aligned((2, 2, steps), make=np.empty)


@cachetools.cached(cachetools.LRUCache(160 * 2**20, getsizeof=lambda table: table.nbytes), lock=threading.Lock())
def _integrals(grid: PolarGrid, strikes: _Strikes) -> Floats:
    """(row, 3, column): each column's weight, integrated over the angle from the axis through two turns.

    The angle is that of the way from the site, at the epicentre. The three integrals have the factors 1, cos and sin.
    """
    rows, samples = max(16 * (grid.angles - 1), 256), 4
    angle = (np.arange(rows * samples) + 0.5) * math.tau / (rows * samples)
    weights = np.zeros((angle.size, -(-grid.columns // LANES) * LANES))
    for strike, weight in strikes:
        column = grid.column_at(np.cos(angle - strike), -np.sin(angle - strike))
        weights += weight * np.maximum(1 - np.abs(column[:, None] - np.arange(weights.shape[1])), 0)
    factors = np.column_stack([np.ones(angle.size), np.cos(angle), np.sin(angle)]) * math.tau / angle.size
    by_row = factors.reshape(rows, samples, 3).swapaxes(1, 2) @ weights.reshape(rows, samples, -1)
    table = aligned((2 * rows + 2, *by_row.shape[1:]))
    table[1:] = by_row[np.arange(2 * rows + 1) % rows].cumsum(axis=0)
    return table


@compiled
def _trace(
    model: _Model, integrals: Floats, longitude: Floats, latitude: Floats, seen: Seen, ends: Floats, areas: Floats,
    tables: Floats, spans: Integers,
) -> bool:  # fmt: skip
    """Fill `tables` and `spans`. Return False if the lists were too short. `areas` (ring, column) are of one zone."""
    use_widest_vectors()
    clear_tables(tables, spans)
    (bands, sites, mixes, cells), width = tables.shape, areas.shape[1]
    for site in range(longitude.size):
        count = list_site(model.zones, longitude[site], latitude[site], seen)
        if count < 0:
            return False
        for end in range(2):
            locate_ends(seen.lists.steps, seen.lists.counts[0], single(end), latitude[site], model.step, ends[end])
        for turn in range(1, count + 1):
            zone = seen.zones[turn, 0]
            for mix in range(mixes):
                first, last = _add_zone(model, integrals, seen, turn, mix, math.tan(latitude[site]), ends, areas)
                for band in range(bands if first < last else 0):
                    density, start = model.densities[zone, band], ((band * sites + site) * mixes + mix) * cells
                    if density == 0:
                        continue
                    spans[band, 0] = min(spans[band, 0], first * model.columns)
                    spans[band, 1] = max(spans[band, 1], (last - 1) * model.columns + width)
                    for ring in range(first, last):
                        for column in range(0, width, LANES):
                            at = start + ring * model.columns + column
                            store(
                                tables,
                                at,
                                load_sixteen(tables, at) + density * load_sixteen(areas, ring * width + column),
                            )
                for at in range(first * width, last * width, LANES):
                    store(areas, at, sixteen(single(0)))
    return True


@called
def _add_zone(
    model: _Model, integrals: Floats, seen: Seen, turn: int, mix: int, tangent: float, ends: Floats, areas: Floats
) -> tuple[int, int]:
    """Add one zone's km² to the `areas`, and return the span of its rings. `tangent` is that of the site's latitude."""
    (zone, last_step, last_crossing), rim = seen.zones[turn], len(areas) - 1.001
    first_step, crossings = seen.zones[turn - 1, 1], range(seen.zones[turn - 1, 2], last_crossing)
    ahead = math.pi if seen.cuts[turn] < 0 else 0.0
    # Whole turns cancel within the nearest crossing, unless the zone holds the site.
    winding, innermost, first, last = 0.0, rim, len(areas), 0
    for crossing in crossings:
        winding, innermost = (
            winding + seen.lists.crossings[crossing, 1],
            min(innermost, _ring_of(model, seen, crossing)),
        )
    innermost *= winding == 0
    for axis in range(model.azimuths.shape[1]):
        azimuth, weight = model.azimuths[zone, axis], model.mixes[zone, mix, axis]
        if weight == 0:
            continue
        offset = math.pi + (ahead - azimuth - math.pi) % math.tau
        middle = int(_row_at(integrals, seen.middles[turn] + offset)) * integrals.shape[1] * integrals.shape[2]
        sector = _Sector(offset, middle, weight, -tangent * math.cos(azimuth), tangent * math.sin(azimuth))
        for step in range(unsigned(first_step), unsigned(last_step)):
            start, end = min(np.float64(ends[0, 0, step]), rim), min(np.float64(ends[1, 0, step]), rim)
            _add_line(
                model, integrals, sector, start, np.float64(ends[0, 1, step]), end, np.float64(ends[1, 1, step]), areas
            )
            first, last = min(first, int(min(start, end))), max(last, int(max(start, end)) + 2)
        for crossing in crossings:
            ring, side = min(_ring_of(model, seen, crossing), rim), math.pi * seen.lists.crossings[crossing, 1]
            if ring > innermost:
                _add_line(model, integrals, sector, innermost, side, ring, side, areas)
                _add_line(model, integrals, sector, ring, -side, innermost, -side, areas)
                first, last = min(first, int(innermost)), max(last, int(ring) + 2)
    return first, last


@inlined
def _add_line(
    model: _Model, integrals: Floats, sector: _Sector, start: float, angle: float, end: float, last_angle: float,
    areas: Floats,
) -> None:  # fmt: skip
    """Between two places among the rings, each with its angle. It is cut at each ring, so opposite sides cancel."""
    if start == end:
        return
    width, low, high = areas.shape[1], min(start, end), max(start, end)
    slope, sign = (last_angle - angle) / (end - start), math.copysign(sector.weight, end - start)
    for ring in range(int(low), int(high) + 1):
        inner, outer = max(low - ring, 0.0), min(high - ring, 1.0)
        length, middle, own = outer - inner, (inner + outer) / 2, model.rings[unsigned(ring)]
        growth = model.rings[unsigned(ring + 1), 0] - own[0]
        area = sign * length * (own[0] + middle * growth)
        outward = area * middle + sign * growth * length**3 * (1 / 12)
        place = _row_at(integrals, sector.offset + angle + slope * (ring + middle - start))
        at, onward = int(place) * 3 * width, single(place - int(place))
        # The meridians converge: an angle around the site is 1 - arc x tan(latitude) x cos(bearing) of one out there.
        ahead, right = single(sector.ahead * own[1]), single(sector.right * own[1])
        for column in range(0, width, LANES):
            plain = load_sixteen(integrals, sector.middle + column)
            before = _converged(integrals, at + column, width, plain, ahead, right)
            after = _converged(integrals, at + 3 * width + column, width, plain, ahead, right)
            integral, cell = (ONE - onward) * before + onward * after, ring * width + column
            store(areas, cell, load_sixteen(areas, cell) + single(area - outward) * integral)
            store(areas, cell + width, load_sixteen(areas, cell + width) + single(outward) * integral)


@inlined
def _converged(integrals: Floats, at: int, width: int, middle: Sixteen, ahead: Single, right: Single) -> Sixteen:
    plain = load_sixteen(integrals, at) - middle
    return plain + ahead * load_sixteen(integrals, at + width) + right * load_sixteen(integrals, at + 2 * width)


@inlined
def _row_at(integrals: Floats, angle: float) -> float:
    return min(max(angle * ((len(integrals) - 2) * (0.5 / math.tau)), 0.0), len(integrals) - 2.0)


@inlined
def _ring_of(model: _Model, seen: Seen, crossing: int) -> float:
    return max(np.float64(knot_of(single(chord_to_crossing(seen, crossing)), single(1 / model.step))), 0.0)
