"""Turn a job into a plan: the integrals to evaluate, and the rates that weigh their terms on each branch."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise, product
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.attenuation.soils import ON_ROCK, Soils
from dhazard.integration.faults.integrals import fault_integrals
from dhazard.integration.zones.integrals import ZoneIntegral
from dhazard.integration.zones.soil_nodes import SoilNodes
from dhazard.integration.zones.terms import zone_integrals
from dhazard.job.hazard import Levels
from dhazard.job.loading import Job
from dhazard.job.logic_tree import AVERAGED, Branches, Option, belt_options
from dhazard.job.sites import SiteGrid, Sites
from dhazard.kernels import resolution
from dhazard.kernels.areas.footprint import Footprint
from dhazard.kernels.maps import target_rates
from dhazard.kernels.outlines.splines import SplineGrid
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.sphere import EARTH_RADIUS, unit_vectors
from dhazard.sources.seismicity import Belt, Seismicity


class Integral(Protocol):
    """Gives, at each site, a few terms in which hazard is linear."""

    @property
    def circles(self) -> Floats:
        """(circle, 4): unit vectors and radii in km, of circles that hold every site within reach."""

    def reaches(self, longitude: Floats, latitude: Floats) -> Booleans:
        """Of sites within the `circles`: False where a closer look shows that all terms are 0."""

    def evaluate(self, longitude: Floats, latitude: Floats, soils: Soils) -> Floats:
        """(term, site, level)"""


@dataclass(frozen=True, eq=False)
class Part:
    """An integral, and the earthquakes a year by which each of its terms is multiplied."""

    integral: Integral
    mean: Floats
    """(weighing, term) over the whole tree."""
    variants: Floats
    """(variant, term) for each distinct way in which the branches treat this belt."""
    variant_of_branch: Integers
    choices: tuple[int, ...] = ()
    by_values: Floats | None = None
    """For a mean of probabilities: the rates with an axis for each of the `choices` that apply, and then the terms."""


class Weighing(NamedTuple):
    """The weights of the logic tree for a run of measures. Most trees have the same for all."""

    levels: slice
    """Among those of all measures."""
    choices: tuple[Floats, ...]
    """Of each choice's values."""
    branches: Floats
    """Empty where only the mean is asked for."""


class Lattice(NamedTuple):
    """Zones whose distant hazard the sites of a dense grid share."""

    whole: "Plan"
    nearby: "Plan"
    """The same zones, fading out towards `resolution.NEARBY`."""
    stride: int
    """Sites from node to node."""


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a worker needs to compute any block. It is sent once to each, and refers to no file."""

    sites: Sites
    levels: tuple[Levels, ...]
    targets: Floats
    """The annual rate of each map."""
    parts: tuple[Part, ...]
    quantiles: tuple[float, ...]
    weighings: tuple[Weighing, ...]
    sampled: bool
    soil_nodes: SoilNodes | None
    """None where all tables are for one soil."""
    years: float
    interpolates_quantiles: bool
    lattice: Lattice | None = None
    """Its zones are not among the `parts`."""

    @property
    def level_count(self) -> int:
        return sum(len(levels.values) for levels in self.levels)

    @property
    def branch_count(self) -> int:
        return self.weighings[0].branches.size

    def by_measure(self, values: NDArray[Any]) -> list[NDArray[Any]]:
        """Views of an array whose last axis has the levels of all measures."""
        return np.split(values, np.cumsum([len(levels.values) for levels in self.levels[:-1]], dtype=int), axis=-1)

    @cached_property
    def _circles(self) -> tuple[Floats, Integers]:
        circles = [part.integral.circles for part in self.parts]
        return np.concatenate([np.empty((0, 4)), *circles]), np.repeat(
            np.arange(len(circles)), [len(each) for each in circles]
        )

    def within_reach(self, longitude: Floats, latitude: Floats) -> Iterator[tuple[int, Integers]]:
        """Each part that may reach some of the sites, with the indices of those sites."""
        (circles, owners), sites = self._circles, unit_vectors(longitude, latitude)
        if not sites.size:
            return
        middle, angles = sites[len(sites) // 2], circles[:, 3] / EARTH_RADIUS + 1e-7
        spread = np.arccos(np.clip((sites @ middle).min(), -1, 1))
        close = circles[:, :3] @ middle >= np.cos(np.minimum(angles + spread, np.pi))
        centres, least, owners = circles[close, :3], np.cos(np.minimum(angles[close], np.pi)), owners[close]
        parts, firsts = np.unique(owners, return_index=True)
        for part, (first, last) in zip(parts.tolist(), pairwise([*firsts.tolist(), owners.size]), strict=True):
            near = np.flatnonzero((centres[first:last] @ sites.T >= least[first:last, None]).any(axis=0))
            if (near := near[self.parts[part].integral.reaches(longitude[near], latitude[near])]).size:
                yield part, near


def make_plan(job: Job, is_finer: bool = False) -> Plan:
    """One that `is_finer` takes far longer, and serves to check the accuracy of the usual one."""
    in_areas = any(
        isinstance(belt.seismicity().footprint, Footprint) for belts in job.sources.values() for belt in belts
    )
    with_soil = [each for each in job.relations if not each.needs.isdisjoint(job.sites.soils)]
    nodes = SoilNodes.of(job.sites.soils if in_areas else ON_ROCK, with_soil, job.levels, job.hazard.truncation)
    weighings = tuple(_weighings(job))
    stride = _stride(job, weighings)
    parts, shared, nearby = (list[Part]() for _ in range(3))
    for source, belts in job.sources.items():
        for belt in belts:
            own = list(_parts(job, source, belt, nodes, weighings, is_finer))
            if stride and job.max_distances[source] >= 2 * resolution.NEARBY and all(map(_is_on_splines, own)):
                shared += own
                nearby += _parts(job, source, belt, nodes, weighings, is_finer, is_nearby=True)
            else:
                parts += own
    plan = Plan(
        job.sites,
        job.levels,
        target_rates(np.array(job.hazard.poes), job.hazard.years),
        tuple(parts),
        tuple(job.hazard.quantiles),
        weighings,
        bool(job.branches and job.branches.sampled),
        nodes if nodes.records.size > 1 else None,
        job.hazard.years,
        job.hazard.quantile_rule == "interpolated",
    )
    if not shared:
        return plan
    return replace(
        plan, lattice=Lattice(replace(plan, parts=tuple(shared)), replace(plan, parts=tuple(nearby)), stride)
    )


def _stride(job: Job, weighings: Sequence[Weighing]) -> int:
    """Of the lattice; or 0 unless the job asks only for the mean rate, on one soil, on a large and dense grid."""
    is_plain = job.branches is None and len(weighings) == 1 and not _is_of_probabilities(job)
    if not (is_plain and isinstance(job.sites, SiteGrid) and not any(map(np.ndim, job.sites.soils.values()))):
        return 0
    return resolution.lattice_stride(job.sites.longitude, job.sites.latitude)


def _is_of_probabilities(job: Job) -> bool:
    return job.hazard.mean == "probabilities" and bool(job.tree.sets)


def _is_on_splines(part: Part) -> bool:
    return isinstance(part.integral, ZoneIntegral) and isinstance(part.integral.grid, SplineGrid)


def _weighings(job: Job) -> Iterator[Weighing]:
    first, tree = 0, job.tree
    for _, (*run,) in groupby(job.levels, lambda own: [each.weights_for(own.measure).tolist() for each in tree.sets]):
        measure, last = run[0].measure, first + sum(len(each.values) for each in run)
        choices = tuple(each.branch_set.weights_for(measure) for each in tree.choices)
        branches = tree.branch_weights(job.branches, measure) if job.branches else np.empty(0)
        yield Weighing(slice(first, last), choices, branches)
        first = last


def _parts(
    job: Job,
    source: str,
    belt: Belt,
    nodes: SoilNodes,
    weighings: Sequence[Weighing],
    is_finer: bool,
    is_nearby: bool = False,
) -> Iterator[Part]:
    sets, reach, truncation = (
        job.tree.choices_for((source, belt.name)),
        resolution.NEARBY if is_nearby else job.max_distances[source],
        job.hazard.truncation,
    )
    options = list(belt_options(source, belt, list(sets.values())))
    of_probabilities = _is_of_probabilities(job)
    probabilities = np.array(
        [[*map(math.prod, product(*(own.choices[at] for at in sets)))] for own in weighings], float
    )
    picks, variant_of_branch = _distinct_picks(job.branches, list(sets))
    for members in _group_by_geometry(options):
        versions = [options[index].seismicity for index in members]
        is_fault = isinstance(versions[0].footprint, FaultSurface)
        if job.branches is None and len(weighings) == 1 and not (is_fault or of_probabilities):
            averaged = _averaged([options[index] for index in members])
            for integral, rates in zone_integrals(
                averaged, reach, truncation, nodes, is_finer, summed=True, fades=is_nearby
            ):
                yield Part(integral, rates.sum(axis=0, keepdims=True), rates[:0], variant_of_branch)
            continue
        integrals: Iterator[tuple[Integral, Floats]] = (
            fault_integrals(versions, job, reach, is_finer)
            if is_fault
            else zone_integrals(versions, reach, truncation, nodes, is_finer)
        )
        for own, rates in integrals:
            by_option = np.zeros((len(options), rates.shape[1]))
            by_option[members] = rates
            by_value = by_option.reshape(*(len(each.values) for each in sets.values()), -1)
            variants = [_rates_of(row, by_value, [each.weights for each in sets.values()]) for row in picks]
            yield Part(
                own,
                probabilities @ by_option,
                np.array(variants, np.float32),
                variant_of_branch,
                tuple(sets),
                by_value.astype(np.float32) if of_probabilities else None,
            )


def mean_versions(job: Job, source: str, belt: Belt) -> Iterator[tuple[float, Seismicity]]:
    """Versions of a belt, with the weights by which their hazards sum to its mean over the tree."""
    options = list(belt_options(source, belt, list(job.tree.choices_for((source, belt.name)).values())))
    for own in ([options[index] for index in members] for members in _group_by_geometry(options)):
        if isinstance(own[0].seismicity.footprint, FaultSurface):
            yield from ((option.probability, option.seismicity) for option in own)
        else:
            yield from ((1.0, version) for version in _averaged(own))


def _distinct_picks(branches: Branches | None, columns: list[int]) -> tuple[Integers, Integers]:
    if branches is None:
        return np.empty((0, len(columns)), int), np.empty(0, np.uint16)
    picks, inverse = np.unique(branches.picks[:, columns], axis=0, return_inverse=True)
    return picks, inverse.ravel().astype(np.uint16)


def _group_by_geometry(options: Sequence[Option]) -> list[list[int]]:
    """Options that put the same magnitudes in the same places, on the same axes, share their integrals."""
    groups: dict[object, list[int]] = {}
    for index, option in enumerate(options):
        if option.seismicity.rates.any():
            turn = option.turn if option.seismicity.is_directed else None
            own = option.seismicity
            places = (
                id(own.footprint),
                own.edges.tobytes(),
                own.magnitudes.tobytes(),
                own.shares.tobytes(),
                tuple(own.ruptures[:1]),
            )
            groups.setdefault((places, turn), []).append(index)
    return list(groups.values())


def _averaged(options: Sequence[Option]) -> list[Seismicity]:
    """For each relation, one belt with the probability-weighted rates: the exact mean at the cost of one run.

    Hazard is linear in the rates and in weight2, and the two are chosen independently.
    """
    averaged = []
    for relation in dict.fromkeys(option.seismicity.relation for option in options if option.probability):
        own = [option for option in options if option.seismicity.relation == relation]
        weights = np.array([option.probability for option in own])
        second_weights = np.average([option.seismicity.second_weights for option in own], axis=0, weights=weights)
        rates = weights @ np.array([option.seismicity.rates for option in own])
        averaged.append(replace(own[0].seismicity, rates=rates, second_weights=second_weights))
    return averaged


def _rates_of(picks: Integers, by_value: Floats, weights: Sequence[Floats]) -> Floats:
    for pick, own_weights in zip(picks, weights, strict=True):
        by_value = np.tensordot(own_weights, by_value, 1) if pick == AVERAGED else by_value[pick]
    return by_value
