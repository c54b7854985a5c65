"""Seismic belts and their source zones, after Shi, Yan and Gao (1991)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dhazard.arrays import Booleans, Floats
from dhazard.attenuation.relations import Relation
from dhazard.catalog.magnitudes import GutenbergRichter, bin_edges, tidy
from dhazard.kernels.footprint import Footprint
from dhazard.sources.seismicity import UNCHANGED, Seismicity, Variation
from dhazard.sources.shares import ClassShares


@dataclass(frozen=True, eq=False)
class ZonedBelt:
    """A belt: one Gutenberg-Richter law, whose earthquakes are shared among zones magnitude by magnitude."""

    name: str
    law: GutenbergRichter
    magnitude_step: float
    zones: Sequence[str]
    footprint: Footprint
    areas: Floats
    zone_mmax: Floats
    class_shares: ClassShares
    azimuths: Floats
    second_weights: Floats
    has_second: Booleans
    relation: Relation
    depths: tuple[float, ...]

    def seismicity(self, variation: Variation = UNCHANGED) -> Seismicity:
        law, reach = variation.applied_to(self.law), np.minimum(self.zone_mmax, self.law.mmax)
        zone_mmax = tidy(reach + variation.mmax_shift)
        shares = self.class_shares.extended(reach, self.areas) if variation.mmax_shift > 0 else self.class_shares
        edges = bin_edges(law.mmin, law.mmax, self.magnitude_step, [*zone_mmax, *shares.classes.ravel()])
        return Seismicity(
            zones=self.zones,
            footprint=self.footprint,
            areas=self.areas,
            edges=edges,
            rates=law.bin_rates(edges),
            shares=shares.by_bin(edges, zone_mmax, self.areas),
            azimuths=self.azimuths,
            second_weights=self.second_weights,
            has_second=self.has_second,
            relation=self.relation,
            depths=self.depths,
        )
