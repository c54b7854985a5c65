"""On a dense grid, neighbouring sites share the hazard of distant zones.

That hazard is smooth. It is integrated on a lattice of every few sites, and interpolated. Only the nearby earthquakes
are integrated at every site. Where the lattice shows that it is not smooth enough, a site is integrated whole.
The lattice is tied to the grid, and not to a block, so the results do not depend on the blocks.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.integration.planning import Lattice, Plan
from dhazard.job.sites import Block

_SMOOTH, _ROUGH = 6e-3, 8e-3
"""Fourth differences, as parts of the rate. Between the two, a site's result passes from interpolated to integrated."""
_LEAST_RATE = 1e-5
"""A year. A smaller rate counts as this one, unless a map is read from it."""
_MARGIN = 2
"""Nodes that a fourth difference needs on each side."""


def shared_rates(lattice: Lattice, block: Block) -> Floats:
    """(lat, lon, level) of the lattice's zones. Masked sites get numbers with no meaning."""
    grid, stride = lattice.whole.sites, lattice.stride
    longitude, latitude, wanted = grid.locate(block)
    rows, columns = (np.arange(size)[own] for size, own in zip(grid.shape, block, strict=True))
    x, y = np.meshgrid(_nodes(grid.longitude, columns, stride), _nodes(grid.latitude, rows, stride).clip(-90, 90))
    rows, columns = (own - own[0] // stride * stride for own in (rows, columns))

    needed = _needed_nodes(x.shape, rows // stride, columns // stride, wanted)
    whole = _rates(lattice.whole, x, y, needed)
    distant = np.subtract(whole, _rates(lattice.nearby, x, y, needed))

    by_cell = _greatest_of(_roughness(distant, whole, lattice.whole.targets), 2)
    roughness = by_cell[np.ix_(rows // stride, columns // stride)]
    share = np.clip((roughness - _SMOOTH) / (_ROUGH - _SMOOTH), 0, 1)
    rates = _interpolated(_interpolated(distant.swapaxes(0, 1), columns, stride).swapaxes(0, 1), rows, stride)
    rates += _rates(lattice.nearby, longitude, latitude, wanted & (share < 1))
    rough = wanted & (share > 0)
    direct = _rates(lattice.whole, longitude[rough], latitude[rough], rough[rough])
    rates[rough] = share[rough, None] * direct + (1 - share[rough, None]) * rates[rough]
    return rates


def _nodes(axis: Floats, sites: Integers, stride: int) -> Floats:
    """Degrees, around those `sites` of a grid's axis. They may lie outside the grid."""
    indices = np.arange(sites[0] // stride - _MARGIN, sites[-1] // stride + 2 + _MARGIN) * stride
    return axis[0] + indices * (axis[-1] - axis[0]) / (axis.size - 1)


def _needed_nodes(shape: tuple[int, ...], rows: Integers, columns: Integers, wanted: Booleans) -> Booleans:
    """Those within the margin of a cell that holds a wanted site. `rows` and `columns` are the cells of the sites."""
    cells, (row, column), side = (
        np.zeros(np.subtract(shape, 2 * _MARGIN + 1), bool),
        np.nonzero(wanted),
        2 * _MARGIN + 2,
    )
    cells[rows[row], columns[column]] = True
    return _greatest_of(np.pad(cells, side - 1), side)


def _rates(plan: Plan, longitude: Floats, latitude: Floats, wanted: Booleans) -> Floats:
    """(..., level), and 0 where they are not `wanted`."""
    rates, sites = np.zeros((wanted.size, plan.level_count), np.float32), np.flatnonzero(wanted)
    longitude, latitude = longitude[wanted], latitude[wanted]
    for index, near in plan.within_reach(longitude, latitude):
        terms = plan.parts[index].integral.evaluate(longitude[near], latitude[near], plan.sites.soils)
        rates[sites[near]] += np.tensordot(plan.parts[index].mean[0].astype(np.float32), terms, 1)
    return rates.reshape(*wanted.shape, plan.level_count)


def _roughness(distant: Floats, whole: Floats, targets: Floats) -> Floats:
    """At the nodes within the margin: the largest fourth difference of any level, as a part of its rate."""
    inner = slice(_MARGIN, -_MARGIN)
    differences = np.abs(np.diff(distant[:, inner], 4, axis=0)) + np.abs(np.diff(distant[inner], 4, axis=1))
    rates, rarest = whole[inner, inner], float(targets.min(initial=1))
    # A map is read between a level whose rate exceeds its target, and the next level.
    below = np.pad(rates[..., :-1], [(0, 0), (0, 0), (1, 0)])
    least = min(_LEAST_RATE, rarest) * np.clip(2 - 2 * below / rarest, 1e-20, 1)
    return (differences / np.maximum(rates, least)).max(axis=2)


def _greatest_of(values: NDArray[Any], size: int) -> NDArray[Any]:
    """In each square of so many nodes a side."""
    return sliding_window_view(values, (size, size)).max(axis=(2, 3))


def _interpolated(values: Floats, sites: Integers, stride: int) -> Floats:
    """Along the first axis, by the cubic through the four nearest nodes. Site 0 is the first node within the margin."""
    t = (sites % stride / stride).astype(np.float32)[:, None, None]
    weights = -t * (t - 1) * (t - 2) / 6, (t * t - 1) * (t - 2) / 2, -(t + 1) * t * (t - 2) / 2, t * (t * t - 1) / 6
    return np.sum([own * values[sites // stride + at] for at, own in enumerate(weights, _MARGIN - 1)], axis=0)
