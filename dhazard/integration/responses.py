"""Tables by ring and angle: of the chance of exceedance, or of the motion. Each process builds those it needs, once."""

import threading
from dataclasses import dataclass

import cachetools
import numpy as np

from dhazard.arrays import Floats
from dhazard.attenuation.relations import Relation
from dhazard.job.hazard import Levels
from dhazard.kernels.exceedance import add_weighted, exceedance_table
from dhazard.kernels.polar import PolarGrid, cancel_interpolation_bias
from dhazard.kernels.ruptures.trace import table_sines

_CACHE_BYTES = 160 * 2**20
"""For each of the caches below."""
EVERY_DIRECTION = np.sin((np.arange(24) + 0.5) * np.pi / 48)
"""The sines of even steps through a quarter turn, over which an ellipse with no preferred azimuth is averaged."""


@dataclass(frozen=True)
class Shaking:
    """All that decides a table, but for the magnitudes."""

    relation: Relation
    depths: tuple[float, ...]
    grid: PolarGrid
    levels: tuple[Levels, ...]
    truncation: float
    reverse: bool = False

    def __hash__(self) -> int:
        """From a few fields only: to hash every equation would take longer than many a use of a table."""
        return hash((self.relation.name, self.depths, self.grid, self.truncation, self.reverse))


@dataclass(frozen=True)
class Response:
    """The chance that one earthquake, drawn from a distribution of magnitudes, exceeds each level."""

    shaking: Shaking
    magnitudes: tuple[float, ...]
    weights: tuple[float, ...]

    @classmethod
    def of(cls, shaking: Shaking, magnitudes: tuple[float, ...], rates: Floats) -> "Response":
        """Rounded, so that rates which differ by a common factor give equal responses."""
        return cls(shaking, magnitudes, tuple(float(f"{part:.9g}") for part in rates / rates.sum()))


def _cache() -> "cachetools.LRUCache[object, Floats]":
    return cachetools.LRUCache(_CACHE_BYTES, getsizeof=lambda table: table.nbytes)


@cachetools.cached(_cache(), condition=threading.Condition())
def response_table(response: Response) -> Floats:
    """Chances (cell, level), with the levels of all measures side by side."""
    table = np.zeros(magnitude_table(response.shaking, response.magnitudes[0]).shape, np.float32)
    for magnitude, weight in zip(response.magnitudes, response.weights, strict=True):
        add_weighted(table.ravel(), magnitude_table(response.shaking, magnitude).ravel(), weight)
    return table


@cachetools.cached(_cache(), condition=threading.Condition())
def magnitude_table(shaking: Shaking, magnitude: float) -> Floats:
    grid, columns = shaking.grid, []
    every_direction = shaking.relation.elliptical and grid.angles == 2
    sines = EVERY_DIRECTION if every_direction else grid.sines
    for levels in shaking.levels:
        values = levels.measure.to_normal_scale(np.array(levels.values))
        predictions = (
            shaking.relation.predict(levels.measure, magnitude, grid.distances, sines, depth, shaking.reverse)
            for depth in shaking.depths
        )
        tables = [exceedance_table(*prediction, values, shaking.truncation) for prediction in predictions]
        table = np.mean(tables, axis=0) if len(tables) > 1 else tables[0]
        if every_direction:
            table = np.repeat(table.mean(axis=1, keepdims=True), 2, axis=1)
        columns.append(cancel_interpolation_bias(table))
    return np.concatenate(columns, axis=-1).reshape(grid.rings * grid.angles, -1)


@cachetools.cached(_cache(), condition=threading.Condition())
def prediction_table(shaking: Shaking, magnitude: float) -> Floats:
    """Medians and sigmas (measure, ring, angle, 2) on each measure's normal scale, at the angles of `table_sines`."""
    grid, sines = shaking.grid, table_sines(shaking.grid.angles)
    table = np.empty((len(shaking.levels), grid.rings, grid.angles, 2), np.float32)
    for own, levels in zip(table, shaking.levels, strict=True):
        median, sigma = shaking.relation.predict(levels.measure, magnitude, grid.distances, sines, 0, shaking.reverse)
        own[..., 0], own[..., 1] = median, np.maximum(sigma, 1e-9)
    return table
