"""How finely to integrate. Users choose no mesh: it follows from the relation, the scatter and the zones.

But for the lattice of a dense grid, nothing here depends on a belt's rate or b, on other sources, or on the sites.
Hazard therefore stays exactly linear in the rates, and a site gets the same numbers in every job that holds it. The
constants keep the generated cases of the accuracy tests in `tests/integration` within 0.5 % of the reference
integration for points in zones, and within about 1 % for the rest.
"""

import math

import numpy as np

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.kernels.areas.triangles import Fineness
from dhazard.kernels.outlines.chains import Outlines
from dhazard.kernels.outlines.splines import SplineGrid
from dhazard.kernels.polar import FIRST_RING, NEAR_FIELD, PolarGrid, ring_span
from dhazard.kernels.sphere import EARTH_RADIUS, arc_of_chord

_ORDINARY_STEEPNESS = 4.0
"""Sigmas by which an ordinary relation's median falls while ln(distance + NEAR_FIELD) grows by 1."""
_RINGS_PER_UNIT = 35
"""Of the ring coordinate: 98 rings for 300 km."""
_KNOTS_PER_UNIT = 20
_ANGLE_STEPS = 11
LONG_RUPTURE = 24.0
"""Km: the length from which finite ruptures need many angles."""
BAND_TOLERANCE = 0.003
"""The most of the mass within reach that a patch may have where `max_distance` cuts finite ruptures."""
NEARBY = 60.0
"""Km within which each site of a dense grid integrates its own earthquakes."""
FARTHEST_HARMONIC, FARTHEST_SECTOR = 500.0, 650.0
"""Km to an epicentre, up to which outlines serve for points with a direction, and for finite ruptures."""


def sharpness(steepness: float, truncation: float) -> float:
    """From 1 to 4: how abruptly the chance of exceedance changes with distance, against the ordinary case.

    Cutting the scatter leaves a corner in that chance, which is sharper the nearer the cut is to the median.
    """
    corner = 1 if truncation >= 3 else 2 if truncation >= 2 else 4
    return min(corner * max(steepness / _ORDINARY_STEEPNESS, 1.0), 4.0)


def zone_importance(shares: Floats, magnitudes: Floats) -> Floats:
    """Roughly each zone's part of its belt's hazard, from `shares` (zone, bin) and the bins' lower edges.

    Large earthquakes are discounted with b = 0.5, which overrates them in any real belt.
    """
    totals = shares.sum(axis=0)  # Below 1 where the zones are only a part of their belt.
    return (shares / np.where(totals > 0, totals, 1) * 10 ** (-0.5 * (magnitudes - magnitudes[0]))).max(axis=1)


def zone_refinement(importance: Floats, areas: Floats, sharpness: float) -> Integers:
    """1, 2, 4 or 8: how much finer than ordinary a polar grid each zone needs.

    Interpolation errors cancel across a broad zone, but not across one that puts much of its belt on few rings.
    """
    width = _width(importance, areas)
    return np.minimum(
        2 ** round(math.log2(sharpness)) * np.select([width < 6, width < 20, width < 300], [8, 4, 2], 1), 8
    )


def can_trace(outlines: Outlines, max_distance: float, limit: float) -> Booleans:
    """For each zone, whether it can be integrated along its outline. Otherwise it is covered with patches.

    Its two sides must lie far enough apart for single precision. And the convergence of the meridians is taken to the
    first order only, which needs the pole to be far away, and the Earth fairly flat: `max_distance` has a `limit`.
    """
    west, south, east, north = outlines.bounds.T
    reach, latitude = max_distance / EARTH_RADIUS, np.maximum(-south, north)
    size = EARTH_RADIUS * np.hypot((east - west) * np.cos((south + north) / 2), north - south)
    is_polar = reach > 0.2 * np.cos(np.minimum(latitude + reach, np.pi / 2))
    return (outlines.areas > 0.5 * size) & ~is_polar & (east - west < 5) & (max_distance <= limit)


def spline_refinement(importance: Floats, areas: Floats, sharpness: float) -> Integers:
    """As `zone_refinement`, for a spline table: from 1 to 16."""
    width = _width(importance, areas)
    return np.minimum(
        2 ** round(math.log2(sharpness)) * np.select([width < 15, width < 90, width < 500], [12, 4, 2], 1), 16
    )


def spline_grid(max_distance: float, refinement: int, directed: bool) -> SplineGrid:
    intervals = refinement * max(math.ceil(_KNOTS_PER_UNIT * ring_span(max_distance)), 16)
    if not directed:  # With no harmonics to pay for, more knots cost next to nothing.
        return SplineGrid(max_distance, min(2 * intervals, max(intervals, 400)), 1)
    return SplineGrid(max_distance, intervals, 8 * math.ceil(refinement**0.7))


def step_apertures(importance: Floats, areas: Floats, sharpness: float) -> Floats:
    """For each zone, the length of a step along its outline, over the distance to the site.

    The cut of the scatter leaves a corner in the chance of exceedance, and the error of Gauss's rule comes from there.
    """
    return np.clip(0.004 * _width(importance, areas) ** 0.57, 0.01, 0.6) / sharpness


def _width(importance: Floats, areas: Floats) -> Floats:
    """Km. A zone with a small part of its belt counts as a wide one: its errors are lost among the others' hazard."""
    return np.sqrt(areas) / np.maximum(importance, 1e-9)


def lattice_stride(longitude: Floats, latitude: Floats) -> int:
    """So many sites of a grid span up to 0.04 degrees. It is 0 where a lattice would save too little."""
    if longitude.size * latitude.size < 40_000 or min(longitude.size, latitude.size) < 32:
        return 0
    stride = int(0.0401 / max(longitude[1] - longitude[0], latitude[1] - latitude[0]))
    return stride if stride >= 3 else 0


def polar_grid(max_distance: float, refinement: int, directed: bool) -> PolarGrid:
    steps = max(math.ceil(_RINGS_PER_UNIT * ring_span(max_distance)), 24)
    if not directed:  # With no angles to pay for, more rings cost next to nothing.
        return PolarGrid(max_distance, 4 * refinement * steps + 1, 2)
    return PolarGrid(max_distance, refinement * steps + 1, min(refinement, 4) * _ANGLE_STEPS + 1)


def patch_fineness(sharpness: float) -> Fineness:
    return Fineness(near=2.0, widest=sharpness**-1.5, narrowest=0.015 / sharpness, tolerance=2e-4 / sharpness**4)


def centre_resolution(
    max_distance: float, sharpness: float, magnitudes: Floats, elliptical: bool
) -> tuple[PolarGrid, Floats]:
    """Under a relation of epicentral distance: the polar grid, and each magnitude's aperture of steps along a fault.

    The grid holds medians, which are smooth. The error comes from steps that straddle the cut of the scatter. That
    matters most for the largest magnitudes, which alone make the end of a hazard curve.
    """
    grid = polar_grid(max_distance, 2, True)._replace(angles=33 if elliptical else 2)
    return grid, np.minimum(0.03 + 0.3 * (magnitudes.max() - magnitudes), 0.35) / sharpness**1.5


def floating_apertures(steepness: float, truncation: float, magnitudes: Floats) -> Floats:
    """Under any other relation: each magnitude's aperture of steps on a fault. Like relations get the same."""
    corner = 1 if truncation >= 3 else 3 if truncation >= 2 else 8 if truncation >= 1 else 200
    steep = 2 ** max(round(math.log2(max(steepness, 1) / (1.5 * _ORDINARY_STEEPNESS))), 0)
    least = 0.001 * magnitudes.size**0.4  # Without scatter each magnitude has an edge, and their errors average out.
    return np.maximum(np.minimum(0.1 + 0.15 * (magnitudes.max() - magnitudes), 0.3) / (corner * steep), least)


def finite_sharpness(steepness: float, truncation: float) -> float:
    """For finite ruptures in zones: 1, 2 or 4, so that like relations share their geometry."""
    return 2.0 ** round(math.log2(sharpness(steepness / 1.5, truncation)))


def finite_refinement(importance: Floats, areas: Floats, sharpness: float) -> Integers:
    """As `zone_refinement`: 1, 2 or 4."""
    width = _width(importance, areas)
    return np.minimum(round(sharpness) * np.select([width < 15, width < 60], [4, 2], 1), 4)


def finite_grid(max_distance: float, refinement: int, is_long: bool, directed: bool) -> PolarGrid:
    """Two units of the ring coordinate. Each table takes as many of such rings as its ruptures reach.

    The cut at `max_distance` is spread over one ring, so rings there are kept to about 10 km.
    """
    per_unit, angle_steps, evenness = (42, 24, 0.1) if is_long else (_RINGS_PER_UNIT, 6, 1.0)
    closer = max(refinement, round(0.4 * (max_distance + NEAR_FIELD) ** 0.75 / _RINGS_PER_UNIT))
    distance, steps = float(arc_of_chord(np.array((FIRST_RING + 2) ** 4 - NEAR_FIELD))), 2 * per_unit * closer
    if not directed:
        return PolarGrid(distance, 2 * steps + 1, 2, 1.0)
    return PolarGrid(distance, steps + 1, 2 * refinement * angle_steps + 1, evenness)


def sector_aperture(grid: PolarGrid) -> float:
    """Of the steps along an outline, for finite ruptures. Each step is taken as straight among the rings and angles."""
    return grid.ring_scale[1] * (2 if grid.angles == 2 else 1)


def finite_fineness(sharpness: float, is_long: bool) -> Fineness:
    """Large earthquakes shake much alike within several km of their ruptures."""
    return Fineness(8.0 if is_long else 2.0, 1 / sharpness, 0.03 / sharpness, 8e-4 / sharpness**3)
