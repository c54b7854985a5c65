"""Exceedance from epicentres spread evenly along a trace, each with its long axis on the local strike."""

import math

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.compiling import compiled, inlined
from dhazard.kernels.fault_surface import FaultSurface
from dhazard.kernels.polar import PolarGrid, ring_of
from dhazard.kernels.sphere import EARTH_RADIUS, chord_of_arc

_GAUSS = 0.5 / math.sqrt(3)
"""The two-point rule's offsets from the middle of an interval."""


def axis_normals(surface: FaultSurface, turn: float) -> Floats:
    """(piece, 3): unit vectors to the left of the long axis, which is the strike turned clockwise by `turn` degrees."""
    start, end = surface.ends[:, 0], surface.ends[:, 1]
    along = (end - start) / np.linalg.norm(end - start, axis=1, keepdims=True)
    left = np.cross(start, along)
    return left / np.linalg.norm(left, axis=1, keepdims=True) * math.cos(math.radians(turn)) + along * math.sin(
        math.radians(turn)
    )


def trace_chances(
    surface: FaultSurface, normals: Floats, sites: Floats, grid: PolarGrid, aperture: float, table: Floats
) -> Floats:
    """The chance (site, level) that one earthquake exceeds each level at `sites`, given as unit vectors.

    `table` is (cell, level). No interval of the quadrature is longer than `aperture` x (its distance + 2 km).
    """
    chances = np.zeros((len(sites), table.shape[1]), np.float32)
    parts, reach = surface.lengths / surface.lengths.sum(), chord_of_arc(grid.max_distance) / EARTH_RADIUS
    _add_chances(surface.ends, normals, parts, sites, reach, grid.ring_scale, grid.angles, aperture, table, chances)
    return chances


@compiled
def _add_chances(
    ends: Floats,
    normals: Floats,
    parts: Floats,
    sites: Floats,
    reach: float,
    rings: tuple[float, float, int],
    angles: int,
    aperture: float,
    table: Floats,
    chances: Floats,
) -> None:
    for site in range(len(sites)):
        for piece in range(len(ends)):
            # At a part t of the way along, the squared chord to the site is length² t² + 2 lean t + start².
            squared_length = lean = squared_start = side = 0.0
            for axis in range(3):
                step, offset = ends[piece, 1, axis] - ends[piece, 0, axis], ends[piece, 0, axis] - sites[site, axis]
                squared_length, lean = squared_length + step * step, lean + step * offset
                squared_start, side = squared_start + offset * offset, side + normals[piece, axis] * offset
            foot = -lean / squared_length
            nearest = min(max(foot, 0.0), 1.0)
            squared_nearest = max(squared_start + nearest * (2 * lean + nearest * squared_length), 0.0)
            if squared_nearest >= reach * reach:
                continue
            half_span = math.sqrt(max(foot * foot + (reach * reach - squared_start) / squared_length, 0.0))
            first, last = max(foot - half_span, 0.0), min(foot + half_span, 1.0)
            needed = (
                (last - first)
                * math.sqrt(squared_length)
                / (aperture * (math.sqrt(squared_nearest) + 2 / EARTH_RADIUS))
            )
            points = 1 if needed < 0.25 else 2 * math.ceil(needed)
            slant = 0.0
            for axis in range(3):
                slant += normals[piece, axis] * (ends[piece, 1, axis] - ends[piece, 0, axis])
            for point in range(points):
                where = 0.5 if points == 1 else (point // 2 + 0.5 + _GAUSS * (2 * (point % 2) - 1)) * 2 / points
                t = first + (last - first) * where
                squared = max(squared_start + t * (2 * lean + t * squared_length), 1e-24)
                sine = abs(side + t * slant) / math.sqrt(squared * (1 - squared / 4))
                weight = parts[piece] * (last - first) / points
                _add_point(EARTH_RADIUS * math.sqrt(squared), sine, weight, rings, angles, table, chances, site)


@inlined
def _add_point(
    chord: float,
    sine: float,
    weight: float,
    rings: tuple[float, float, int],
    angles: int,
    table: Floats,
    chances: Floats,
    site: int,
) -> None:
    ring = ring_of(chord, rings)
    angle = min(sine, 0.999999) * (angles - 1)
    outward, upward, cell = ring - int(ring), angle - int(angle), int(ring) * angles + int(angle)
    inner_low, inner_high = (
        np.float32(weight * (1 - outward) * (1 - upward)),
        np.float32(weight * (1 - outward) * upward),
    )
    outer_low, outer_high = np.float32(weight * outward * (1 - upward)), np.float32(weight * outward * upward)
    a, b, c, d = np.uint64(cell), np.uint64(cell + 1), np.uint64(cell + angles), np.uint64(cell + angles + 1)
    for level in range(table.shape[1]):
        inner = inner_low * table[a, level] + inner_high * table[b, level]
        chances[site, level] += inner + outer_low * table[c, level] + outer_high * table[d, level]
