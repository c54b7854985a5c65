"""The spectrum to expect at a site, given the motion at one period.

For one earthquake and relation, ln SA at a period has the mean mu + rho epsilon sigma, and the standard deviation
sigma sqrt(1 - rho²) (Baker, 2011). Here these are mixed over every earthquake and relation of the job. Each counts
by the rate at which it causes just that motion, which is the exact form of Lin, Harmsen, Baker and Luco (2013).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from dhazard.arrays import Floats
from dhazard.attenuation.correlation import spectral_correlation
from dhazard.attenuation.measures import Measure
from dhazard.attenuation.relations import Relation
from dhazard.integration.disaggregation import predictions
from dhazard.integration.faults.integrals import expected_exceedances
from dhazard.integration.planning import mean_versions
from dhazard.integration.scenarios import Places, Site, earthquakes_of, places_of
from dhazard.job.loading import Job
from dhazard.kernels import resolution
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.sphere import great_circle_distance
from dhazard.sources.seismicity import Seismicity

_Motions = Callable[[Measure, Any], tuple[Floats, Floats]]
"""For a measure, and an index that chooses among some earthquakes: their ln medians and sigmas."""
_NEGLIGIBLE = 1e-7
"""Of the mean weight in a batch of earthquakes. Those below it are not evaluated at the other periods."""


def conditional_spectra(
    job: Job, site: Site, measures: Sequence[Measure], targets: Sequence[tuple[Measure, float]]
) -> tuple[Floats, Floats]:
    """The median in g, and the standard deviation of its logarithm: each (target, measure).

    A target is a measure and its motion in g. Its results are NaN if no earthquake causes that motion.
    """
    sums, truncation = np.zeros((3, len(targets), len(measures))), job.hazard.truncation
    for source, belts in job.sources.items():
        for weight, version in (each for belt in belts for each in mean_versions(job, source, belt)):
            (x, y, radius), reach = version.circles, job.max_distances[source]
            if (great_circle_distance(*site[:2], x, y) > radius + 1.01 * reach).all():
                continue
            own, exceeding = np.zeros_like(sums), np.zeros(len(targets))
            for rates, motions in _earthquakes(version, site, reach, truncation):
                _add(own, exceeding, rates, motions, measures, targets, truncation)
            sums += weight * _renewal_factor(version, exceeding, job.hazard.years)[:, None] * own
    with np.errstate(invalid="ignore"):
        mean, square = sums[1:] / sums[0]
    return np.exp(mean), np.sqrt(np.maximum(square - mean**2, 0))


def _add(
    sums: Floats,
    exceeding: Floats,
    rates: Floats,
    motions: _Motions,
    measures: Sequence[Measure],
    targets: Sequence[tuple[Measure, float]],
    truncation: float,
) -> None:
    """Add to the `sums` of weight x 1, ln SA and its square; and to each target's rate of being exceeded."""
    given = {measure: motions(measure, slice(None)) for measure in dict.fromkeys(measure for measure, _ in targets)}
    sigmas = np.array([given[measure][1] for measure, _ in targets])
    epsilons = np.array([math.log(motion) - given[measure][0] for measure, motion in targets]) / sigmas
    tail = ndtr(-truncation)
    exceeding += np.clip((ndtr(-epsilons) - tail) / (1 - 2 * tail), 0, 1) @ rates
    weights = rates * np.exp(-(epsilons**2) / 2) / sigmas * (np.abs(epsilons) < truncation)
    chosen = np.flatnonzero((weights > _NEGLIGIBLE * weights.mean(axis=1, keepdims=True)).any(axis=0))
    weights, epsilons = weights[:, chosen], epsilons[:, chosen]
    by_epsilon, by_square = weights * epsilons, weights * epsilons**2
    for column, measure in enumerate(measures) if chosen.size else ():
        median, sigma = motions(measure, chosen)
        rho = spectral_correlation(measure.period, [each.period for each, _ in targets])
        shift = rho * (by_epsilon @ sigma)
        spread = 2 * rho * (by_epsilon @ (median * sigma)) + rho**2 * (by_square @ sigma**2)
        spread += (1 - rho**2) * (weights @ sigma**2)
        sums[:, :, column] += weights.sum(axis=1), weights @ median + shift, weights @ median**2 + spread


def _renewal_factor(belt: Seismicity, exceeding: Floats, years: float) -> Floats:
    """For a time-dependent rupture: how its equivalent rate of exceedance grows with that of its earthquakes."""
    if belt.at_least is None:
        return np.ones(exceeding.size)
    chance, step = np.minimum(exceeding / belt.rates.sum(), 1 - 1e-6), 1e-6
    low, high = (expected_exceedances(each, belt.at_least.tolist()) for each in (chance, chance + step))
    return (high - low) / step / years / belt.rates.sum()


def _earthquakes(belt: Seismicity, site: Site, reach: float, truncation: float) -> Iterator[tuple[Floats, _Motions]]:
    """In batches: their annual rates, and their motions."""
    if not belt.relation.is_epicentral:
        for each in earthquakes_of(belt, site, reach, truncation, 1):
            if (held := each.rate > 0).any():
                scenario = {
                    name: np.broadcast_to(values, held.shape)[held] if np.ndim(values) else values
                    for name, values in each.scenario.items()
                }
                yield each.rate[held].astype(float), partial(_of_scenario, belt.relation, scenario, int(held.sum()))
        return
    sharpness = max(resolution.sharpness(belt.relation.steepness, truncation), 2)
    table = PolarGrid(reach, 100, 11 if belt.relation.elliptical else 2)
    is_fault = isinstance(belt.footprint, FaultSurface)
    rates = sum(_on_table(each, table) for each in places_of(belt, site, reach, sharpness * (10 if is_fault else 1)))
    if (cells := np.flatnonzero(rates)).size:
        yield np.ravel(rates)[cells], partial(_of_cells, belt, table, cells)


def _on_table(places: Places, table: PolarGrid) -> Floats:
    """Annual rates (ring, angle, magnitude). A place is shared among the four cells around it."""
    ring = np.minimum(np.interp(places.distance, table.distances, np.arange(table.rings)), table.rings - 1.000001)
    (inner, outward), (lower, upward) = np.divmod(ring, 1), np.divmod(places.sine * 0.999999 * (table.angles - 1), 1)
    rates, own = np.zeros((table.rings, table.angles, places.rates.shape[1])), places.rates[places.group]
    for out, up in np.ndindex(2, 2):
        part = places.weight * (outward if out else 1 - outward) * (upward if up else 1 - upward)
        np.add.at(rates, (inner.astype(int) + out, lower.astype(int) + up), part[:, None] * own)
    return rates


def _of_cells(belt: Seismicity, table: PolarGrid, cells: Any, measure: Measure, chosen: Any) -> tuple[Floats, Floats]:
    median, sigma = predictions(belt, measure, table).reshape(2, -1)[:, cells[chosen]].astype(float)
    return median, np.maximum(sigma, 1e-9)


def _of_scenario(
    relation: Relation, scenario: dict[str, Any], count: int, measure: Measure, chosen: Any
) -> tuple[Floats, Floats]:
    some = {name: values[chosen] if np.ndim(values) else values for name, values in scenario.items()}
    size = count if isinstance(chosen, slice) else chosen.size
    median, sigma = (np.broadcast_to(each, size).astype(float) for each in relation.motion(measure, some))
    return median, np.maximum(sigma, 1e-9)
