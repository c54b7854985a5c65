"""Disaggregate a job's mean hazard at a site."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.attenuation.measures import Measure
from dhazard.attenuation.relations import Relation
from dhazard.catalog.magnitudes import midpoints, tidy
from dhazard.integration.faults.integrals import expected_exceedances
from dhazard.integration.planning import mean_versions
from dhazard.integration.responses import cached_table
from dhazard.integration.scenarios import Places, Site, earthquakes_of, places_of
from dhazard.job.coordinates import unique_names
from dhazard.job.loading import Job
from dhazard.kernels import resolution
from dhazard.kernels.disaggregation import Listed, Scenarios, accumulate, accumulate_listed
from dhazard.kernels.exceedance import normal_tail
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.sphere import great_circle_distance
from dhazard.sources.seismicity import Seismicity

EPSILON_EDGES = np.array([-1.0, 0, 1, 2])
SECTORS = 12
"""Of direction. The first is centred on north."""
_SINGLE_WIDTH = 1.5e-3
"""A source whose magnitudes span less than this has a single one."""
_ORDINARY_KM = 20
"""Narrower bins of distance need more points: else some bins would get one point more than their neighbours."""


@dataclass
class Split:
    """Annual rates of exceeding one level."""

    by_zone: Floats
    by_bin: Floats
    """(magnitude, distance, direction, epsilon)"""
    sums: Floats
    """Of rate x magnitude, rate x distance and rate x epsilon."""


class Disaggregator:
    """With no `widths` of magnitude and distance bins, it gives only zones and means, from fewer points."""

    def __init__(self, job: Job, widths: tuple[float, float] | None = None) -> None:
        self.hazard, self.widths = job.hazard, widths
        versions = [
            (source, belt.name, *version)
            for source, belts in job.sources.items()
            for belt in belts
            for version in mean_versions(job, source, belt)
        ]
        keys = list(dict.fromkeys((source, zone) for source, name, _, belt in versions for zone in _names(name, belt)))
        self.zones, index = unique_names(keys), {key: at for at, key in enumerate(keys)}
        names = {(source, zone): text for source, *_, belt in versions for zone, text in belt.names.items()}
        self.zone_names = [names.get(key, "") for key in keys]
        self._belts = [
            (
                weight,
                belt,
                np.array([index[source, zone] for zone in _names(name, belt)]),
                belt.circles,
                job.max_distances[source],
            )
            for source, name, weight, belt in versions
        ]
        spans = [_span(belt.edges) for *_, belt in versions] or [(5.0, 5.0)]
        self._farthest = max(
            (
                math.hypot(
                    job.max_distances[source],
                    max(belt.depths) * (not belt.is_finite and not belt.relation.is_epicentral),
                )
                for source, *_, belt in versions
            ),
            default=job.hazard.max_distance,
        )
        width, length = widths or (20, 1e5)
        first = min(math.floor(low / width + 1e-6) for low, _ in spans)
        last = max(max(math.ceil(high / width - 1e-6), math.floor(low / width + 1e-6) + 1) for low, high in spans)
        self.magnitude_edges = tidy(width * np.arange(first, last + 1))
        self.distance_edges = length * np.arange(math.ceil(self._farthest / length) + 1)

    def split(self, site: Site, targets: list[tuple[Measure, float]]) -> list[Split]:
        """For each target: a measure, and a level in its own unit."""
        splits = [self._empty(len(self.zones), self.magnitude_edges.size - 1) for _ in targets]
        thresholds = [(measure, float(measure.to_normal_scale(np.array(level)))) for measure, level in targets]
        for weight, belt, zones, (x, y, radius), reach in self._belts:
            if (great_circle_distance(*site[:2], x, y) > radius + 1.01 * reach).all():
                continue
            own = [self._empty(len(belt.zones), belt.rates.size) for _ in targets]
            (self._add_places if belt.relation.is_epicentral else self._add_earthquakes)(
                own, belt, site, reach, thresholds
            )
            for split, part in zip(splits, own, strict=True):
                self._gather(split, weight, belt, zones, part)
        return splits

    def _empty(self, zones: int, magnitudes: int) -> Split:
        return Split(
            np.zeros(zones),
            np.zeros((magnitudes, self.distance_edges.size - 1, SECTORS, EPSILON_EDGES.size + 1)),
            np.zeros(3),
        )

    def _finer(self, along_trace: bool = False) -> float:
        """The least sharpness that the bins need."""
        narrowness = max(_ORDINARY_KM / self.distance_edges[1], 1)
        return 1 if not self.widths else 30 * narrowness if along_trace else 3 * narrowness ** (1 / 3)

    def _add_places(
        self, splits: list[Split], belt: Seismicity, site: Site, reach: float, thresholds: list[tuple[Measure, float]]
    ) -> None:
        surface = belt.footprint if isinstance(belt.footprint, FaultSurface) else None
        sharpness = max(
            resolution.sharpness(belt.relation.steepness, self.hazard.truncation), self._finer(bool(surface))
        )
        table, tail = PolarGrid(reach, 300, 33 if belt.relation.elliptical else 2), normal_tail(self.hazard.truncation)
        for places in places_of(belt, site, reach, sharpness):
            scenarios = self._scenarios(places, table)
            for (measure, threshold), split in zip(thresholds, splits, strict=True):
                median, sigma = predictions(belt, measure, table)
                by_group, flat = (
                    np.zeros(len(places.rates)),
                    split.by_bin.reshape(belt.rates.size, -1, EPSILON_EDGES.size + 1),
                )
                split.sums[1:] += accumulate(
                    scenarios, places.rates, median, sigma, threshold, tail, EPSILON_EDGES, by_group, flat
                )
                np.add.at(split.by_zone, places.zone_of_group, by_group)

    def _add_earthquakes(
        self, splits: list[Split], belt: Seismicity, site: Site, reach: float, thresholds: list[tuple[Measure, float]]
    ) -> None:
        tail = normal_tail(self.hazard.truncation)
        for each in earthquakes_of(
            belt, site, reach, self.hazard.truncation, self._finer() ** (0.6 if belt.is_finite else 1)
        ):
            fields = (
                each.rate,
                each.zone,
                each.magnitude,
                each.scenario["rrup"],
                self._cells(each.scenario["rrup"], each.direction),
            )
            rate, zone, magnitude, distance, cell = (np.broadcast_to(own, each.rate.shape).ravel() for own in fields)
            listed = Listed(
                rate.astype(float),
                zone.astype(np.intp),
                magnitude.astype(np.intp),
                distance.astype(float),
                cell.astype(np.intp),
            )
            for measure in dict.fromkeys(measure for measure, _ in thresholds) if rate.size else ():
                median, sigma = (
                    np.broadcast_to(own, each.rate.shape).astype(float).ravel()
                    for own in belt.relation.motion(measure, each.scenario)
                )
                for (_, threshold), split in (
                    pair for pair in zip(thresholds, splits, strict=True) if pair[0][0] == measure
                ):
                    flat = split.by_bin.reshape(belt.rates.size, -1, EPSILON_EDGES.size + 1)
                    split.sums[1:] += accumulate_listed(
                        listed, median, sigma, threshold, tail, EPSILON_EDGES, split.by_zone, flat
                    )

    def _gather(self, split: Split, weight: float, belt: Seismicity, zones: Integers, part: Split) -> None:
        """Add a belt's `part`, which is by its own zones and bins of magnitude."""
        if (total := part.by_zone.sum()) and belt.at_least is not None:
            count = expected_exceedances(np.array(total / belt.rates.sum()), belt.at_least.tolist())
            weight *= float(count) / self.hazard.years / total
        np.add.at(split.by_zone, zones, weight * part.by_zone)
        split.sums += weight * np.r_[belt.magnitudes @ part.by_bin.sum(axis=(1, 2, 3)), part.sums[1:]]
        split.by_bin += weight * np.tensordot(overlaps(belt.edges, self.magnitude_edges), part.by_bin, 1)

    def _cells(self, distance: Floats, direction: Floats) -> Floats:
        band = np.minimum(distance // self.distance_edges[1], self.distance_edges.size - 2)
        return band * SECTORS + np.round(direction / 360 * SECTORS) % SECTORS

    def _scenarios(self, places: Places, table: PolarGrid) -> Scenarios:
        ring = np.minimum(np.interp(places.distance, table.distances, np.arange(table.rings)), table.rings - 1.000001)
        cell = self._cells(places.distance, places.direction)
        angle = np.minimum(places.sine, 0.999999) * (table.angles - 1)
        return Scenarios(
            places.group.astype(np.intp),
            places.weight.astype(float),
            ring,
            angle,
            places.distance,
            cell.astype(np.intp),
        )


def overlaps(edges: Floats, onto: Floats) -> Floats:
    """The part (new bin, old bin) of each magnitude bin between `edges` that lies in each bin between `onto`.

    A single magnitude on an edge belongs to the bin above.
    """
    low, high = _span(edges)
    if low == high:
        return np.outer((onto[:-1] <= low) & (low < onto[1:]), np.ones(edges.size - 1))
    edges = tidy(edges)
    shared = np.maximum(np.minimum(onto[1:, None], edges[1:]) - np.maximum(onto[:-1, None], edges[:-1]), 0)
    return shared / shared.sum(axis=0)


def _span(edges: Floats) -> tuple[float, float]:
    """A source's lowest and highest magnitude."""
    if edges[-1] - edges[0] < _SINGLE_WIDTH:
        edges = midpoints(edges[[0, -1]])
    return float(tidy(edges[0])), float(tidy(edges[-1]))


def _names(name: str, belt: Seismicity) -> list[str]:
    """Woo's maps, one for each magnitude, all count as their model."""
    return [name] * len(belt.zones) if belt.is_one_source else list(belt.zones)


def predictions(belt: Seismicity, measure: Measure, table: PolarGrid) -> Floats:
    """Under a relation of epicentral distance: median and sigma (2, ring, angle, magnitude)."""
    is_reverse = isinstance(belt.footprint, FaultSurface) and 45 <= belt.footprint.rake <= 135
    return _predictions(belt.relation, measure, tuple(belt.magnitudes.tolist()), table, 90 * is_reverse)


@lru_cache(32)
def _predictions(
    relation: Relation, measure: Measure, magnitudes: tuple[float, ...], table: PolarGrid, rake: float
) -> Floats:
    return np.stack([_prediction(relation, measure, magnitude, table, rake) for magnitude in magnitudes], axis=-1)


@cached_table
def _prediction(relation: Relation, measure: Measure, magnitude: float, table: PolarGrid, rake: float) -> Floats:
    return np.array(relation.predict(measure, magnitude, table.distances, table.sines, 0, rake=rake), np.float32)
