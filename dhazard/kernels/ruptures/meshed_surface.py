"""A fault's surface as rows of cells, which may twist and tilt: the simple and the complex faults of NRML."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.kernels.ruptures.blocks import block_tiles
from dhazard.kernels.ruptures.fault_surface import FaultSurface, Floating
from dhazard.kernels.ruptures.fault_view import Pieces
from dhazard.kernels.sphere import EARTH_RADIUS, along_great_circles, unit_vectors

_CELLS = 600
_CELL_SIDES = (2.0, 12.0)
"""A complex fault gets about so many cells, with sides in this range of km."""


@dataclass(frozen=True, eq=False)
class MeshedSurface(FaultSurface):
    """`ends` and `sections` describe it roughly, by its top edge."""

    cells: Floats
    """(strip, column, 4, 4): the top start, top end, bottom start and bottom end; each a unit vector and a depth."""
    is_complex: bool
    """Whether its ruptures are blocks of equal area, and not of equal length and width."""

    @classmethod
    def of(cls, cells: Floats, rake: float, floating: Floating | None, is_complex: bool = False) -> "MeshedSurface":
        _, side, dip = _shapes(cells)
        sections = np.column_stack([cells[0, :, :2, 3].min(axis=1), side.sum(axis=0), np.radians(dip.mean(axis=0))])
        return cls(np.ascontiguousarray(cells[0, :, :2, :3]), sections, rake, floating, cells, is_complex)

    @cached_property
    def circle(self) -> tuple[Floats, float]:
        centre = self.cells[..., :3].mean(axis=(0, 1, 2))
        centre /= np.linalg.norm(centre)
        return centre, float(EARTH_RADIUS * np.arccos(np.clip(self.cells[..., :3] @ centre, -1, 1)).max() + 0.5)

    @cached_property
    def starts(self) -> Floats:
        """Every column of a complex fault counts as equally long, so that a block is the same in every strip."""
        lengths = _shapes(self.cells)[0]
        return np.r_[0, np.cumsum(np.full(lengths.shape[1], lengths.mean()) if self.is_complex else self.lengths)]

    @cached_property
    def pieces(self) -> Pieces:
        """Each cell as the parallelogram that fits it best."""
        a, b, c, d = np.moveaxis(self.cells, 2, 0)
        twist = (a - b - c + d) / 4
        corners = np.stack([a - twist, b + twist, c + twist], axis=2).reshape(-1, 3, 4)
        corners[..., :3] /= np.linalg.norm(corners[..., :3], axis=2, keepdims=True)
        right = np.cross(b[..., :3] - a[..., :3], a[..., :3])
        leftward = ((c - a)[..., :3] * right).sum(axis=(0, 2)) < -1e-9 * np.linalg.norm(right, axis=2).sum(axis=0)
        _, side, dip = _shapes(self.cells)
        return Pieces.of(corners[..., :3], corners[..., 3], self.starts, leftward, side, dip)

    def rupture_sizes(self, magnitudes: Floats) -> Floats:
        """A rupture that is too long for the fault keeps its area by growing wider."""
        sizes = super().rupture_sizes(magnitudes)
        if self.floating:
            sizes[:, 1] = np.minimum(self.floating.area(magnitudes, self.rake) / sizes[:, 0] / self.sections[0, 1], 1)
        return sizes

    def tiles(self, magnitudes: Floats) -> tuple[Floats, Any]:
        if not (self.is_complex and self.floating):
            return super().tiles(magnitudes)
        lengths, areas = sizes_in_depth(self.cells)
        own = [
            block_tiles(lengths, areas, area, self.floating.aspect_ratio)
            for area in self.floating.area(magnitudes, self.rake)
        ]
        scale = np.array([self.starts[-1], 1, self.starts[-1], self.starts[-1], 1, 1, 1])
        return np.concatenate(own) * scale, np.repeat(np.arange(len(own)), [len(each) for each in own])


def sheet_cells(trace: Floats, dip: float, upper: float, lower: float) -> Floats:
    """Below a trace (point, 2) in degrees. All of it dips one way: to the right of the line between its ends."""
    line = along_great_circles(unit_vectors(*trace.T), 25.0)
    east, north = _frames(line)
    chord = line[-1] - line[0]
    ahead = np.array([chord @ east[0], chord @ north[0]])
    right = (ahead[1] * east - ahead[0] * north) / np.linalg.norm(ahead)
    rows = []
    for depth in (upper, lower):
        arc = depth / math.tan(math.radians(dip)) / EARTH_RADIUS
        rows.append(np.column_stack([line * math.cos(arc) + right * math.sin(arc), np.full(len(line), depth)]))
    return _cells_between(np.array(rows))


def edge_cells(edges: Sequence[Floats]) -> Floats:
    """Between edges (point, 3) of longitude, latitude and depth. Edges and lines down the dip are cut evenly."""
    lines = [np.column_stack([unit_vectors(*edge.T[:2]), edge[:, 2]]) for edge in edges]
    length = np.mean([_lengths(np.diff(line, axis=0)).sum() for line in lines])
    width = _lengths(np.diff([_cut(line, 20) for line in lines], axis=0)).sum(axis=0).mean()
    side = np.clip(math.sqrt(length * width / _CELLS), *_CELL_SIDES)
    down_dip = np.stack([_cut(line, math.ceil(length / side)) for line in lines], axis=1)
    return _cells_between(np.stack([_cut(line, math.ceil(width / side)) for line in down_dip], axis=1))


def plane_cells(corners: Floats) -> Floats:
    """From (plane, 4, 3) longitudes, latitudes and depths."""
    vectors = unit_vectors(*corners.reshape(-1, 3).T[:2]).reshape(-1, 4, 3)
    return np.concatenate([vectors, corners[..., 2:]], axis=2)[None]


def sizes_in_depth(cells: Floats) -> tuple[Floats, Floats]:
    """The km of the cells' upper and lower sides (strip + 1, column), and their km² (strip, column).

    They are measured between points inside the Earth, and so are less than they seem from the ground.
    """
    a, b, c, d = np.moveaxis(cells[..., :3] * (EARTH_RADIUS - cells[..., 3:]), 2, 0)
    lengths = np.linalg.norm(np.concatenate([b - a, (d - c)[-1:]]), axis=-1)
    return lengths, np.maximum(np.linalg.norm(np.cross(d - a, c - b), axis=-1) / 2, 1e-12)


def _cells_between(nodes: Floats) -> Floats:
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]], axis=2)


def _cut(line: Floats, parts: int) -> Floats:
    gone = np.r_[0, np.cumsum(_lengths(np.diff(line, axis=0)))]
    points = np.column_stack([np.interp(np.linspace(0, gone[-1], parts + 1), gone, each) for each in line.T])
    points[:, :3] /= np.linalg.norm(points[:, :3], axis=1, keepdims=True)
    return points


def _lengths(steps: Floats) -> Floats:
    """Km, from the distance along the ground and the change in depth."""
    return np.hypot(EARTH_RADIUS * np.linalg.norm(steps[..., :3], axis=-1), steps[..., 3])


def _shapes(cells: Floats) -> tuple[Floats, Floats, Floats]:
    """Each cell's length, width down the dip, and dip in degrees."""
    a, b, c, d = np.moveaxis(cells, 2, 0)
    edge, side, up = (b - a + d - c) / 2, (c - a + d - b) / 2, (a + d)[..., :3] / 2
    normal = np.cross(*(EARTH_RADIUS * each[..., :3] - each[..., 3:] * up for each in (edge, side)))
    area = np.maximum(np.linalg.norm(normal, axis=-1), 1e-12)
    dip = np.degrees(np.arccos(np.minimum(np.abs((normal * up).sum(axis=-1)) / area, 1)))
    return _lengths(edge), _lengths(side), dip


def _frames(points: Floats) -> tuple[Floats, Floats]:
    east = np.cross([0, 0, 1], points)
    east /= np.linalg.norm(east, axis=1, keepdims=True)
    return east, np.cross(points, east)
