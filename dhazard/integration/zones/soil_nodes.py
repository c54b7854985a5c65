"""Tables of chances are made for one soil. Where sites have many, tables are made at a few nodes between them.

A site takes its hazard from the two nodes beside its Vs30. A basin depth mostly just shifts a model's median. Where it
does, the nodes have the model's own estimate of it, and each site's curve is read off at shifted levels.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.attenuation.measures import Measure
from dhazard.attenuation.relations import Relation, point_scenario
from dhazard.attenuation.soils import BASIN_DEPTHS, UNKNOWN_DEPTH, Soil, Soils, of_sites
from dhazard.job.hazard import Levels

_FEW = 24
"""Up to so many different soils, each is a node, and nothing is interpolated."""
_TOLERANCE = 0.005
"""Of a rate, between two nodes."""
_SLOPE = 4.0
"""Of ln(rate) against ln(level), where a curve ends. It turns an error of motion into one of rate."""
_LEVEL_STEP = 0.12
"""Of ln(level), or of intensity, between which a shifted curve is interpolated."""
_EVEN_SHIFT = 0.003
"""A shift is taken as the same for all earthquakes if it differs by no more than this."""
_LEVELS_IN_CACHE = 2000
"""Nodes x levels, whose tables the cache can hold for a national model."""
_RECORD = np.dtype([(name, np.float32) for name in Soil._fields])
_PROBES = point_scenario(np.repeat([5, 6.5, 7.5], 3)[:, None], np.tile([2, 20, 90], 3)[:, None], 5.0)
_PROBES = {name: np.asarray(values, np.float32) for name, values in _PROBES.items()}


@dataclass(frozen=True, eq=False)
class SoilNodes:
    records: Any
    """Rising, with the fields of a `Soil`."""
    levels: tuple[Levels, ...]
    """The job's own."""
    lattices: tuple[Levels, ...] = ()
    """If basin depths shift the curves: the evenly spaced levels at which to compute them."""

    @classmethod
    def of(
        cls, soils: Soils, relations: Sequence[Relation], levels: tuple[Levels, ...], truncation: float
    ) -> "SoilNodes":
        distinct, nodes = _distinct(soils), cls(None, levels)
        if distinct.size <= _FEW:
            return replace(nodes, records=distinct)
        pairs = [(relation, each.measure) for relation in relations for each in levels]
        sharpness = 1 if truncation >= 3 else 2 if truncation >= 2 else 4
        if any(soils[name].ndim for name in BASIN_DEPTHS) and all(_only_shifts(*pair, distinct) for pair in pairs):
            lattices = tuple(_lattice(each, relations, _soils_of(distinct), _LEVEL_STEP / sharpness) for each in levels)
            nodes, distinct = replace(nodes, lattices=lattices), _distinct(_with_estimates(soils))
        records, others = [], distinct[list(Soil._fields[:-1])]
        for stratum in np.split(distinct, np.flatnonzero(others[1:] != others[:-1]) + 1):
            records.append(stratum[_needed_nodes(stratum, pairs, _TOLERANCE / sharpness**2)])
        return replace(nodes, records=np.concatenate(records))

    @cached_property
    def soils(self) -> list[Soil]:
        return [Soil(*record) for record in self.records.tolist()]

    def locate(self, soils: Soils, count: int) -> tuple[Integers, Floats]:
        """For each of `count` sites: the node at or below it, and the weight of the next."""
        if self.records.size == 1:
            return np.zeros(count, np.intp), np.zeros(count, np.float32)
        records = np.broadcast_to(_records(_with_estimates(soils) if self.lattices else soils), count)
        node, vs30 = np.searchsorted(self.records, records, side="right") - 1, self.records["vs30"]
        low, high = vs30[node], vs30[np.minimum(node + 1, vs30.size - 1)]
        way = np.log(records["vs30"] / low)
        return node, np.divide(way, np.log(high / low), out=np.zeros(count, np.float32), where=way > 0)

    def runs(self, soils: Soils, count: int) -> list[Integers]:
        """Split `count` sites by their soils, so that the tables for each run fit in the cache together."""
        levels = sum(len(each.values) for each in self.lattices or self.levels)
        run = self.locate(soils, count)[0] // max(_LEVELS_IN_CACHE // levels, 1)
        return [np.flatnonzero(run == each) for each in np.unique(run)]

    def shifted(self, terms: Floats, relation: Relation, soils: Soils) -> Floats:
        """From `terms` (site, mix, level of the lattices) for estimated basin depths, those at the job's own levels."""
        columns, first, sites = [], 0, np.arange(len(terms))[:, None]
        for levels, lattice in zip(self.levels, self.lattices, strict=True):
            wanted, known = (each.on_normal_scale for each in (levels, lattice))
            shift = np.broadcast_to(_shift(relation, levels.measure, soils), len(terms))
            node, t = np.divmod((wanted - shift[:, None] - known[0]) / (known[1] - known[0]), 1)
            cubic = -t * (t - 1) * (t - 2), 3 * (t * t - 1) * (t - 2), -3 * t * (t + 1) * (t - 2), t * (t * t - 1)
            at = first + node.astype(np.intp) - 1
            columns.append(
                sum(
                    (part / 6).astype(np.float32)[..., None] * terms[sites, :, at + step]
                    for step, part in enumerate(cubic)
                )
            )
            first += known.size
        return np.concatenate(columns, axis=1).swapaxes(1, 2)


def _records(soils: Soils) -> Any:
    records = np.empty(np.broadcast_shapes(*(each.shape for each in soils.values())), _RECORD)
    for name, values in soils.items():
        records[name] = np.nan_to_num(values, nan=UNKNOWN_DEPTH)
    return records


def _soils_of(records: Any) -> dict[str, Floats]:
    return {name: np.where(records[name] < 0, np.float32(np.nan), records[name]) for name in Soil._fields}


def _distinct(soils: Soils) -> Any:
    """Sorted records. To sort them by their fields is many times quicker than to sort them whole."""
    if not any(soils[name].ndim for name in Soil._fields[:-1]):
        return _records({**soils, "vs30": np.unique(soils["vs30"])})
    records = _records(soils).ravel()
    records = records[np.lexsort([records[name] for name in reversed(Soil._fields)])]
    return records[np.r_[True, records[1:] != records[:-1]]]


def _with_estimates(soils: Soils) -> Soils:
    return {**soils, **dict.fromkeys(BASIN_DEPTHS, np.array(np.nan, np.float32))}


def _probed(relation: Relation, measure: Measure, soils: Soils) -> Floats:
    """(probe, soil): the motion two sigmas above the median, near which most hazard lies."""
    median, sigma = relation.motion(measure, _PROBES | dict(soils))
    return np.broadcast_to(median + 2 * sigma, (len(_PROBES["magnitude"]), soils["vs30"].size))


def _needed_nodes(stratum: Any, pairs: Sequence[tuple[Relation, Measure]], tolerance: float) -> list[int]:
    """Of soils that differ only in Vs30: each node is the farthest that the one before can be joined to.

    So a corner of a model gets a node near it, and a step gets one on each side.
    """

    def joins(first: int, last: int) -> bool:
        soils = _soils_of(stratum[np.linspace(first, last, min(last - first + 1, 9)).round().astype(int)])
        way = np.log(soils["vs30"] / soils["vs30"][0]) / np.log(soils["vs30"][-1] / soils["vs30"][0])
        for motions in (_probed(*pair, soils) for pair in pairs):
            rates = np.exp(_SLOPE * (motions - motions[:, :1]))
            if np.abs((1 - way + way * rates[:, -1:]) / rates - 1).max() > tolerance:
                return False
        return True

    nodes, ln_vs30 = [0], np.log(stratum["vs30"].astype(float))
    if stratum.size <= _FEW:
        return list(range(stratum.size))
    while nodes[-1] < stratum.size - 1:
        good, bad = nodes[-1] + 1, int(np.searchsorted(ln_vs30, ln_vs30[nodes[-1]] + 0.4))
        while bad - good > 1 and ln_vs30[bad - 1] - ln_vs30[good] > 0.05 * (ln_vs30[good] - ln_vs30[nodes[-1]]):
            middle = (good + bad) // 2
            good, bad = (middle, bad) if joins(nodes[-1], middle) else (good, middle)
        nodes.append(good)
    return nodes


def _only_shifts(relation: Relation, measure: Measure, records: Any) -> bool:
    """Whether basin depths shift the motions of all probes alike."""
    for soils in _in_runs(_soils_of(records[:: max(records.size // 5000, 1)])):
        shifts = _probed(relation, measure, soils) - _probed(relation, measure, _with_estimates(soils))
        if np.abs(shifts - _shift(relation, measure, soils)).max() > _EVEN_SHIFT:
            return False
    return True


def _shift(relation: Relation, measure: Measure, soils: Soils) -> Any:
    """Of the median of one earthquake, from the estimated basin depths to the sites' own."""
    own, estimated = (
        relation.motion(measure, point_scenario(6.5, 20.0, 5.0) | dict(each))[0]
        for each in (soils, _with_estimates(soils))
    )
    return own - estimated


def _lattice(levels: Levels, relations: Sequence[Relation], soils: Soils, step: float) -> Levels:
    shifts = [np.ravel(_shift(relation, levels.measure, run)) for relation in relations for run in _in_runs(soils)]
    low, high = levels.on_normal_scale[[0, -1]]
    first, last = (low - max(map(np.max, shifts))) / step, (high - min(map(np.min, shifts))) / step
    values = step * np.arange(math.floor(first - 1.01), math.ceil(last + 2.01))
    return replace(levels, values=tuple((np.exp(values) if levels.measure.logarithmic else values).tolist()))


def _in_runs(soils: Soils) -> Iterator[Soils]:
    return (of_sites(soils, slice(start, start + 2**14)) for start in range(0, soils["vs30"].size, 2**14))
