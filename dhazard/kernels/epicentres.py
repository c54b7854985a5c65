"""Spread each earthquake over the cells of a grid: the integral of a kernel over each cell, from the true epicentre.

Near the epicentre, cells are integrated by Gauss's two-point rule, on intervals that shrink towards it. A long tail is
split into smooth layers. Each layer reaches twice as far as the last, is summed on a lattice twice as coarse, and is
interpolated to the cells by cubics. So an event costs about the same however large the grid is.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import compiled, inlined
from dhazard.kernels.smoothing import CellGrid
from dhazard.kernels.sphere import EARTH_RADIUS

_GAUSS = 0.5 / math.sqrt(3)
"""The two-point rule's offsets from the middle of an interval."""
_OCTAVES, _BITS = 72, 8
"""Densities are tabulated against the haversine of the distance, at 2^_BITS even steps in each octave below 1."""
_HAVERSINES = np.r_[np.outer(2.0 ** np.arange(-_OCTAVES, 0), 1 + np.arange(2**_BITS) / 2**_BITS).ravel(), 1, 1]
_DISTANCES = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(_HAVERSINES))


class Layer(NamedTuple):
    """A kernel, or one term of it."""

    density: Callable[[Floats], Floats]
    """Per km², of the distance in km."""
    reach: float
    """Km, from which the density is 0."""


class Kernel(NamedTuple):
    """The sum of a `core` and the layers of a `tail`. With no tail, it holds one whole event."""

    core: Layer
    longest: float
    """Km: the longest interval of the core's quadrature."""
    aperture: float = 1
    bandwidth: float = math.inf
    """No interval is longer than `aperture` x hypot(its distance, `bandwidth`) either."""
    tail: Sequence[Layer] = ()
    """The n-th, from 0, is smooth over 2^n cells."""
    stretch: float = 1
    """How many times a distance across the strike counts in the core."""


def spread(
    grid: CellGrid,
    kernel: Kernel,
    longitude: Floats,
    latitude: Floats,
    weights: Floats,
    strikes: Floats | None = None,
    favours: Floats | None = None,
) -> Floats:
    """The sum (row, column) of the events' `weights` that each cell takes. What falls off the grid is lost.

    `strikes` are in degrees. With `favours` (row, column), after Xu (2003), what an event leaves on the grid is
    shared in proportion to the kernel times these.
    """
    middle = grid.longitude.mean()
    east, north = (longitude - middle + 180) % 360 - 180 + middle - grid.longitude[0], latitude
    events = np.radians(np.column_stack([east, north, np.zeros(north.size) if strikes is None else strikes]))
    if favours is None:
        return _exchange(grid, kernel, events, weights, np.zeros(grid.shape))[0]
    plain, favoured = (_exchange(grid, kernel, events, 0 * weights, each)[1] for each in (np.ones(grid.shape), favours))
    weights = weights * np.divide(plain, favoured, out=np.zeros(plain.size), where=favoured > 0)
    return favours * _exchange(grid, kernel, events, weights, np.zeros(grid.shape))[0]


def _exchange(grid: CellGrid, kernel: Kernel, events: Floats, weights: Floats, values: Floats) -> tuple[Floats, Floats]:
    """What each cell takes of the events' `weights`; and for each event, the cells' `values` summed by its parts."""
    cells, sums, weights = np.zeros(grid.shape), np.zeros(len(events)), np.ascontiguousarray(weights, float)
    south, step = math.radians(grid.latitude[0]), math.radians(grid.step)
    mesh = kernel.longest / EARTH_RADIUS, float(kernel.aperture), kernel.bandwidth / EARTH_RADIUS
    table, reach = kernel.core.density(_DISTANCES), min(kernel.core.reach / EARTH_RADIUS, math.pi)
    stretch, is_whole = float(kernel.stretch), not kernel.tail
    _add_cores(events, weights, table, reach, mesh, stretch, is_whole, south, step, values, cells, sums)
    for level, layer in enumerate(kernel.tail):
        spacing = 2**level
        rows = _cell_integrals(grid.shape[0], spacing, lambda row: EARTH_RADIUS * step * np.cos(south + step * row))
        columns = _cell_integrals(grid.shape[1], spacing, lambda column: EARTH_RADIUS * step + 0 * column)
        own_values = np.ascontiguousarray(rows.T @ values @ columns)
        nodes, reach = np.zeros(own_values.shape), min(layer.reach / EARTH_RADIUS, math.pi)
        corner = -2 * spacing * step, south - 2 * spacing * step
        _add_layer(events, weights, layer.density(_DISTANCES), reach, corner, spacing * step, own_values, nodes, sums)
        cells += rows @ nodes @ columns.T
    return np.maximum(cells, 0), sums


def _cell_integrals(cells: int, spacing: int, width: Callable[[Floats], Floats]) -> Any:
    """A sparse matrix (cell, node) that integrates the cubics through nodes `spacing` cells apart, along one axis.

    The third node is at the first cell's centre. `width` gives the km of a cell at a position.
    """
    from scipy.sparse import csr_array

    cell = np.arange(cells).repeat(2)
    position = cell + np.tile([-_GAUSS, _GAUSS], cells)
    node, t = np.divmod(position / spacing + 2, 1)
    lagrange = [-t * (t - 1) * (t - 2), 3 * (t * t - 1) * (t - 2), -3 * t * (t + 1) * (t - 2), t * (t * t - 1)]
    parts, nodes = np.array(lagrange) / 6 * width(position) / 2, node.astype(int) + np.arange(-1, 3)[:, None]
    return csr_array((parts.ravel(), (np.tile(cell, 4), nodes.ravel())))


@compiled
def _add_cores(
    events: Floats,
    weights: Floats,
    table: Floats,
    reach: float,
    mesh: tuple[float, float, float],
    stretch: float,
    is_whole: bool,
    south: float,
    step: float,
    values: Floats,
    cells: Floats,
    sums: Floats,
) -> None:
    """Angles and distances are in radians, and longitudes count from the first column."""
    half_width = reach / stretch
    for event in range(len(events)):
        longitude, latitude, strike = events[event]
        sine, cosine, east_reach = math.sin(latitude), math.cos(latitude), _east_reach(latitude, reach)
        rows, row_starts, north, height = _abscissae(latitude - south, reach, step, cells.shape[0], 1.0, mesh)
        columns, starts, east, width = _abscissae(longitude, east_reach, step, cells.shape[1], cosine, mesh)
        if not (north.size and east.size):
            continue
        # A point's haversine, and its offset across the strike, are sums of products of a row's term and a column's.
        east_haversine, sideways = np.sin(east / 2) ** 2, math.cos(strike) * np.sin(east)
        sideways -= 2 * math.sin(strike) * sine * east_haversine
        parts, line = np.zeros((rows.size, columns.size)), np.empty(east.size)
        for row in range(rows.size):
            line[:] = 0
            for point in range(row_starts[row], row_starts[row + 1]):
                own_cosine, north_haversine = math.cos(latitude + north[point]), math.sin(north[point] / 2) ** 2
                ahead, area = math.sin(strike) * math.sin(north[point]), EARTH_RADIUS**2 * own_cosine * height[point]
                first, last = 0, east.size
                if stretch != 1:
                    first, last = _span(sideways, (ahead - half_width) / own_cosine, (ahead + half_width) / own_cosine)
                for at in range(np.uint64(first), np.uint64(last)):
                    haversine = north_haversine + cosine * own_cosine * east_haversine[at]
                    if stretch != 1:
                        across = own_cosine * sideways[at] - ahead
                        haversine += (stretch**2 - 1) * across**2 / (4 * max(1 - haversine, 1e-9))
                    line[at] += area * _look_up(table, haversine)
            for column in range(columns.size):
                for at in range(starts[column], starts[column + 1]):
                    parts[row, column] += line[at] * width[at]
        is_on_grid = height.sum() * width.sum() > 4 * reach * east_reach * (1 - 1e-9)
        scale = 1 / parts.sum() if is_whole and is_on_grid else 1.0
        for row in range(rows.size):
            for column in range(columns.size):
                cells[rows[row], columns[column]] += weights[event] * scale * parts[row, column]
                sums[event] += values[rows[row], columns[column]] * scale * parts[row, column]


@compiled
def _abscissae(
    epicentre: float, reach: float, step: float, count: int, scale: float, mesh: tuple[float, float, float]
) -> tuple[Integers, Integers, Floats, Floats]:
    """Along one axis: the cells in reach, where each one's points start, and the points' offsets and weights.

    A unit of the axis is `scale` radians long.
    """
    longest, aperture, bandwidth = mesh
    cells, starts, offsets, weights = [0][:0], [0], [0.0][:0], [0.0][:0]
    for centre in (epicentre - math.tau, epicentre, epicentre + math.tau):
        first, last = math.floor((centre - reach) / step + 0.5), math.floor((centre + reach) / step + 0.5)
        for cell in range(max(first, 0), min(last + 1, count)):
            start, end = max((cell - 0.5) * step - centre, -reach), min((cell + 0.5) * step - centre, reach)
            while end - start > 1e-15:
                allowed = min(longest, aperture * math.hypot(scale * start, bandwidth)) / scale
                length = (end - start) / max(math.ceil((end - start) / allowed - 1e-6), 1)
                for side in (-_GAUSS, _GAUSS):
                    offsets.append(start + (0.5 + side) * length)
                    weights.append(length / 2)
                start += length
            cells.append(cell)
            starts.append(len(offsets))
    return np.array(cells), np.array(starts), np.array(offsets), np.array(weights)


@compiled
def _add_layer(
    events: Floats,
    weights: Floats,
    table: Floats,
    reach: float,
    corner: tuple[float, float],
    step: float,
    values: Floats,
    nodes: Floats,
    sums: Floats,
) -> None:
    """As `_add_cores`, for the density at the nodes of a lattice. Its rows may run on over a pole."""
    latitudes, east_haversine = corner[1] + step * np.arange(nodes.shape[0]), np.empty(nodes.shape[1])
    for event in range(len(events)):
        latitude, weight, total = events[event, 1], weights[event], 0.0
        east_reach, rows = _east_reach(latitude, reach), np.flatnonzero(np.abs(latitudes - latitude) < reach)
        if east_reach == math.pi:
            rows = np.arange(latitudes.size)
        for turn in (-math.tau, 0.0, math.tau):
            centre = events[event, 0] - corner[0] + turn
            first = max(math.ceil((centre - east_reach) / step + 1e-6), 0)
            last = min(math.ceil((centre + east_reach) / step + 1e-6), nodes.shape[1])
            for column in range(first, last):
                east_haversine[column] = math.sin((column * step - centre) / 2) ** 2
            for row in rows[: rows.size * (first < last)]:
                north_haversine = math.sin((latitudes[row] - latitude) / 2) ** 2
                cosines = math.cos(latitude) * math.cos(latitudes[row])
                own_nodes, own_values, own = nodes[row, first:last], values[row, first:last], east_haversine[first:last]
                for column in range(own.size):
                    density = _look_up(table, north_haversine + cosines * own[column])
                    own_nodes[column] += weight * density
                    total += own_values[column] * density
        sums[event] += total


@inlined
def _span(values: Floats, low: float, high: float) -> tuple[int, int]:
    """A range of indices that holds all of the slowly changing `values` that lie from `low` to `high`."""
    first, last, stride = 0, values.size - 1, int(math.sqrt(values.size))
    while first + stride <= last and _are_aside(values[first], values[first + stride], low, high):
        first += stride
    while last - stride >= first and _are_aside(values[last], values[last - stride], low, high):
        last -= stride
    return first, last + 1


@inlined
def _are_aside(one: float, other: float, low: float, high: float) -> bool:
    return max(one, other) < low or min(one, other) > high


@inlined
def _east_reach(latitude: float, reach: float) -> float:
    """Half the span in longitude of a circle; half a turn if it holds a pole."""
    return math.asin(math.sin(reach) / math.cos(latitude)) if abs(latitude) + reach < math.pi / 2 else math.pi


@inlined
def _look_up(table: Floats, haversine: float) -> float:
    """The leading bits of a floating-point number are its octave and its step, so no power or logarithm is taken."""
    bits = np.float64(min(max(haversine, 2.0**-_OCTAVES), 1.0)).view(np.int64)
    step = np.uint64((bits >> (52 - _BITS)) - ((1023 - _OCTAVES) << _BITS))
    part = (bits & (2 ** (52 - _BITS) - 1)) * 2.0 ** (_BITS - 52)
    return float(table[step] + part * (table[step + np.uint64(1)] - table[step]))
