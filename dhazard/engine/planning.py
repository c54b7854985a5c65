"""Turn a job into a plan: the integrals to evaluate, and the rates that weigh their terms."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.magnitudes import tidy
from dhazard.engine.integrals import Integral
from dhazard.engine.responses import Response, Shaking
from dhazard.job.hazard import Levels
from dhazard.job.loading import Job
from dhazard.job.sites import Sites
from dhazard.kernels import resolution
from dhazard.kernels.maps import target_rates
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.spread import Epicentres
from dhazard.sources.seismicity import Seismicity


@dataclass(frozen=True, eq=False)
class Part:
    integral: Integral
    mean: Floats
    """(term,) earthquakes a year."""


@dataclass(frozen=True, eq=False)
class Plan:
    """All that a worker needs to compute any block. It is sent once to each, and refers to no file."""

    sites: Sites
    levels: tuple[Levels, ...]
    targets: Floats
    """The annual rate of each map."""
    parts: tuple[Part, ...]


def make_plan(job: Job) -> Plan:
    parts = [part for belts in job.sources.values() for belt in belts for part in _parts(job, belt.seismicity())]
    return Plan(job.sites, job.levels, target_rates(np.array(job.hazard.poes), job.hazard.years), tuple(parts))


def _parts(job: Job, seismicity: Seismicity) -> list[Part]:
    relation, max_distance = seismicity.relation, job.hazard.max_distance
    sharpness = resolution.sharpness(relation.steepness, job.hazard.truncation)
    importance = resolution.zone_importance(seismicity.shares, seismicity.edges[:-1])
    refinement = resolution.zone_refinement(importance, seismicity.areas, sharpness)
    zones_of_grid: dict[PolarGrid, list[int]] = {}
    for zone in np.flatnonzero(importance > 0).tolist():
        grid = resolution.polar_grid(max_distance, int(refinement[zone]), relation.elliptical)
        zones_of_grid.setdefault(grid, []).append(zone)
    magnitudes = tidy((seismicity.edges[:-1] + seismicity.edges[1:]) / 2)
    parts = []
    if not seismicity.rates.any():
        return []
    for grid, zones in zones_of_grid.items():
        shares = seismicity.shares[zones]
        changes = np.flatnonzero(np.diff(shares, axis=1).any(axis=0)) + 1
        bands = [slice(*ends) for ends in pairwise([0, *changes, shares.shape[1]]) if shares[:, ends[0]].any()]
        second = seismicity.second_weights[zones] * relation.elliptical
        epicentres = Epicentres(
            np.array(zones),
            importance[zones],
            np.ascontiguousarray(shares[:, [band.start for band in bands]]),
            np.radians(seismicity.azimuths[zones]),
            np.ascontiguousarray(np.column_stack([1 - second, second])[:, None]),
        )
        shaking = Shaking(
            relation,
            seismicity.depths if relation.uses_depth else (0,),
            grid,
            job.levels,
            job.hazard.truncation,
        )
        rates = [seismicity.rates[band] for band in bands]
        responses = tuple(
            (index, Response(shaking, tuple(magnitudes[band]), tuple(rates[index] / rates[index].sum())))
            for index, band in enumerate(bands)
        )
        integral = Integral(seismicity.footprint, epicentres, grid, resolution.patch_fineness(sharpness), responses)
        parts.append(Part(integral, np.array([each.sum() for each in rates])))
    return parts
