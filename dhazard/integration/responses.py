"""Tables by ring and angle: of the chance of exceedance, or of the motion. Each process builds those it needs, once."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import cachetools
import numpy as np

from dhazard.arrays import Floats
from dhazard.attenuation.relations import Relation
from dhazard.attenuation.soils import ROCK, Soil
from dhazard.job.hazard import Levels
from dhazard.kernels.exceedance import add_exceedance, add_weighted
from dhazard.kernels.outlines.splines import SplineGrid
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.ruptures.rectangles import Rectangle
from dhazard.kernels.ruptures.trace import table_sines
from dhazard.sources.ruptures import Ruptures
from dhazard.sources.seismicity import Reaches, reach_of

_CACHE_BYTES = 160 * 2**20
"""For each of the caches below."""
_LARGE_CACHE_BYTES = 900 * 2**20
"""For the tables of finite ruptures, of narrow zones, and of sites that differ in soil."""
_TERMS_CACHE_BYTES = 400 * 2**20
"""For the single magnitudes of which those are sums. They are far more, and would push the sums out of one cache."""
_MANY_CELLS = 10_000

Blend = tuple[tuple[Relation, float], ...]
"""Relations with weights that sum to 1."""


@dataclass(frozen=True)
class Shaking:
    """All that decides a table, but for the magnitudes and the soil."""

    relations: Blend
    grid: PolarGrid | SplineGrid
    levels: tuple[Levels, ...]
    truncation: float
    depths: tuple[float, ...] = (0.0,)
    rake: float = 0
    """These two are those of points."""
    ruptures: Ruptures | None = None
    max_distance: float = math.inf
    """Finite ruptures are cut here, by rupture distance. Points are cut at the end of the grid."""
    reaches: Reaches = ()
    fades: bool = False
    """Whether points count less and less towards the end of the grid, in place of a sudden cut."""

    def __hash__(self) -> int:
        """From a few fields only: to hash every equation would take longer than many a use of a table."""
        return hash((self.relations[0][0].name, self.depths, self.grid, self.truncation, self.rake))

    def farthest(self, magnitude: float) -> float:
        """Of a finite rupture's epicentre from a site that it reaches."""
        assert self.ruptures
        reach = reach_of(self.reaches, magnitude, self.max_distance)
        return max(each.radius + each.ground_reach(reach) for each, _ in self.ruptures.rectangles(magnitude))


@dataclass(frozen=True)
class Response:
    """The chance that one earthquake, drawn from a distribution of magnitudes, exceeds each level."""

    shaking: Shaking
    magnitudes: tuple[float, ...]
    weights: tuple[float, ...]

    @classmethod
    def of(cls, shaking: Shaking, magnitudes: tuple[float, ...], rates: Floats) -> "Response":
        return cls(shaking, magnitudes, rounded_weights(rates))


def rounded_weights(rates: Floats) -> tuple[float, ...]:
    """Rounded, so that rates which differ by a common factor give equal weights."""
    return tuple(float(f"{part:.9g}") for part in rates / rates.sum())


def _cached(size: int) -> Callable[[Callable[..., Floats]], Callable[..., Floats]]:
    return cachetools.cached(
        cachetools.LRUCache(size, getsizeof=lambda table: table.nbytes), condition=threading.Condition()
    )


def cached_table(function: Callable[..., Floats]) -> Callable[..., Floats]:
    return _cached(_CACHE_BYTES)(function)


def response_table(response: Response, soil: Soil = ROCK, one_of_many: bool = False) -> Floats:
    """Chances (cell, level), with the levels of all measures side by side. A table may end before the grid does."""
    is_large = one_of_many or response.shaking.ruptures or response.shaking.grid.cells > _MANY_CELLS
    return (_large_table if is_large else _small_table)(response, soil)


@cached_table
def _small_table(response: Response, soil: Soil) -> Floats:
    return _summed_table(response, soil, _small_term)


@_cached(_LARGE_CACHE_BYTES)
def _large_table(response: Response, soil: Soil) -> Floats:
    return _summed_table(response, soil, _large_term)


def _summed_table(response: Response, soil: Soil, single: Callable[..., Floats]) -> Floats:
    terms = (single(response.shaking, magnitude, soil) for magnitude in reversed(response.magnitudes))
    if len(response.magnitudes) == 1:
        return next(terms)
    table = np.zeros((0, sum(len(levels.values) for levels in response.shaking.levels)), np.float32)
    for own, weight in zip(terms, reversed(response.weights), strict=True):
        if len(own) > len(table):
            table = np.pad(table, [(0, len(own) - len(table)), (0, 0)])
        add_weighted(table.ravel()[: own.size], own.ravel(), weight)
    return table


def _magnitude_table(shaking: Shaking, magnitude: float, soil: Soil) -> Floats:
    tables = _of_rectangles(shaking, magnitude, soil) if shaking.ruptures else _of_points(shaking, magnitude, soil)
    table = np.concatenate([shaking.grid.fitted(each) for each in tables], axis=-1)
    return table.reshape(-1, table.shape[-1])


_small_term, _large_term = cached_table(_magnitude_table), _cached(_TERMS_CACHE_BYTES)(_magnitude_table)


def _of_points(shaking: Shaking, magnitude: float, soil: Soil) -> Iterator[Floats]:
    """For each measure, chances (ring, angle, level)."""
    distances, sines = shaking.grid.distances, shaking.grid.sampled_sines(shaking.relations[0][0].elliptical)
    for levels in shaking.levels:
        values = levels.on_normal_scale
        table = np.zeros((distances.size, sines.size, values.size), np.float32)
        for relation, weight in shaking.relations:
            for depth in shaking.depths:
                motion = relation.predict(levels.measure, magnitude, distances, sines, depth, **soil.values)
                add_exceedance(table, *motion, weight / len(shaking.depths), values, shaking.truncation)
        yield table * _fading(distances / shaking.grid.max_distance)[:, None, None] if shaking.fades else table


def _fading(part: Floats) -> Floats:
    """From 1 to 0 between a tenth of the way and its end, with two continuous derivatives."""
    x = np.clip((part - 0.1) / 0.9, 0, 1).astype(np.float32)
    return 1 - x**3 * (10 - 15 * x + 6 * x**2)


def _of_rectangles(shaking: Shaking, magnitude: float, soil: Soil) -> list[Floats]:
    """As `_of_points`, out to the last ring that a rupture reaches."""
    assert shaking.ruptures and isinstance(shaking.grid, PolarGrid)
    grid, rectangles = shaking.grid.reaching(shaking.farthest(magnitude)), list(shaking.ruptures.rectangles(magnitude))
    ahead, right, parts = (
        every_direction([each for each, _ in rectangles]) if grid.angles == 2 else (*grid.directions, None)
    )
    values = [levels.on_normal_scale for levels in shaking.levels]
    tables = [np.zeros((grid.rings, ahead.size, each.size), np.float32) for each in values]
    reach = reach_of(shaking.reaches, magnitude, shaking.max_distance)
    counted = np.clip(0.5 + (shaking.ruptures.farthest_epicentre - grid.distances) / np.gradient(grid.distances), 0, 1)
    for rectangle, share in rectangles:
        scenario = rectangle.scenario(grid.distances[:, None], ahead, right)
        # A ring holds the part of its width that is within reach.
        step = np.maximum(np.abs(np.gradient(scenario["rrup"], axis=0)), 1e-9)
        within = share * counted[:, None] * np.clip(0.5 + (reach - scenario["rrup"]) / step, 0, 1)
        scenario = {name: np.asarray(each, np.float32) for name, each in scenario.items()} | soil.values
        for relation, weight in shaking.relations:
            scenario["magnitude"] = np.float32(relation.own_magnitude(magnitude))
            for levels, own, table in zip(shaking.levels, values, tables, strict=True):
                add_exceedance(
                    table,
                    *relation.motion(levels.measure, scenario),
                    weight * within,
                    own,
                    shaking.truncation,
                    is_rough=True,
                )
    return tables if parts is None else [(parts.astype(np.float32) @ each)[:, None] for each in tables]


def every_direction(rectangles: Sequence[Rectangle]) -> tuple[Floats, Floats, Floats]:
    """Cosines, sines and weights of angles from the strike, over which ruptures with no preferred one are averaged."""
    count = 2 * (5 + math.ceil(math.sqrt(max(each.length for each in rectangles))))
    side = (np.arange(count) + 0.5) * 2 / count - 1
    # They crowd towards the strike.
    angles, weights = np.pi / 2 * side * (0.2 + 0.8 * np.abs(side)), 0.2 + 1.6 * np.abs(side)
    return np.cos(angles), np.sin(angles), weights / weights.sum()


@cached_table
def prediction_table(shaking: Shaking, magnitude: float) -> Floats:
    """Medians and sigmas (measure, ring, angle, 2) on each measure's normal scale, at the angles of `table_sines`."""
    assert isinstance(shaking.grid, PolarGrid)
    grid, sines, ((relation, _),) = shaking.grid, table_sines(shaking.grid.angles), shaking.relations
    table = np.empty((len(shaking.levels), grid.rings, grid.angles, 2), np.float32)
    for own, levels in zip(table, shaking.levels, strict=True):
        median, sigma = relation.predict(levels.measure, magnitude, grid.distances, sines, 0, rake=shaking.rake)
        own[..., 0], own[..., 1] = median, np.maximum(sigma, 1e-9)
    return table
