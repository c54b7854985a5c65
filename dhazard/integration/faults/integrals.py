"""Integrals over faults, and the terms of Poisson and of time-dependent ruptures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Booleans, Floats
from dhazard.attenuation.relations import Relation
from dhazard.attenuation.soils import Soils
from dhazard.integration.faults.ruptures import FaultRuptures, uses_of
from dhazard.integration.responses import Shaking, prediction_table, rounded_weights
from dhazard.job.hazard import Levels
from dhazard.job.loading import Job
from dhazard.kernels import resolution
from dhazard.kernels.exceedance import normal_tail
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.ruptures.rupture_path import joined_paths
from dhazard.kernels.ruptures.trace import add_chances
from dhazard.kernels.sphere import EARTH_RADIUS, chord_of_arc, unit_vectors
from dhazard.kernels.vectors import LANES, aligned
from dhazard.sources.seismicity import Seismicity, reach_of


class Spectrum(NamedTuple):
    """A distribution of a fault's magnitudes, under one relation."""

    relation: Relation
    weights: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class FaultIntegral:
    """One fault. A term is one spectrum of magnitudes, with one law for their number."""

    ruptures: FaultRuptures
    levels: tuple[Levels, ...]
    truncation: float
    terms: tuple[tuple[Spectrum, tuple[float, ...] | None], ...]
    """Each with the chances of 1 or more events, 2 or more and so on; or None for a Poisson process."""
    grid: PolarGrid | None
    turn: float
    """These two are for a relation of epicentral distance, which is then the only one."""

    @cached_property
    def circles(self) -> Floats:
        centre, radius = self.ruptures.surface.circle
        return np.array([[*centre, radius + 1.01 * self.ruptures.reaches.max()]])

    def reaches(self, longitude: Floats, latitude: Floats) -> Booleans:
        return np.ones(longitude.size, bool)

    def evaluate(self, longitude: Floats, latitude: Floats, soils: Soils) -> Floats:
        """The terms (term, site, level)."""
        sites, spectra = unit_vectors(longitude, latitude), list(dict.fromkeys(each for each, _ in self.terms))
        weights = [
            np.array([each.weights for each in spectra if each.relation == relation], np.float32)
            for relation in self.ruptures.relations
        ]
        if self.grid:
            chances = self._by_centre(sites, self.grid, weights[0])
        else:
            chances = self.ruptures.chances(sites, soils, weights, self.levels, self.truncation)
        by_spectrum = dict(zip(spectra, chances, strict=True))
        return np.array(
            [expected_exceedances(by_spectrum[each], at_least) for each, at_least in self.terms], np.float32
        )

    def _by_centre(self, sites: Floats, grid: PolarGrid, spectra: Floats) -> Floats:
        """Chances (spectrum, site, level) under a relation that takes epicentral distance."""
        surface, magnitudes = self.ruptures.surface, tuple(self.ruptures.magnitudes.tolist())
        shaking = Shaking(
            ((self.ruptures.relations[0], 1.0),),
            grid,
            self.levels,
            self.truncation,
            rake=90 * (45 <= surface.rake <= 135),
        )
        counts = np.array([len(levels.values) for levels in shaking.levels])
        is_level = np.arange(-(-counts.max() // LANES) * LANES) < counts[:, None]
        levels = np.full(is_level.shape, np.inf, np.float32)
        levels[is_level] = np.concatenate([own.on_normal_scale for own in shaking.levels])
        reach, rings = chord_of_arc(grid.max_distance) / EARTH_RADIUS, grid.ring_scale
        chances, tail = aligned((len(spectra), len(sites), *levels.shape)), normal_tail(shaking.truncation)
        paths = joined_paths(surface, magnitudes, self.turn, tuple(self.ruptures.apertures.tolist()))
        predictions = [prediction_table(shaking, magnitude) for magnitude in magnitudes]
        add_chances(paths, predictions, spectra.T.copy(), sites, reach, rings, levels, tail, chances)
        return np.concatenate([chances[:, :, measure, :count] for measure, count in enumerate(counts)], axis=2)


def expected_exceedances(chance: Floats, at_least: Sequence[float] | None) -> Floats:
    """From the `chance` q that one event exceeds a level: for a Poisson process q itself, to be scaled by its rate.

    Otherwise -ln P(no exceedance), the Poisson count that means the same. The k-th event is the first to exceed with
    the chance at_least[k] (1 - q)^(k - 1) q.
    """
    if at_least is None:
        return chance
    chance = np.minimum(chance, 1).astype(float)
    return -np.log1p(-np.minimum(chance * np.polynomial.polynomial.polyval(1 - chance, at_least), 1 - 1e-7))


def fault_integrals(
    versions: Sequence[Seismicity], job: Job, max_distance: float, is_finer: bool
) -> Iterator[tuple[FaultIntegral, Floats]]:
    """Integrals, each with the factors (version, term) that make each version's annual rates from its terms."""
    surface, magnitudes, truncation = versions[0].footprint, versions[0].magnitudes, job.hazard.truncation
    assert isinstance(surface, FaultSurface)
    # Each relation gets the steps that it would have alone; those that agree share the ruptures' distances.
    members: dict[tuple[object, PolarGrid | None, tuple[float, ...]], list[Relation]] = {}
    for relation in dict.fromkeys(version.relation for version in versions):
        if relation.is_epicentral:
            sharpness = resolution.sharpness(relation.steepness, truncation)
            grid, apertures = resolution.centre_resolution(max_distance, sharpness, magnitudes, relation.elliptical)
            members[relation, grid.refined() if is_finer else grid, tuple(apertures)] = [relation]
        else:
            apertures = resolution.floating_apertures(relation.steepness, truncation, magnitudes)
            members.setdefault((uses_of(relation), None, tuple(apertures)), []).append(relation)
    for (_, own_grid, own_apertures), relations in members.items():
        factors: dict[tuple[Spectrum, tuple[float, ...] | None], Floats] = {}
        for relation, (index, version) in product(relations, enumerate(versions)):
            if version.relation == relation:
                spectrum = Spectrum(relation, rounded_weights(version.rates))
                term = spectrum, None if version.at_least is None else tuple(version.at_least.tolist())
                factor = version.rates.sum() if version.at_least is None else 1 / job.hazard.years
                factors.setdefault(term, np.zeros(len(versions)))[index] = factor
        ruptures = FaultRuptures(
            surface,
            magnitudes,
            reach_of(versions[0].reaches, magnitudes, max_distance),
            np.array(own_apertures) / (4 if is_finer else 1),
            tuple(relations),
        )
        turn = float(versions[0].azimuths[0, 0])
        yield (
            FaultIntegral(ruptures, job.levels, truncation, tuple(factors), own_grid, turn),
            np.column_stack(list(factors.values())),
        )
