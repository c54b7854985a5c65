"""Woo's (1996) kernel: rates straight from the events, with no b-value."""

import math
from functools import partial

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.completeness import SLACK, Completeness
from dhazard.catalog.events import Catalog
from dhazard.kernels.smoothing import CellGrid
from dhazard.kernels.sphere import EARTH_RADIUS, arc_of_chord, unit_vectors
from dhazard.sources.smoothed.smoothers import Smoother, favouring

_CLASS_WIDTH = 0.5
_LONGEST_RADIUS = 1000.0


def regress_bandwidth(events: Catalog) -> tuple[float, float] | None:
    """H (km) and k of H exp(k M), through each magnitude class's mean distance to the nearest event of the class.

    None with fewer than two classes of three events.
    """
    from scipy.spatial import KDTree

    classes, points = np.floor((events.magnitude + SLACK) / _CLASS_WIDTH), []
    for own in (events[classes == value] for value in np.unique(classes)):
        if len(own) >= 3:
            places = unit_vectors(own.longitude, own.latitude)
            gaps = arc_of_chord(EARTH_RADIUS * np.asarray(KDTree(places).query(places, k=2)[0])[:, 1])
            points += [(own.magnitude.mean(), math.log(gaps.mean()))] if gaps.any() else []
    if len(points) < 2:
        return None
    k, log_h = np.polyfit([x for x, _ in points], [y for _, y in points], 1)
    return math.exp(log_h), float(k)


def woo_rates(
    grid: CellGrid,
    events: Catalog,
    periods: Completeness,
    edges: Floats,
    bandwidth: tuple[float, float],
    exponent: float,
    magnitude_sigma: float,
    radius: float | None,
    favours: Floats | None,
) -> Floats:
    """Annual rates (bin, row, column), by equations 2 and 3 of Peng et al. (2011).

    Each event counts once in the years over which its magnitude is complete. Its magnitude is normal, cut to the
    bins. It is spread as (1 + (r / rs)²)^-exponent, with rs = H exp(k M), by default out to 10 rs.
    """
    from scipy.special import ndtr

    magnitude = np.minimum(events.magnitude + SLACK, edges[-1] - SLACK)
    parts = np.diff(ndtr((edges[:, None] - magnitude) / max(magnitude_sigma, 1e-9)), axis=0)
    parts[parts < 1e-6] = 0
    weights = parts / parts.sum(axis=0) / periods.duration(events.magnitude)
    maps = []
    for middle, own in zip((edges[:-1] + edges[1:]) / 2, weights, strict=True):
        scale = bandwidth[0] * math.exp(bandwidth[1] * middle)
        counts = grid.count(events.longitude, events.latitude, own)
        smooth: Smoother = partial(
            grid.spread, weight=partial(_kernel, scale, exponent), radius=radius or min(10 * scale, _LONGEST_RADIUS)
        )
        maps.append((smooth if favours is None or not counts.any() else favouring(smooth, favours))(counts))
    return np.array(maps)


def _kernel(scale: float, exponent: float, distance: Floats) -> Floats:
    return (1 + (distance / scale) ** 2) ** -exponent
