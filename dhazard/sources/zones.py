"""Seismic belts and their source zones, after Shi, Yan and Gao (1991)."""

from collections.abc import Sequence
from dataclasses import dataclass

from dhazard.arrays import Floats
from dhazard.attenuation.relations import Relation
from dhazard.catalog.magnitudes import GutenbergRichter, bin_edges
from dhazard.kernels.footprint import Footprint
from dhazard.sources.seismicity import Seismicity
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
    relation: Relation
    depths: tuple[float, ...]

    def seismicity(self) -> Seismicity:
        cuts = [*self.zone_mmax, *self.class_shares.classes.ravel()]
        edges = bin_edges(self.law.mmin, self.law.mmax, self.magnitude_step, cuts)
        return Seismicity(
            zones=self.zones,
            footprint=self.footprint,
            areas=self.areas,
            edges=edges,
            rates=self.law.bin_rates(edges),
            shares=self.class_shares.by_bin(edges, self.zone_mmax, self.areas),
            azimuths=self.azimuths,
            second_weights=self.second_weights,
            relation=self.relation,
            depths=self.depths,
        )
