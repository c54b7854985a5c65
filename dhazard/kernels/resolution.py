"""How finely to integrate. Users choose no mesh: it follows from the relation, the scatter and the zones.

Nothing here depends on a belt's rate or b, on other sources, or on the sites. Hazard therefore stays exactly
linear in the rates, and a site gets the same numbers in every job that holds it. The constants keep the
generated cases of `tests/integration/test_accuracy.py` within about 1 % of the reference integration.
"""

import math

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.areas.triangles import Fineness
from dhazard.kernels.polar import NEAR_FIELD, PolarGrid

_ORDINARY_STEEPNESS = 4.0
"""Sigmas by which an ordinary relation's median falls while ln(distance + NEAR_FIELD) grows by 1."""
_RINGS_PER_UNIT = 35
"""Of the ring coordinate: 98 rings for 300 km."""
_ANGLE_STEPS = 11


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
    width = np.sqrt(areas) / np.maximum(importance, 1e-9)
    return np.minimum(
        2 ** round(math.log2(sharpness)) * np.select([width < 6, width < 20, width < 300], [8, 4, 2], 1), 8
    )


def polar_grid(max_distance: float, refinement: int, directed: bool) -> PolarGrid:
    span = (max_distance + NEAR_FIELD) ** 0.25 - NEAR_FIELD**0.25
    steps = max(math.ceil(_RINGS_PER_UNIT * span), 24)
    if not directed:  # With no angles to pay for, more rings cost next to nothing.
        return PolarGrid(max_distance, 4 * refinement * steps + 1, 2)
    return PolarGrid(max_distance, refinement * steps + 1, min(refinement, 4) * _ANGLE_STEPS + 1)


def patch_fineness(sharpness: float) -> Fineness:
    return Fineness(near=2.0, widest=sharpness**-1.5, narrowest=0.015 / sharpness, tolerance=2e-4 / sharpness**4)


def fault_resolution(
    max_distance: float, sharpness: float, magnitudes: Floats, uses_depth: bool, elliptical: bool
) -> tuple[PolarGrid, Floats]:
    """The polar grid, and for each magnitude the aperture of the steps along a fault.

    A whole rupture is at one distance, with nothing to average over. For rupture distance, rings of chances are cheap.
    For epicentral distance the grid holds medians, which are smooth. There the error comes from steps that straddle the
    cut of the scatter. That matters most for the largest magnitudes, which alone make the end of a hazard curve.
    """
    if uses_depth:
        grid = polar_grid(max_distance, 2 if sharpness < 2 else 8, elliptical)
        return grid, np.full(magnitudes.size, 0.02 / sharpness**1.5)
    grid = polar_grid(max_distance, 2, True)._replace(angles=33 if elliptical else 2)
    return grid, np.minimum(0.03 + 0.3 * (magnitudes.max() - magnitudes), 0.35) / sharpness**1.5
