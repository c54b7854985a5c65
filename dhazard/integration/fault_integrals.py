"""Integrals over faults, and the terms of Poisson and of time-dependent ruptures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dhazard.arrays import Floats
from dhazard.integration.responses import Response, Shaking, magnitude_table, prediction_table
from dhazard.job.loading import Job
from dhazard.kernels import resolution
from dhazard.kernels.exceedance import normal_tail
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.ruptures.rupture_distance import ring_weights
from dhazard.kernels.ruptures.rupture_path import rupture_paths
from dhazard.kernels.ruptures.trace import add_chances
from dhazard.kernels.sphere import EARTH_RADIUS, chord_of_arc, unit_vectors
from dhazard.kernels.vectors import LANES, aligned
from dhazard.sources.seismicity import Seismicity

_RING_VALUES = 2**21
"""Held at a time, by magnitude, site and ring."""


@dataclass(frozen=True, eq=False)
class FaultIntegral:
    """One fault under one relation. A term is one distribution of magnitudes, with one law for their number."""

    surface: FaultSurface
    turn: float
    apertures: tuple[float, ...]
    """Of the steps along the fault, for each magnitude."""
    terms: tuple[tuple[Response, tuple[float, ...] | None], ...]
    """Each with the chances of 1 or more events, 2 or more and so on; or None for a Poisson process."""

    @cached_property
    def circles(self) -> Floats:
        centre, radius = self.surface.circle
        return np.array([[*centre, radius + self.terms[0][0].shaking.grid.max_distance]])

    def evaluate(self, longitude: Floats, latitude: Floats) -> Floats:
        """The terms (term, site, level)."""
        sites, responses = (
            unit_vectors(longitude, latitude),
            list(dict.fromkeys(response for response, _ in self.terms)),
        )
        by_distance = self._by_rupture_distance if responses[0].shaking.relation.uses_depth else self._by_centre
        chances = by_distance(sites, responses)
        by_response = dict(zip(responses, chances, strict=True))
        return np.array(
            [expected_exceedances(by_response[each], at_least) for each, at_least in self.terms], np.float32
        )

    def _by_centre(self, sites: Floats, responses: list[Response]) -> Floats:
        """Chances (response, site, level) under a relation that takes epicentral distance."""
        shaking, magnitudes = responses[0].shaking, responses[0].magnitudes
        counts = np.array([len(levels.values) for levels in shaking.levels])
        is_level = np.arange(-(-counts.max() // LANES) * LANES) < counts[:, None]
        levels = np.full(is_level.shape, np.inf, np.float32)
        levels[is_level] = np.concatenate([own.measure.to_normal_scale(np.array(own.values)) for own in shaking.levels])
        reach, rings = chord_of_arc(shaking.grid.max_distance) / EARTH_RADIUS, shaking.grid.ring_scale
        spectra, tail = np.array([each.weights for each in responses], np.float32), normal_tail(shaking.truncation)
        chances = aligned((len(responses), len(sites), *levels.shape))
        paths = rupture_paths(self.surface, magnitudes, self.turn, self.apertures)
        for magnitude, path, weights in zip(magnitudes, paths, spectra.T.copy(), strict=True):
            add_chances(path, sites, reach, rings, prediction_table(shaking, magnitude), levels, tail, weights, chances)
        return np.concatenate([chances[:, :, measure, :count] for measure, count in enumerate(counts)], axis=2)

    def _by_rupture_distance(self, sites: Floats, responses: list[Response]) -> Floats:
        """Chances (response, site, level)."""
        shaking, magnitudes = responses[0].shaking, responses[0].magnitudes
        tables = np.array([magnitude_table(shaking, magnitude)[::2] for magnitude in magnitudes])
        spectra, size = (
            np.array([each.weights for each in responses], np.float32),
            max(_RING_VALUES // tables[..., 0].size, 1),
        )
        runs = np.split(sites, range(size, len(sites), size))
        by_magnitude = (
            ring_weights(self.surface, np.array(magnitudes), run, shaking.grid, min(self.apertures)) @ tables
            for run in runs
        )
        return np.concatenate([np.tensordot(spectra, each, 1) for each in by_magnitude], axis=1)


def expected_exceedances(chance: Floats, at_least: Sequence[float] | None) -> Floats:
    """From the `chance` q that one event exceeds a level: for a Poisson process q itself, to be scaled by its rate.

    Otherwise -ln P(no exceedance), the Poisson count that means the same. The k-th event is the first to exceed with
    the chance at_least[k] (1 - q)^(k - 1) q.
    """
    if at_least is None:
        return chance
    chance = np.minimum(chance, 1).astype(float)
    return -np.log1p(-np.minimum(chance * np.polynomial.polynomial.polyval(1 - chance, at_least), 1 - 1e-7))


def fault_integrals(versions: Sequence[Seismicity], job: Job) -> Iterator[tuple[FaultIntegral, Floats]]:
    """Integrals, each with the factors (version, term) that make each version's annual rates from its terms."""
    surface = versions[0].footprint
    assert isinstance(surface, FaultSurface)
    magnitudes = tuple(versions[0].magnitudes.tolist())
    for relation in dict.fromkeys(version.relation for version in versions):
        sharpness = resolution.sharpness(relation.steepness, job.hazard.truncation)
        grid, apertures = resolution.fault_resolution(
            job.hazard.max_distance, sharpness, versions[0].magnitudes, relation.uses_depth, relation.elliptical
        )
        shaking = Shaking(relation, (0.0,), grid, job.levels, job.hazard.truncation, surface.reverse)
        factors: dict[tuple[Response, tuple[float, ...] | None], Floats] = {}
        for index, version in enumerate(versions):
            if version.relation == relation:
                response = Response.of(shaking, magnitudes, version.rates)
                term = response, None if version.at_least is None else tuple(version.at_least.tolist())
                factor = version.rates.sum() if version.at_least is None else 1 / job.hazard.years
                factors.setdefault(term, np.zeros(len(versions)))[index] = factor
        yield (
            FaultIntegral(surface, float(versions[0].azimuths[0, 0]), tuple(apertures.tolist()), tuple(factors)),
            np.column_stack(list(factors.values())),
        )
