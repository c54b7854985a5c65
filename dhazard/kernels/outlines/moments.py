"""The moments of zones around each site: their areas, weighted by each spline and harmonic of the spline table.

By Green's theorem, the integral of f(c) g(angle) over a zone is that of f(c) G(angle) c dc around its outline, where G
is the integral of g around the site. On the rim dc is 0, so edges need only be clipped to it.
"""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.kernels.areas.spread import Epicentres, clear_tables
from dhazard.kernels.compiling import called, compiled, inlined
from dhazard.kernels.lanes import Eight, eight, load_eight, store
from dhazard.kernels.outlines import points as rows
from dhazard.kernels.outlines.chains import Outlines
from dhazard.kernels.outlines.listing import FIRST_CAPACITY, Seen, Zones, chord_to_crossing, list_site
from dhazard.kernels.outlines.points import GAUSS_NODES, GAUSS_WEIGHTS, POINTS, knot_of, locate
from dhazard.kernels.outlines.splines import SplineGrid, spline_weights
from dhazard.kernels.polar import FIRST_RING, NEAR_FIELD
from dhazard.kernels.sphere import chord_of_arc
from dhazard.kernels.trigonometry import ONE, TWO, single
from dhazard.kernels.vectors import LANES, aligned, unsigned, use_widest_vectors

_BITS = np.array([[order >> bit & 1 for order in range(8)] for bit in range(3)], np.float32)
_FIRST_ONLY = np.eye(8, dtype=np.float32)[0].copy()
_spline_weights = inlined(spline_weights)


class _Earthquakes(NamedTuple):
    densities: Floats
    """(zone, band) the part of the band's earthquakes on each km² of the zone."""
    axes: Floats
    """(zone, mix, 2, harmonic) the weighted sums of cos(2 k azimuth) and sin(2 k azimuth), but 0 for k = 0."""
    is_new: Booleans
    """(zone, mix) whether the mix differs from the one before."""


class _Grid(NamedTuple):
    reach: float
    step: float
    harmonics: int
    ring_areas: Floats
    factors: Floats
    """(3, harmonic): 1 / 2k, and those of the convergence of the meridians and of its rate."""


class _Scratch(NamedTuple):
    points: Floats
    """(point, row, step)"""
    turns: Integers
    """(interval + 1,) how many crossings lie in each, with their signs."""
    moments: Floats
    """(spline, harmonic) of one zone."""


class Tracing:
    """What a `Tracer` needs of some zones. It is worked out once, and shared by all threads."""

    def __init__(self, outlines: Outlines, epicentres: Epicentres, grid: SplineGrid, apertures: Floats) -> None:
        zones, _, shares, azimuths, mixes, _ = epicentres
        doubled = 2.0 * np.arange(max(grid.harmonics, 8))
        waves = np.exp(1j * doubled * azimuths[..., None]) * (doubled > 0) * (doubled < 2 * grid.harmonics)
        axes = np.stack([(mixes @ waves).real, (mixes @ waves).imag], axis=2).astype(np.float32)
        is_new = np.asarray(np.diff(mixes, axis=1, prepend=np.nan).any(axis=2))
        densities = (shares / outlines.areas[zones, None]).astype(np.float32)
        factors = np.array([1 / np.maximum(doubled, 1), 1 / (doubled**2 - 1), doubled / (doubled**2 - 1)], np.float32)
        own_grid = _Grid(chord_of_arc(grid.max_distance), grid.step, grid.harmonics, grid.ring_areas(), factors)
        self.zones = Zones(outlines, zones, apertures, own_grid.reach)
        self.model = self.zones, _Earthquakes(densities, axes, is_new), own_grid
        self.shape = shares.shape[1], mixes.shape[1], -(-grid.cells // LANES) * LANES

    def __call__(self, sites: int) -> "Tracer":
        return Tracer(self, sites)


class Tracer:
    """Turns up to `sites` sites at a time into spline tables, reusing its memory. One for each thread."""

    def __init__(self, tracing: Tracing, sites: int) -> None:
        self._model, (bands, mixes, cells) = tracing.model, tracing.shape
        self._tables = aligned((bands, sites, mixes, cells), make=np.empty)
        self._spans = np.tile([0, cells], (bands, 1))
        self._make_room(FIRST_CAPACITY)

    def __call__(self, longitude: Floats, latitude: Floats) -> tuple[Floats, Integers]:
        """As `Spreader`, but a cell holds a moment of the band's earthquakes."""
        sites = np.radians(longitude), np.radians(latitude)
        while not _trace(*self._model, *sites, self._seen, self._scratch, self._tables, self._spans):
            self._make_room(4 * self._seen.lists.steps.shape[1])
        return self._tables[:, : longitude.size], self._spans

    @property
    def steps(self) -> Floats:
        """The list of the last site's steps."""
        return self._seen.lists.steps[:, : self._seen.lists.counts[0]]

    def _make_room(self, capacity: int) -> None:
        zones, _, grid = self._model
        self._seen, splines = zones.room_for(capacity), len(grid.ring_areas) + 3
        self._scratch = _Scratch(
            aligned((POINTS, rows.POINT_ROWS, capacity), make=np.empty),
            np.zeros(splines, np.intp),
            aligned((splines * grid.factors.shape[1],)),
        )


@compiled
def _trace(
    zones: Zones, earthquakes: _Earthquakes, grid: _Grid, longitude: Floats, latitude: Floats, seen: Seen,
    scratch: _Scratch, tables: Floats, spans: Integers,
) -> bool:  # fmt: skip
    """Fill `tables` and `spans`. Return False if the lists were too short."""
    use_widest_vectors()
    clear_tables(tables, spans)

    for site in range(longitude.size):
        count = list_site(zones, longitude[site], latitude[site], seen)
        if count < 0:
            return False
        _add_site(earthquakes, grid, count, latitude[site], seen, scratch, site, tables, spans)
    return True


@called
def _add_site(
    earthquakes: _Earthquakes, grid: _Grid, count: int, latitude: float, seen: Seen, scratch: _Scratch, site: int,
    tables: Floats, spans: Integers,
) -> None:  # fmt: skip
    """From the lists of its `count` zones."""
    use_widest_vectors()
    (bands, sites, mixes, cells), lists, moments, width = (
        tables.shape,
        seen.lists,
        scratch.moments,
        grid.factors.shape[1],
    )
    for point in range(POINTS):
        locate(
            lists.steps,
            lists.counts[0],
            point,
            latitude,
            single(1 / grid.step),
            len(grid.ring_areas),
            scratch.points[point],
        )
    for turn in range(1, count + 1):
        zone, first, last = seen.zones[turn, 0], 0, 0
        for mix in range(mixes):
            if earthquakes.is_new[zone, mix]:
                _clear(moments, first * width, last * width)
                first, last = _add_steps(seen, turn, earthquakes.axes, mix, grid, scratch)
                first, last = _add_rings(seen, turn, first, last, grid, scratch)
            start, stop = first * grid.harmonics, last * grid.harmonics
            for band in range(bands if first < last else 0):
                density, row = earthquakes.densities[zone, band], ((band * sites + site) * mixes + mix) * cells
                if density == 0:
                    continue
                spans[band, 0], spans[band, 1] = min(spans[band, 0], start), max(spans[band, 1], stop)
                if grid.harmonics == 1:
                    for spline in range(unsigned(start), unsigned(stop)):
                        tables[band, site, mix, spline] += density * moments[unsigned(width) * spline]
                else:
                    for cell in range(start, stop, 8):
                        store(tables, row + cell, load_eight(tables, row + cell) + density * load_eight(moments, cell))
        _clear(moments, first * width, last * width)


@inlined
def _clear(moments: Floats, start: int, stop: int) -> None:
    for cell in range(start, stop, 8):
        store(moments, cell, eight(single(0)))


@inlined
def _add_steps(seen: Seen, turn: int, axes: Floats, mix: int, grid: _Grid, scratch: _Scratch) -> tuple[int, int]:
    """Add the points of one zone to its moments, and return the span of the splines that they touch."""
    points, moments, factors = scratch.points, scratch.moments, grid.factors
    zone, width, intervals = seen.zones[turn, 0], factors.shape[1], len(grid.ring_areas)
    first, last, of_zone, middle = intervals, -4, (zone * axes.shape[1] + mix) * 2 * width, seen.middles[turn]
    start, stop = unsigned(seen.zones[turn - 1, 1]), unsigned(seen.zones[turn, 1])
    for group in range(0, width, 8):
        ahead, right = load_eight(axes, of_zone + group), load_eight(axes, of_zone + width + group)
        plain, of_convergence, of_rate = (
            load_eight(factors, group),
            load_eight(factors, width + group),
            load_eight(factors, 2 * width + group),
        )
        of_angle = single(group == 0) * load_eight(_FIRST_ONLY, 0)
        for point in range(POINTS):
            own = points[point]
            for step in range(start, stop):
                interval = int(own[rows.INTERVAL, step])
                first, last = min(first, interval), max(last, interval)
                cosines, sines = _harmonics(own, step, group)
                # From the bearing to the angle from the zone's axes.
                along, across = cosines * ahead + sines * right, sines * ahead - cosines * right
                integral = across * (plain - own[rows.CONVERGENCE_RATE, step] * of_rate)
                integral += along * (own[rows.CONVERGENCE, step] * of_convergence)
                integral = integral + (own[rows.ANGLE, step] - middle) * of_angle
                for spline in range(4):
                    cell = (interval + spline) * width + group
                    store(moments, cell, load_eight(moments, cell) + own[rows.SPLINES + spline, step] * integral)
    return first, last + 4


@inlined
def _harmonics(points: Floats, step: int, first: int) -> tuple[Eight, Eight]:
    """The cosines and sines of an angle times `first` and the next seven numbers, from those of its doublings."""
    ones, bits, cosine, sine = eight(ONE), load_eight(_BITS, 0), points[rows.COSINES, step], points[rows.SINES, step]
    cosines, sines = ones + (cosine - ONE) * bits, sine * bits
    for bit in range(1, 3):
        cosine, sine, bits = (
            points[rows.COSINES + bit, step],
            points[rows.SINES + bit, step],
            load_eight(_BITS, 8 * bit),
        )
        real, imaginary = ones + (cosine - ONE) * bits, sine * bits
        cosines, sines = cosines * real - sines * imaginary, cosines * imaginary + sines * real
    while first >= 8:
        cosine, sine = cosine * cosine - sine * sine, TWO * cosine * sine
        if first & 8:
            cosines, sines = cosine * cosines - sine * sines, cosine * sines + sine * cosines
        first >>= 1
    return cosines, sines


@inlined
def _add_rings(seen: Seen, turn: int, first: int, last: int, grid: _Grid, scratch: _Scratch) -> tuple[int, int]:
    """Add the whole rings within each crossing of the cut, and return the span of splines, widened by them."""
    start, stop = seen.zones[turn - 1, 2], seen.zones[turn, 2]
    if start == stop:
        return first, last
    moments, turns, width, intervals = scratch.moments, scratch.turns, grid.factors.shape[1], len(grid.ring_areas)
    for crossing in range(start, stop):
        chord, sign = chord_to_crossing(seen, crossing), seen.lists.crossings[crossing, 1]
        knot = knot_of(single(chord), single(1 / grid.step)) if chord < grid.reach else single(intervals)
        interval = min(int(knot), intervals)
        turns[interval] += np.intp(sign)
        for point in range(POINTS if interval < intervals else 0):
            part = (knot - single(interval)) * GAUSS_NODES[point]
            root = FIRST_RING + grid.step * (interval + part)
            area = (
                math.tau * (root**4 - NEAR_FIELD) * 4 * root**3 * grid.step * (knot - interval) * GAUSS_WEIGHTS[point]
            )
            for spline, weight in enumerate(_spline_weights(part)):
                moments[(interval + spline) * width] += sign * area * weight
            first, last = min(first, interval), max(last, interval + 4)
    # Whole turns are counted first, so that rings which the zone does not reach get exactly nothing.
    winding = 0
    for interval in range(intervals - 1, -1, -1):
        winding, turns[interval + 1] = winding + turns[interval + 1], 0
        if winding:
            for spline in range(4):
                moments[(interval + spline) * width] += single(winding) * grid.ring_areas[interval, spline]
            first, last = min(first, interval), max(last, interval + 4)
    turns[0] = 0
    return first, last
