"""A slow, plain hazard integration, written from the definitions in docs/method.md.

It shares no code or coefficient file with the package. Zones are cut into small cells in longitude and
latitude, and every cell, magnitude and orientation is evaluated on its own, in double precision.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.special import ndtr

RADIUS = 6371.0
KM_PER_DEGREE = RADIUS * np.pi / 180
LN_GAL = np.log(980.665)

# (A, B, C, R0, sigma) of A + B M - C ln(R + R0), long axis then short: Shi, Yan and Gao (1991).
NORTH_CHINA = {
    "intensity": ((4.432, 1.355, 1.542, 15, 0.455), (2.633, 1.306, 1.205, 6, 0.509)),
    "PGA": ((7.399 - LN_GAL, 0.526, 1.566, 15, 0.58), (5.658 - LN_GAL, 0.531, 1.320, 7, 0.56)),
}


@dataclass
class Zone:
    polygon: shapely.Geometry
    bins: list
    """(magnitude, annual rate)."""
    orientations: list
    """(azimuth, weight)."""


def gutenberg_richter(b, rate, edges):
    """(midpoint, annual rate) of each bin, for a belt that runs from the first edge to the last."""
    total = 10 ** (-b * edges[0]) - 10 ** (-b * edges[-1])
    return [((lo + hi) / 2, rate * (10 ** (-b * lo) - 10 ** (-b * hi)) / total) for lo, hi in pairwise(edges)]


def distance_and_bearing(lon, lat, to_lon, to_lat):
    """Km, and radians clockwise from north at the first point."""
    lat, to_lat, east = np.radians(lat), np.radians(to_lat), np.radians(to_lon - lon)
    x = np.cos(to_lat) * np.sin(east)
    y = np.cos(lat) * np.sin(to_lat) - np.sin(lat) * np.cos(to_lat) * np.cos(east)
    z = np.sin(lat) * np.sin(to_lat) + np.cos(lat) * np.cos(to_lat) * np.cos(east)
    return RADIUS * np.arctan2(np.hypot(x, y), z), np.arctan2(x, y)


def destination(lon, lat, bearing, distance):
    """The point `distance` km away along `bearing` (radians)."""
    lat, arc = np.radians(lat), np.divide(distance, RADIUS)
    to_lat = np.arcsin(np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(bearing))
    east = np.arctan2(np.sin(bearing) * np.sin(arc) * np.cos(lat), np.cos(arc) - np.sin(lat) * np.sin(to_lat))
    return lon + np.degrees(east), np.degrees(to_lat)


def area(polygon):
    """Km², from the equal-area projection of a finely divided outline."""
    fine = shapely.segmentize(polygon, polygon.length / 20_000)
    projected = shapely.transform(fine, lambda p: np.column_stack([np.radians(p[:, 0]), np.sin(np.radians(p[:, 1]))]))
    return projected.area * RADIUS**2


def cells(polygon, lon, lat, max_distance, fineness):
    """Centroids and areas of cells that tile the zone within `max_distance`, smaller near the site."""
    disc = shapely.Polygon(np.column_stack(destination(lon, lat, np.linspace(0, 2 * np.pi, 4001)[1:], max_distance)))
    shape = polygon.intersection(disc)
    if shape.area == 0:
        return np.empty((3, 0))
    shapely.prepare(shape)
    squeeze = np.cos(np.radians(shape.centroid.y))
    west, south, east, north = shape.bounds
    side = max((east - west) * squeeze, north - south)
    largest = np.sqrt(shape.area * squeeze) * fineness
    x, y, found = np.array([west]), np.array([south]), []
    while x.size:
        boxes = shapely.box(x, y, x + side / squeeze, y + side)
        distance, _ = distance_and_bearing(x + side / squeeze / 2, y + side / 2, lon, lat)
        touching = shapely.intersects(shape, boxes)
        small = (side * KM_PER_DEGREE < fineness * (distance + 5)) & (side < largest)
        done = boxes[touching & small]
        cut = ~shapely.contains(shape, done)
        done[cut] = shapely.intersection(done[cut], shape)
        found.extend(done[shapely.area(done) > 0])
        x, y, side = x[touching & ~small], y[touching & ~small], side / 2
        x = np.concatenate([x, x + side / squeeze, x, x + side / squeeze])
        y = np.concatenate([y, y, y + side, y + side])
    x, y = shapely.get_coordinates(shapely.centroid(found)).T
    return x, y, shapely.area(found) * KM_PER_DEGREE**2 * np.cos(np.radians(y))


def ellipse(axes, magnitude, distance, angle):
    """Median and sigma, by bisection on the equation of the isoseismal."""
    high = np.full(np.shape(distance), min(a + b * magnitude - c * np.log(r0) for a, b, c, r0, _ in axes))
    low = high - 16
    along, across = (distance * np.cos(angle)) ** 2, (distance * np.sin(angle)) ** 2
    for _ in range(24):
        middle = (low + high) / 2
        long, short = (np.exp((a + b * magnitude - middle) / c) - r0 for a, b, c, r0, _ in axes)
        inside = along / long**2 + across / short**2 <= 1
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return (low + high) / 2, axes[0][4] * np.cos(angle) ** 2 + axes[1][4] * np.sin(angle) ** 2


def north_china(measure, magnitude, distance, angle):
    return ellipse(NORTH_CHINA[measure], magnitude, distance, angle)


def yu_tibet(measure, magnitude, distance, angle):
    """PGA of Yu et al. (2013) for Tibet: lg Y = A + B M - C lg(R + D exp(E M)), in gal."""
    rows = ((2.387, 0.645, 3.807, 0.411, 2.416, 2.647, 0.366), (1.003, 0.609, 2.457, 0.388, 1.854, 0.612, 0.457))
    return ellipse([lg_axis(magnitude, *row, 0.236) for row in rows], magnitude, distance, angle)


def lg_axis(magnitude, a1, b1, a2, b2, c, d, e, sigma):
    a, b = (a1, b1) if magnitude <= 6.5 else (a2, b2)
    return a * np.log(10) - LN_GAL, b * np.log(10), c, d * np.exp(e * magnitude), sigma * np.log(10)


def sadigh(measure, magnitude, distance, angle, depth=10):
    c1, c2, c5, c6 = (-0.624, 1.0, 1.29649, 0.25) if magnitude <= 6.5 else (-1.274, 1.1, -0.48451, 0.524)
    median = c1 + c2 * magnitude - 2.1 * np.log(np.hypot(distance, depth) + np.exp(c5 + c6 * magnitude))
    return median, np.full(median.shape, max(1.39 - 0.14 * magnitude, 0.38))


def chance_of_exceeding(epsilon, truncation):
    if truncation == 0:
        return epsilon < 0
    return np.clip((ndtr(-epsilon) - ndtr(-truncation)) / (1 - 2 * ndtr(-truncation)), 0, 1)


def hazard_curve(zones, lon, lat, measure, levels, relation=north_china, truncation=3, max_distance=300, fineness=0.03):
    """Annual exceedance rates at one site."""
    scale = np.asarray(levels) if measure == "intensity" else np.log(levels)
    curve = np.zeros(len(levels))
    for zone in zones:
        beside = lon + 360 * round((zone.polygon.centroid.x - lon) / 360)
        x, y, areas = cells(zone.polygon, beside, lat, max_distance, fineness)
        distance, bearing = distance_and_bearing(x, y, beside, lat)
        parts = areas / area(zone.polygon)
        for magnitude, rate in zone.bins:
            for azimuth, weight in zone.orientations:
                median, sigma = relation(measure, magnitude, distance, bearing - np.radians(azimuth))
                curve += rate * weight * (chance_of_exceeding((scale[:, None] - median) / sigma, truncation) @ parts)
    return curve


def map_value(curve, levels, poe, years, measure):
    """Where a curve meets the probability, or None beyond its ends."""
    target, positive = -np.log(1 - poe) / years, curve > 0
    if not (positive.any() and curve[positive][-1] < target < curve[0]):
        return None
    scale = np.asarray(levels) if measure == "intensity" else np.log(levels)
    value = np.interp(-np.log(target), -np.log(curve[positive]), scale[positive])
    return value if measure == "intensity" else np.exp(value)
