"""The ruptures of a fault around many sites, in batches, with every value that the relations ask of each."""

import math
import threading
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import cachetools
import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import called, compiled
from dhazard.kernels.ruptures import fault_values
from dhazard.kernels.ruptures.fault_distances import FOOT, RJB, RRUP, patch_at
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.ruptures.fault_view import lay_out
from dhazard.kernels.ruptures.floating import (
    SPARE,
    WEIGHT,
    Lists,
    Task,
    add_positions,
    find_tops,
    measure_as_used,
    tile_at,
)
from dhazard.kernels.vectors import LANES, signed, unsigned

VALUES = ("rrup", "rjb", "weight", "rx", "ry0", "repi", "rhypo", "depth", "ztor", "dip", "width")
"""The rows of a list of positions, from RRUP on."""
_RX, _RY0, _REPI, _RHYPO, _DEPTH, _ZTOR, _DIP, _WIDTH, _ROWS = range(WEIGHT + 1, RRUP + len(VALUES) + 1)
BATCH = 17_000
"""Positions that are handed on at a time: few enough for a model's arrays to stay in the cache."""


class Uses(NamedTuple):
    """What the relations depend on, beside rrup."""

    rjb: bool
    top_edge: bool
    epicentre: bool
    depth: bool
    deepening: bool
    """Whether motion changes gradually with depth, and not only in steps."""
    shape: bool
    corners: tuple[tuple[float, float], ...]
    """Depths at which motion has a corner or a step, each with the part of a rupture's height that is then above it."""

    @classmethod
    def of(cls, needs: frozenset[str], corners: Mapping[str, tuple[float, ...]], only_steps: bool) -> "Uses":
        groups = ["rjb"], ["rx", "ry0"], ["repi", "rhypo"], ["ztor", "depth", "rhypo"], ["ztor", "dip", "width"]
        rjb, top_edge, epicentre, depth, shape = (not needs.isdisjoint(each) for each in groups)
        listed = [(km, part) for name, part in (("ztor", 0.0), ("depth", 0.5)) for km in corners.get(name, ())]
        return cls(rjb, top_edge, epicentre, depth, depth and not only_steps, shape, tuple(listed))


class Runs(NamedTuple):
    """Positions of one site and one magnitude follow each other."""

    site: Integers
    magnitude: Integers
    bounds: Integers
    """(run + 1,) among the positions."""

    def repeated(self, values: Any) -> Any:
        """For each position, from a value for each run."""
        return np.repeat(values, np.diff(self.bounds))


def positions_around(
    surface: FaultSurface, magnitudes: Floats, sites: Floats, reaches: Floats, apertures: Floats, uses: Uses,
    room: int = BATCH,
) -> Iterator[tuple[Runs, dict[str, Floats]]]:  # fmt: skip
    """Batches of positions whose rrup from `sites`, which are unit vectors, is within their magnitude's reach in km.

    Each has the `VALUES` that are used, and is overwritten by the next. A weight is a part of a magnitude's ruptures.
    A step between positions is its magnitude's aperture x (its distance + NEAR_FIELD).
    """
    (tiles, magnitude_of, hulls), density = _tiles_of(surface, tuple(magnitudes.tolist())), surface.hypocentre_density
    tiles = np.column_stack([tiles, apertures[magnitude_of], reaches[magnitude_of]])
    corners = np.reshape([*uses.corners, *((depth, 0.5) for depth in density[0, 1:-1])], (-1, 2)).astype(float)
    task = Task(
        surface.pieces,
        tiles,
        corners,
        density,
        surface.breaks,
        surface.straightness,
        uses.rjb,
        uses.epicentre,
        uses.deepening,
    )
    wanted, view, lists = uses._replace(corners=()), surface.pieces.empty_view(), Lists.of(task, hulls)
    values, runs, pair = np.empty((_ROWS, room), np.float32), np.empty((3, room), np.int32), 0
    while pair < len(sites) * len(tiles):
        count, after = _fill(task, wanted, magnitude_of, sites, pair, view, lists, values, runs)
        if after == pair:
            room *= 4
            values, runs = np.empty((_ROWS, room), np.float32), np.empty((3, room), np.int32)
        elif count:
            listed = dict(zip(VALUES, values[RRUP:, : runs[2, count]], strict=True))
            yield Runs(runs[0, :count], runs[1, :count], runs[2, : count + 1]), listed
        pair = after


@cachetools.cached(cachetools.LRUCache(2048), condition=threading.Condition())
def _tiles_of(surface: FaultSurface, magnitudes: tuple[float, ...]) -> tuple[Floats, Integers, Floats]:
    """Tiles with their hulls' indices, the index of each one's magnitude, and the hulls."""
    (tiles, magnitude_of), whole = surface.tiles(np.array(magnitudes)), [0, surface.starts[-1], 0, 1]
    length, width, first, last, shallowest, deepest, _ = tiles.T
    is_part = last + length - first < 0.99 * whole[1]
    hulls = np.column_stack([first, last + length, shallowest, deepest + width])[is_part]
    return np.column_stack([tiles, is_part * is_part.cumsum()]), magnitude_of.astype(np.int32), np.r_[[whole], hulls]


@compiled
def _fill(
    task: Task, uses: Uses, magnitude_of: Integers, sites: Floats, pair: int, view: Floats, lists: Lists,
    values: Floats, runs: Integers,
) -> tuple[int, int]:  # fmt: skip
    """List whole pairs of a site and a tile, from that `pair`. Returns the number of runs, and the first pair left."""
    tiles, count, farthest = len(task.tiles), 0, 0.0
    for index in range(tiles):
        farthest = max(farthest, tile_at(task, index).reach)
    runs[2, 0] = 0
    for site in range(pair // tiles, len(sites)):
        lay_out(task.pieces.corners, (sites[site, 0], sites[site, 1], sites[site, 2]), view)
        measure_as_used(task, view, lists.hulls, 0, 1)
        if lists.hulls[RRUP, 0] > farthest:
            continue
        above = fault_values.above(task.pieces, view, lists.hulls[FOOT, 0]) if uses.rjb else -1.0
        measure_as_used(task, view, lists.hulls, 1, lists.hulls.shape[1] - LANES)
        find_tops(task, view, lists)
        first = max(pair - site * tiles, 0)
        while first < tiles:
            start = signed(runs[2, count])
            last = add_positions(task, view, lists, first, above, values, start)
            if lists.ends[last - 1] + SPARE > values.shape[1]:
                return count, site * tiles + first
            measure_as_used(task, view, values, start, lists.ends[last - 1])
            _describe(task, uses, view, values, start, lists.ends[last - 1])
            for index in range(first, last):
                start, end, reach = runs[2, count], lists.ends[index], np.float32(tile_at(task, index).reach)
                for at in range(unsigned(start), unsigned(end)):
                    if values[RRUP, at] > reach:  # Rare: the fault bends out of reach, and back again.
                        values[WEIGHT, at], values[RRUP, at], values[RJB, at] = 0, reach, reach
                if start < end:
                    count += count == 0 or runs[0, count - 1] != site or runs[1, count - 1] != magnitude_of[index]
                    runs[0, count - 1], runs[1, count - 1], runs[2, count] = site, magnitude_of[index], end
            first = last
    return count, len(sites) * tiles


@called
def _describe(task: Task, uses: Uses, view: Floats, values: Floats, first: int, last: int) -> None:
    pieces, positions = task.pieces, range(unsigned(first), unsigned(last))
    if uses.top_edge:
        for at in positions:
            values[_RX, at], values[_RY0, at] = fault_values.from_top_edge(pieces, view, patch_at(values, at))
    if uses.epicentre:
        for at in positions:
            repi, depth = fault_values.hypocentre(pieces, view, patch_at(values, at))
            values[_REPI, at], values[_DEPTH, at], values[_RHYPO, at] = repi, depth, math.sqrt(repi**2 + depth**2)
    elif uses.depth:
        for at in positions:
            values[_DEPTH, at] = fault_values.hypocentre(pieces, view, patch_at(values, at))[1]
    if uses.shape:
        for at in positions:
            shape = fault_values.top_dip_and_width(pieces, view, patch_at(values, at))
            values[_ZTOR, at], values[_DIP, at], values[_WIDTH, at] = shape
