"""Woo's (1996) kernel: rates straight from the events, with no b-value."""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.completeness import SLACK, Completeness
from dhazard.catalog.events import Catalog
from dhazard.kernels.epicentres import Kernel, Layer, spread
from dhazard.kernels.smoothing import CellGrid
from dhazard.kernels.sphere import EARTH_RADIUS, arc_of_chord, unit_vectors

_CLASS_WIDTH = 0.5
_LONGEST_RADIUS = 1000.0
"""Km: the most that is taken where a kernel needs a radius and is given none."""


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
    weights: Floats | None = None,
) -> Floats:
    """Annual rates (bin, row, column), by equations 2 and 3 of Peng et al. (2011).

    Each event counts once, or `weights` times, in the years over which its magnitude is complete. Its magnitude is
    normal, cut to the bins. In each bin it is spread from its epicentre, with the bandwidth H exp(k M) km of the
    bin's middle.
    """
    from scipy.special import ndtr

    magnitude = np.minimum(events.magnitude + SLACK, edges[-1] - SLACK)
    parts = np.diff(ndtr((edges[:, None] - magnitude) / max(magnitude_sigma, 1e-9)), axis=0)
    parts[parts < 1e-6] = 0
    rates = parts / parts.sum(axis=0) / periods.duration(events.magnitude) * (1 if weights is None else weights)
    maps = np.zeros((len(rates), *grid.shape))
    for index in np.flatnonzero(rates.any(axis=1)):
        middle, held = edges[index : index + 2].mean(), rates[index] > 0
        kernel = _kernel(grid, bandwidth[0] * math.exp(bandwidth[1] * middle), exponent, radius)
        places, place = np.unique(events.longitude[held] + 1j * events.latitude[held], return_inverse=True)
        maps[index] = spread(
            grid,
            kernel,
            places.real,
            places.imag,
            np.bincount(place, rates[index, held]).astype(float),
            favours=favours,
        )
    return maps


def scatter_factor(magnitude_sigma: float, b: float) -> float:
    """By how much normal scatter in magnitude raises the rates of a Gutenberg-Richter law, away from its ends."""
    return math.exp((b * math.log(10) * magnitude_sigma) ** 2 / 2)


def _kernel(grid: CellGrid, bandwidth: float, exponent: float, radius: float | None) -> Kernel:
    """Equation 2: (exponent - 1) / (pi rs²) x (1 + (r / rs)²)^-exponent per km², where rs is the `bandwidth` in km.

    With a `radius` it is cut there and renormalised. An exponent up to 1 needs one, and takes 10 rs by default.
    """
    bandwidth = max(bandwidth, 1e-5)
    steepness = 2 * exponent + 1.5  # The fourth derivative is about (steepness / r)^4 times the kernel.
    aperture = min(1.4 / steepness, 0.3)
    if radius or exponent <= 1:
        radius = radius or min(10 * bandwidth, _LONGEST_RADIUS)
        longest = min(radius / 32, grid.cell_height)
        return Kernel(_cut(bandwidth, exponent, radius, longest / 2), longest, aperture, bandwidth)

    def between(inner: float, outer: float) -> Layer:
        def density(distance: Floats) -> Floats:
            shape = partial(_blunted, bandwidth, exponent, distance)
            return (exponent - 1) / (math.pi * bandwidth**2) * (shape(inner) - shape(outer))

        return Layer(density, outer)

    # Cubics through nodes a cell apart follow the kernel to 0.2 % from the first of these distances on.
    reaches = [2 * steepness * grid.cell_height]
    while reaches[-1] < min(math.hypot(*grid.shape) * grid.cell_height, math.pi * EARTH_RADIUS) / 2:
        reaches.append(2 * reaches[-1])
    core, *tail = (between(*ends) for ends in pairwise([0, *reaches, math.inf]))
    return Kernel(core, grid.cell_height, aperture, bandwidth, tail)


def _blunted(bandwidth: float, exponent: float, distance: Floats, within: float) -> Floats:
    """(1 + (r / rs)²)^-exponent, with its peak replaced `within` some km by its Taylor cubic in r² from there."""
    if math.isinf(within):
        return np.zeros(distance.shape)
    base = 1 + (np.maximum(distance, within) / bandwidth) ** 2
    inward = 1 - (1 + (distance / bandwidth) ** 2) / base
    series = 1 + exponent * inward * (1 + (exponent + 1) / 2 * inward * (1 + (exponent + 2) / 3 * inward))
    return base**-exponent * series


def _cut(bandwidth: float, exponent: float, radius: float, blur: float) -> Layer:
    """The kernel out to `radius`, holding one event. It fades over `blur` km, so that points can sample its edge."""

    def shape(distance: Floats) -> Floats:
        return (1 + (distance / bandwidth) ** 2) ** -exponent * np.clip((radius - distance) / blur + 0.5, 0, 1)

    edges = bandwidth * np.sinh(np.linspace(0, math.asinh((radius + blur / 2) / bandwidth), 20_001))
    middles = (edges[:-1] + edges[1:]) / 2
    total = shape(middles) @ (math.tau * EARTH_RADIUS * np.sin(middles / EARTH_RADIUS) * np.diff(edges))
    return Layer(lambda distance: shape(distance) / total, radius + blur / 2)
