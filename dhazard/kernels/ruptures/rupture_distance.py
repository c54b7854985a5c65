"""The distribution of the distance from a site to a rupture that floats on a fault, or breaks all of it."""

import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import compiled, inlined
from dhazard.kernels.polar import PolarGrid, ring_of
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.sphere import EARTH_RADIUS

_MOST_POSITIONS = 400
"""Along strike, and down dip."""


def ring_weights(surface: FaultSurface, magnitudes: Floats, sites: Floats, grid: PolarGrid, aperture: float) -> Floats:
    """The part (magnitude, site, ring) of ruptures at each distance from `sites`, given as unit vectors.

    A rupture is equally likely anywhere that it fits. Its positions are `aperture` x (its distance + 2 km) apart.
    """
    weights = np.zeros((magnitudes.size, len(sites), grid.rings), np.float32)
    along = surface.ends[:, 1] - surface.ends[:, 0]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    right = np.cross(along, surface.ends[:, 0])
    frames = np.stack([surface.ends[:, 0], np.cross(surface.ends[:, 0], right), right], axis=1)
    frames /= np.linalg.norm(frames, axis=2, keepdims=True)
    starts, sizes = surface.starts, surface.rupture_sizes(magnitudes)
    _add_weights(frames, starts, surface.sections, sizes, sites, grid.max_distance, grid.ring_scale, aperture, weights)
    return weights


@compiled
def _add_weights(
    frames: Floats,
    starts: Floats,
    sections: Floats,
    sizes: Floats,
    sites: Floats,
    max_distance: float,
    rings: tuple[float, float, int],
    aperture: float,
    weights: Floats,
) -> None:
    pieces, length = len(frames), starts[-1]
    along, down, off, across = np.empty(pieces), np.empty(pieces), np.empty(pieces), np.empty(pieces)
    for site in range(len(sites)):
        # The site in each piece's own plane: along the fault, down dip from the top, and off the plane.
        nearest = np.inf
        for piece in range(pieces):
            up, ahead, right = (
                _dot(frames, piece, 0, sites, site),
                _dot(frames, piece, 1, sites, site),
                _dot(frames, piece, 2, sites, site),
            )
            flat = math.sqrt(ahead * ahead + right * right)
            scale = EARTH_RADIUS * (math.atan2(flat, up) / flat if flat > 1e-12 else 1.0)
            top, dip = sections[piece, 0], sections[piece, 2]
            along[piece] = starts[piece] + scale * ahead
            down[piece] = scale * right * math.cos(dip) - top * math.sin(dip)
            off[piece] = (scale * right * math.sin(dip) + top * math.cos(dip)) ** 2
            outside = _gap(along[piece], starts[piece], starts[piece + 1]) + _gap(down[piece], 0.0, sections[piece, 1])
            nearest = min(nearest, outside + off[piece])
        if nearest > max_distance**2:
            continue
        spacing = aperture * (math.sqrt(nearest) + 2)
        for magnitude in range(len(sizes)):
            own_length, own_width = sizes[magnitude, 0], sizes[magnitude, 1]
            columns = min(max(math.ceil((length - own_length) / spacing), 1), _MOST_POSITIONS)
            rows = min(max(math.ceil((1 - own_width) * sections[0, 1] / spacing), 1), _MOST_POSITIONS)
            for row in range(rows):
                upper, first = (1 - own_width) * (row + 0.5) / rows, 0
                for piece in range(pieces):
                    width = sections[piece, 1]
                    across[piece] = off[piece] + _gap(down[piece], upper * width, (upper + own_width) * width)
                for column in range(columns):
                    start, squared = max(length - own_length, 0.0) * (column + 0.5) / columns, np.inf
                    while first < pieces - 1 and starts[first + 1] <= start:
                        first += 1
                    for piece in range(first, pieces):
                        if starts[piece] >= start + own_length:
                            break
                        ends = max(starts[piece], start), min(starts[piece + 1], start + own_length)
                        squared = min(squared, across[piece] + _gap(along[piece], ends[0], ends[1]))
                    if squared <= max_distance**2:
                        ring = ring_of(math.sqrt(squared) * (1 - squared / (24 * EARTH_RADIUS**2)), rings)
                        weights[magnitude, site, int(ring)] += (1 - ring + int(ring)) / (rows * columns)
                        weights[magnitude, site, int(ring) + 1] += (ring - int(ring)) / (rows * columns)


@inlined
def _dot(frames: Floats, piece: int, axis: int, sites: Floats, site: int) -> float:
    total = 0.0
    for component in range(3):
        total += frames[piece, axis, component] * sites[site, component]
    return total


@inlined
def _gap(position: float, low: float, high: float) -> float:
    """The squared distance to an interval."""
    return max(low - position, position - high, 0.0) ** 2
