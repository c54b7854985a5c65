"""Integrals over the ruptures of a fault, under relations that take their distances."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.attenuation.relations import Relation
from dhazard.attenuation.soils import Soil, Soils, of_sites
from dhazard.integration.faults.distance_tables import DistanceTables
from dhazard.job.hazard import Levels
from dhazard.kernels import resolution
from dhazard.kernels.exceedance import normal_tail, padded_levels
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.ruptures.positions import BATCH, Runs, Uses, positions_around
from dhazard.kernels.ruptures.sums import sum_chances, sum_tabulated
from dhazard.kernels.vectors import aligned


@dataclass(frozen=True, eq=False)
class FaultRuptures:
    """One fault, under relations that use the same kinds of distance and need the same steps."""

    surface: FaultSurface
    magnitudes: Floats
    reaches: Floats
    apertures: Floats
    """These two are for each magnitude."""
    relations: tuple[Relation, ...]

    def batches(self, sites: Floats, soils: Soils, room: int = BATCH) -> Iterator[tuple[Runs, Floats, dict[str, Any]]]:
        """For `sites` as unit vectors: runs of positions, their weights, and their scenario but for the magnitude."""
        uses, by_site = uses_of(self.relations[0]), {**soils, **self.surface.whole_values(sites)}
        differ = any(map(np.ndim, by_site.values()))
        for runs, own in positions_around(
            self.surface, self.magnitudes, sites, self.reaches, self.apertures, uses, room
        ):
            weights, own_sites = own.pop("weight"), of_sites(by_site, runs.repeated(runs.site)) if differ else by_site
            yield runs, weights, {**own, **own_sites, "rake": np.float32(self.surface.rake)}

    def magnitudes_for(self, relation: Relation) -> Floats:
        return np.array([relation.own_magnitude(each) for each in self.magnitudes], np.float32)

    def chances(
        self, sites: Floats, soils: Soils, spectra: list[Floats], levels: tuple[Levels, ...], truncation: float
    ) -> Floats:
        """(spectrum, site, level) that one rupture exceeds each level.

        `spectra` has for each relation some weights (spectrum, magnitude).
        """
        padded = [padded_levels(each.on_normal_scale) for each in levels]
        starts, tail = np.cumsum([0, *map(len, padded)]), normal_tail(truncation)
        total = aligned((sum(map(len, spectra)), len(sites), starts[-1]))
        sums = np.split(total, np.cumsum([len(each) for each in spectra[:-1]], dtype=int))
        weights = [np.ascontiguousarray(each.T) for each in spectra]
        tables = [self._tables(relation, soils, levels, truncation) for relation in self.relations]
        for runs, shares, scenario in self.batches(sites, soils, 8 * BATCH if all(tables) else BATCH):
            for relation, own_tables, own_weights, own in zip(self.relations, tables, weights, sums, strict=True):
                if own_tables:
                    by_magnitude = [own_tables.of(magnitude) for magnitude in self.magnitudes.tolist()]
                    sum_tabulated(runs, shares, own_tables.rows(scenario), by_magnitude, own_weights, own)
                    continue
                scenario["magnitude"] = runs.repeated(self.magnitudes_for(relation)[runs.magnitude])
                for each, values, start in zip(levels, padded, starts, strict=False):
                    median, sigma = (_filled(part, shares.size) for part in relation.motion(each.measure, scenario))
                    sum_chances(runs, shares, median, sigma, values, tail, own_weights, own, start)
        columns = [total[..., start : start + len(each.values)] for each, start in zip(levels, starts, strict=False)]
        return np.concatenate(columns, axis=2)

    def _tables(
        self, relation: Relation, soils: Soils, levels: tuple[Levels, ...], truncation: float
    ) -> DistanceTables | None:
        """None where they would be too many, or too coarse, or would serve too few ruptures."""
        used = {name: values for name, values in soils.items() if name in relation.needs}
        is_smooth = resolution.finite_sharpness(relation.steepness, truncation) == 1
        if not (relation.sole_distance and is_smooth and self.surface.floating) or any(map(np.ndim, used.values())):
            return None
        rake = self.surface.rake if "rake" in relation.needs else 0
        return DistanceTables(relation, rake, Soil.of(used), levels, truncation, float(self.reaches.max()))


def uses_of(relation: Relation) -> Uses:
    return Uses.of(relation.needs, relation.corners, bool(relation.sole_distance))


def _filled(values: Any, size: int) -> Floats:
    return np.asarray(values, np.float32) if np.shape(values) == (size,) else np.full(size, values, np.float32)
