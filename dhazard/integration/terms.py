"""Find the few terms in which a belt's hazard is linear, across branches that share its geometry."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dhazard.arrays import Floats
from dhazard.integration.responses import Response, Shaking
from dhazard.integration.zone_integrals import ZoneIntegral
from dhazard.job.loading import Job
from dhazard.kernels import resolution
from dhazard.kernels.areas.footprint import Footprint
from dhazard.kernels.areas.spread import Epicentres
from dhazard.kernels.areas.triangles import Fineness
from dhazard.kernels.polar import PolarGrid
from dhazard.sources.seismicity import Seismicity


def zone_integrals(versions: Sequence[Seismicity], job: Job) -> Iterator[tuple[ZoneIntegral, Floats]]:
    """Integrals, each with the rates (version, term) that make each version's hazard from its terms.

    The `versions` of the belt may differ in their rates, their weight2 and their relation.
    """
    if not versions:
        return
    belt = versions[0]
    assert isinstance(belt.footprint, Footprint)
    importance = resolution.zone_importance(belt.shares, belt.edges[:-1])
    # Each relation gets the resolution that it would have alone; those that agree share the geometry.
    members: dict[tuple[PolarGrid, Fineness, tuple[int, ...]], list[int]] = {}
    for relation in dict.fromkeys(version.relation for version in versions):
        sharpness = resolution.sharpness(relation.steepness, job.hazard.truncation)
        refinement = resolution.zone_refinement(importance, belt.areas, sharpness) * (importance > 0)
        for factor in np.unique(refinement[refinement > 0]).tolist():
            grid = resolution.polar_grid(job.hazard.max_distance, factor, replace(belt, relation=relation).is_directed)
            key = grid, resolution.patch_fineness(sharpness), tuple(np.flatnonzero(refinement == factor).tolist())
            members.setdefault(key, []).extend(i for i, version in enumerate(versions) if version.relation == relation)

    for (grid, fineness, zone_tuple), own in members.items():
        zones, chosen = np.array(zone_tuple), [versions[index] for index in own]
        bands = _bands(belt.shares[zones])
        mixes, mix_weights = _mixes(np.array([each.second_weights[zones] * each.is_directed for each in chosen]))
        responses, response_rates = _responses(chosen, bands, grid, job)
        shares = np.ascontiguousarray(belt.shares[zones][:, [band.start for band in bands]])
        epicentres = Epicentres(
            zones, importance[zones], shares, np.radians(np.nan_to_num(belt.azimuths[zones])), mixes
        )
        rates = np.zeros((len(versions), len(responses) * mixes.shape[1]))
        rates[own] = (response_rates[:, :, None] * mix_weights[:, None, :]).reshape(len(own), -1)
        yield ZoneIntegral(belt.footprint, epicentres, grid, fineness, responses), rates


def _bands(shares: Floats) -> list[slice]:
    """Runs of bins that the zones share alike, leaving out those in which they have no share."""
    changes = np.flatnonzero(np.diff(shares, axis=1).any(axis=0)) + 1
    return [slice(*ends) for ends in pairwise([0, *changes.tolist(), shares.shape[1]]) if shares[:, ends[0]].any()]


def _mixes(second_weights: Floats) -> tuple[Floats, Floats]:
    """Mixes (zone, mix, 2) of the two azimuths, and how much (version, mix) of each the versions take.

    However many values weight2 has, each is a blend of the lowest and the highest.
    """
    totals = second_weights.sum(axis=1)
    if np.ptp(totals) == 0:
        ends, weights = second_weights[:1], np.ones((totals.size, 1))
    else:
        ends, part = second_weights[[totals.argmin(), totals.argmax()]], (totals - totals.min()) / np.ptp(totals)
        weights = np.column_stack([1 - part, part])
    return np.ascontiguousarray(np.stack([1 - ends.T, ends.T], axis=-1)), weights


def _responses(
    versions: Sequence[Seismicity], bands: Sequence[slice], grid: PolarGrid, job: Job
) -> tuple[tuple[tuple[int, Response], ...], Floats]:
    """Responses with their bands, and the rate (version, response) of each.

    A band gets one response for each distribution of magnitudes that the versions give it, or one for each of its
    magnitudes if those are fewer.
    """
    magnitudes, responses, columns = versions[0].magnitudes.tolist(), [], []
    for relation in dict.fromkeys(version.relation for version in versions):
        depths = versions[0].depths if relation.uses_depth else (0.0,)
        shaking = Shaking(relation, depths, grid, job.levels, job.hazard.truncation)
        own_rates = np.array([version.rates * (version.relation == relation) for version in versions])
        for index, band in enumerate(bands):
            rates, own_magnitudes = own_rates[:, band], tuple(magnitudes[band])
            shapes = [Response.of(shaking, own_magnitudes, row) if row.any() else None for row in rates]
            distinct = [shape for shape in dict.fromkeys(shapes) if shape]
            if len(distinct) < len(own_magnitudes):
                responses += [(index, shape) for shape in distinct]
                columns += [rates.sum(axis=1) * [each == shape for each in shapes] for shape in distinct]
            else:
                responses += [(index, Response(shaking, (magnitude,), (1.0,))) for magnitude in own_magnitudes]
                columns += list(rates.T)
    return tuple(responses), np.column_stack(columns)
