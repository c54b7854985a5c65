"""Find the few terms in which a belt's hazard is linear, across branches that share its geometry."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.attenuation.soils import Soil
from dhazard.integration.responses import Blend, Response, Shaking, rounded_weights
from dhazard.integration.zones.integrals import ZoneIntegral
from dhazard.integration.zones.passes import Pass, passes_of
from dhazard.integration.zones.soil_nodes import SoilNodes
from dhazard.kernels.areas.footprint import Footprint
from dhazard.kernels.areas.spread import Epicentres
from dhazard.kernels.polar import PolarGrid
from dhazard.sources.seismicity import Seismicity

_MOST_SHAPES = 200


class _Band(NamedTuple):
    """Earthquakes that are spread together. A zone's share of a bin is its value in `zones` x the bin's factor."""

    zones: Floats
    bins: Integers
    factors: Floats


def zone_integrals(
    versions: Sequence[Seismicity],
    max_distance: float,
    truncation: float,
    nodes: SoilNodes,
    is_finer: bool,
    summed: bool = False,
    fades: bool = False,
) -> Iterator[tuple[ZoneIntegral, Floats]]:
    """Integrals, each with the rates (version, term) that make each version's hazard from its terms.

    The `versions` of the belt may differ in their rates, their weight2 and their relation. If they will be `summed`,
    they differ only in their relation and by a factor of rate. Those that share a pass then share its tables, and the
    first of them gets all their rates. `fades` is as in `Shaking`.
    """
    # Each relation gets the resolution that it would have alone; those that agree share the geometry.
    members: dict[tuple[Pass, bool], list[int]] = {}
    for relation in dict.fromkeys(version.relation for version in versions):
        own = [index for index, version in enumerate(versions) if version.relation == relation]
        for each in passes_of(versions[own[0]], max_distance, truncation):
            # With one soil for all sites, a relation that uses none can share the pass of those that do.
            uses_soil = nodes.records.size == 1 or not relation.needs.isdisjoint(Soil._fields)
            members.setdefault(((each.refined() if is_finer else each).folded(), uses_soil), []).extend(own)

    for (one_pass, uses_soil), own in members.items():
        chosen, family = [versions[index] for index in own], one_pass.family
        blends: list[Blend] = [((each.relation, 1.0),) for each in chosen]
        if summed and len(own) > 1 and not (nodes.lattices or any(each.relation.is_epicentral for each in chosen)):
            weights = rounded_weights(np.array([each.rates.sum() for each in chosen]))
            blends = [tuple(zip((each.relation for each in chosen), weights, strict=True))]
            own, chosen = own[:1], [replace(chosen[0], rates=np.sum([each.rates for each in chosen], axis=0))]
        levels = nodes.lattices if uses_soil and nodes.lattices else nodes.levels
        common = Shaking((), one_pass.grid, levels, truncation, fades=fades)
        if family:
            common = replace(common, ruptures=family.ruptures, max_distance=max_distance, reaches=chosen[0].reaches)
        belt, bands = chosen[0], _bands(one_pass.shares(chosen[0]), chosen[0].is_one_source)
        shakings = [
            replace(common, relations=blend, depths=(0.0,) if family or blend[0][0].is_epicentral else belt.depths)
            for blend in blends
        ]
        responses, response_rates = _responses(
            shakings, belt.magnitudes[one_pass.bins], np.array([each.rates[one_pass.bins] for each in chosen]), bands
        )
        if not responses:
            continue
        mixes, mix_weights = _mixes(one_pass, chosen)
        epicentres = Epicentres(
            np.array(one_pass.zones),
            one_pass.importance(belt),
            np.column_stack([band.zones for band in bands]),
            np.ascontiguousarray(one_pass.azimuths(belt)[:, : mixes.shape[2]]),
            mixes,
            one_pass.outreach(belt, max_distance),
        )
        grid = one_pass.grid
        if family and isinstance(grid, PolarGrid):
            grid = grid.reaching(max(map(common.farthest, {m for _, each in responses for m in each.magnitudes})))
        rates = np.zeros((len(versions), len(responses) * mixes.shape[1]))
        rates[own] = (response_rates[:, :, None] * mix_weights[:, None, :]).reshape(len(own), -1)
        assert isinstance(belt.footprint, Footprint)
        tabulator = one_pass.tabulator(belt, epicentres, grid)
        yield (
            ZoneIntegral(belt.footprint, epicentres, grid, tabulator, responses, nodes if uses_soil else None),
            rates,
        )


def _bands(shares: Floats, is_one_source: bool) -> list[_Band]:
    """Runs of bins that the zones share alike, leaving out those in which they have no share.

    Where the zones are only the few shapes of one source's distributions, each zone is a band.
    """
    changes = np.flatnonzero(np.diff(shares, axis=1).any(axis=0)) + 1
    if is_one_source and changes.size and len(shares) <= _MOST_SHAPES:
        return [
            _Band(zones * own.max(), np.flatnonzero(own), own[own > 0] / own.max())
            for zones, own in zip(np.eye(len(shares)), shares, strict=True)
            if own.any()
        ]
    runs = [np.arange(*ends) for ends in pairwise([0, *changes.tolist(), shares.shape[1]])]
    return [_Band(shares[:, bins[0]], bins, np.ones(bins.size)) for bins in runs if shares[:, bins[0]].any()]


def _mixes(one_pass: Pass, versions: Sequence[Seismicity]) -> tuple[Floats, Floats]:
    """Mixes (zone, mix, axis) of the azimuths, and how much (version, mix) of each the versions take.

    However many values weight2 has, each is a blend of the lowest and the highest.
    """
    family, zones = one_pass.family, list(one_pass.zones)
    if family and family.strikes:
        return np.tile(family.weights, (len(zones), 1, 1)), np.ones((len(versions), 1))
    second_weights = np.array([each.second_weights[zones] * each.is_directed for each in versions])
    totals = second_weights.sum(axis=1)
    if np.ptp(totals) == 0:
        ends, weights = second_weights[:1], np.ones((totals.size, 1))
    else:
        ends, part = second_weights[[totals.argmin(), totals.argmax()]], (totals - totals.min()) / np.ptp(totals)
        weights = np.column_stack([1 - part, part])
    mixes = np.stack([1 - ends.T, ends.T][: 2 if ends.any() else 1], axis=-1)
    return np.ascontiguousarray(mixes * (family.weights[0] if family else 1)), weights


def _responses(
    shakings: Sequence[Shaking], magnitudes: Floats, bin_rates: Floats, bands: Sequence[_Band]
) -> tuple[tuple[tuple[int, Response], ...], Floats]:
    """From each version's shaking and rates: responses with their bands, and the rate (version, response) of each.

    A band gets one response for each distribution of magnitudes that the versions give it, or one for each of its
    magnitudes if those are fewer.
    """
    responses, columns = [], [np.empty((len(shakings), 0))]
    for shaking in dict.fromkeys(shakings):
        own_rates = bin_rates * np.array([[each == shaking] for each in shakings])
        for index, band in enumerate(bands):
            rates, own_magnitudes = own_rates[:, band.bins] * band.factors, tuple(magnitudes[band.bins].tolist())
            shapes = [Response.of(shaking, own_magnitudes, row) if row.any() else None for row in rates]
            distinct = [shape for shape in dict.fromkeys(shapes) if shape]
            if len(distinct) < len(own_magnitudes):
                responses += [(index, shape) for shape in distinct]
                columns += [rates.sum(axis=1) * [each == shape for each in shapes] for shape in distinct]
            else:
                responses += [(index, Response(shaking, (magnitude,), (1.0,))) for magnitude in own_magnitudes]
                columns += list(rates.T)
    return tuple(responses), np.column_stack(columns)
