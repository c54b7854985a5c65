"""Split a belt's zones and magnitudes into passes: each is seen from a site once, and makes one table there."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels import resolution
from dhazard.kernels.areas.footprint import Footprint
from dhazard.kernels.areas.outreach import Outreach
from dhazard.kernels.areas.spread import Epicentres, Spreader
from dhazard.kernels.areas.triangles import Fineness
from dhazard.kernels.outlines.moments import Tracer, Tracing
from dhazard.kernels.outlines.sectors import Sectors, SectorTracer
from dhazard.kernels.outlines.splines import SplineGrid
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.ruptures.rectangles import ground_reach
from dhazard.kernels.sphere import chord_of_arc
from dhazard.sources.ruptures import Family
from dhazard.sources.seismicity import Seismicity, reach_of

Tabulator = Callable[[int], Spreader | Tracer | SectorTracer]
"""Given a number of sites: what makes the tables of geometry for that many at a time."""


class Pass(NamedTuple):
    zones: tuple[int, ...]
    bins: range
    grid: PolarGrid | SplineGrid
    """For finite ruptures, only the spacing of its rings counts."""
    fineness: Fineness | tuple[float, ...]
    """Of patches; or else the aperture of the steps along each zone's outline."""
    family: Family | None = None
    """Of finite ruptures."""
    band_tolerance: float = resolution.BAND_TOLERANCE

    def refined(self) -> "Pass":
        """To check the accuracy."""
        own = self.fineness
        finer = own.refined() if isinstance(own, Fineness) else tuple(each / 4 for each in own)
        return self._replace(grid=self.grid.refined(), fineness=finer, band_tolerance=self.band_tolerance / 9)

    def folded(self) -> "Pass":
        """With half the strikes and half the angles, if each strike is as likely as its opposite."""
        if not (self.family and isinstance(self.grid, PolarGrid) and (family := self.family.without_opposites())):
            return self
        return self._replace(family=family, grid=self.grid._replace(is_folded=True))

    def shares(self, belt: Seismicity) -> Floats:
        """(zone, bin)"""
        return belt.shares[np.ix_(self.zones, self.bins)]

    def importance(self, belt: Seismicity) -> Floats:
        return resolution.zone_importance(belt.shares[:, self.bins], belt.edges[self.bins])[list(self.zones)]

    def azimuths(self, belt: Seismicity) -> Floats:
        """(zone, axis) radians. A second azimuth that has no weight is the caller's to leave out."""
        if self.family and self.family.strikes:
            return np.tile(np.radians(self.family.strikes), (len(self.zones), 1))
        return np.radians(np.nan_to_num(belt.azimuths[list(self.zones)]))

    def tabulator(self, belt: Seismicity, epicentres: Epicentres, grid: PolarGrid | SplineGrid) -> Tabulator:
        if isinstance(self.fineness, Fineness):
            assert isinstance(belt.footprint, Footprint) and isinstance(grid, PolarGrid)
            return partial(Spreader, belt.footprint, epicentres, grid, self.fineness)
        assert belt.outlines
        if isinstance(grid, PolarGrid):
            return Sectors(belt.outlines, epicentres, grid, np.array(self.fineness))
        return Tracing(belt.outlines, epicentres, grid, np.array(self.fineness))

    def outreach(self, belt: Seismicity, max_distance: float, sharpness: float = 1) -> Outreach | None:
        if not (self.family and isinstance(self.grid, PolarGrid)):
            return None
        by_bin = [[each for each, _ in self.family.ruptures.rectangles(belt.magnitudes[at])] for at in self.bins]
        sizes = np.array([np.max([each.extent for each in own], axis=0) for own in by_bin])
        ridges = ((self.shares(belt) > 0)[:, :, None] * sizes).max(axis=1)
        first, step, _ = self.grid.ring_scale
        ring = 4 * step * (max_distance + first**4) ** 0.75
        outer = max(each.ground_reach(max_distance) for own in by_bin for each in own) + 2 * ring
        least = reach_of(belt.reaches, belt.magnitudes[self.bins], max_distance).min()
        inner = min(ground_reach(least, depth) for depth, _ in self.family.ruptures.depths) - ring
        if self.grid.angles == 2:
            outer, ridges = outer + float(np.hypot(*ridges.T).max()), 0 * ridges
        return Outreach(
            ridges.astype(np.float32), chord_of_arc(max(inner, 0)), outer, ring, self.band_tolerance / sharpness
        )


def passes_of(belt: Seismicity, max_distance: float, truncation: float) -> Iterator[Pass]:
    """Under the belt's own relation."""
    if belt.is_finite:
        for each in finite_passes(belt, max_distance, truncation):
            yield from _traced_where_possible(belt, each, max_distance)
        return
    sharpness, everything = resolution.sharpness(belt.relation.steepness, truncation), range(belt.rates.size)
    importance = resolution.zone_importance(belt.shares, belt.edges[:-1])
    left = importance > 0
    # Under a narrow cut of the scatter the chance is nearly a step, beside which splines and harmonics would ripple.
    if belt.outlines and truncation >= 2:
        limit = resolution.FARTHEST_HARMONIC if belt.is_directed else np.inf
        traced = left & resolution.can_trace(belt.outlines, max_distance, limit)
        apertures = resolution.step_apertures(importance, belt.areas, sharpness)
        for factor, zones in _by_value(resolution.spline_refinement(importance, belt.areas, sharpness) * traced):
            splines = resolution.spline_grid(max_distance, factor, belt.is_directed)
            yield Pass(zones, everything, splines, tuple(apertures[list(zones)].tolist()))
        left, sharpness = left & ~traced, max(sharpness, 2)  # So that the few others are about as exact.
    for factor, zones in _by_value(resolution.zone_refinement(importance, belt.areas, sharpness) * left):
        grid = resolution.polar_grid(max_distance, factor, belt.is_directed)
        yield Pass(zones, everything, grid, resolution.patch_fineness(sharpness))


def finite_passes(belt: Seismicity, max_distance: float, truncation: float, at_least: float = 1) -> Iterator[Pass]:
    """With a sharpness of `at_least`."""
    sharpness = max(resolution.finite_sharpness(belt.relation.steepness, truncation), at_least)
    everything = range(belt.rates.size)
    for ruptures in dict.fromkeys(belt.ruptures):
        has_them = np.array([each == ruptures for each in belt.ruptures])
        for family in ruptures.families():
            lengths = [max(each.length for each, _ in family.ruptures.rectangles(own)) for own in belt.magnitudes]
            first_long = int(np.searchsorted(np.maximum.accumulate(lengths), resolution.LONG_RUPTURE))
            directed = bool(family.strikes) or not np.isnan(belt.azimuths).any()
            for is_long, bins in enumerate((everything[:first_long], everything[first_long:])):
                importance = resolution.zone_importance(belt.shares[:, bins], belt.edges[bins]) if bins else np.zeros(1)
                refinement = resolution.finite_refinement(importance, belt.areas, sharpness) * (importance > 0)
                for factor, zones in _by_value(refinement * has_them):
                    grid = resolution.finite_grid(max_distance, factor, bool(is_long), directed)
                    yield Pass(zones, bins, grid, resolution.finite_fineness(sharpness, bool(is_long)), family)


def _traced_where_possible(belt: Seismicity, patched: Pass, max_distance: float) -> Iterator[Pass]:
    assert isinstance(patched.grid, PolarGrid) and patched.family
    rectangles = (each for at in patched.bins for each, _ in patched.family.ruptures.rectangles(belt.magnitudes[at]))
    farthest = max_distance + max(each.radius for each in rectangles)
    can = resolution.can_trace(belt.outlines, farthest, resolution.FARTHEST_SECTOR) if belt.outlines else None
    if traced := tuple(zone for zone in patched.zones if can is not None and can[zone]):
        yield patched._replace(zones=traced, fineness=(resolution.sector_aperture(patched.grid),) * len(traced))
    if len(traced) < len(patched.zones):
        yield patched._replace(zones=tuple(sorted({*patched.zones} - {*traced})))


def _by_value(factors: Integers) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each factor above 0, with the zones that have it."""
    return (
        (factor, tuple(np.flatnonzero(factors == factor).tolist()))
        for factor in np.unique(factors[factors > 0]).tolist()
    )
