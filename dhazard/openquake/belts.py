"""NRML sources as belts. Each is one, but for point sources that differ only in their places and rates."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from dhazard.arrays import Floats
from dhazard.attenuation.relations import Relation
from dhazard.diagnostics import InputError
from dhazard.kernels.areas.footprint import Footprint, build_footprint
from dhazard.kernels.ruptures.fault_surface import FaultSurface, Floating
from dhazard.kernels.ruptures.meshed_surface import MeshedSurface, edge_cells, plane_cells, sheet_cells
from dhazard.kernels.ruptures.planar_surfaces import PlanarSurfaces
from dhazard.openquake.changes import FILES, changed
from dhazard.openquake.distributions import TruncatedLaw
from dhazard.openquake.geometry import Area, ComplexFault, Planes, Points, SimpleFault
from dhazard.openquake.mixtures import mixtures_of
from dhazard.openquake.source_models import Source
from dhazard.openquake.trees import TreeSet
from dhazard.readers.limits import check_limit
from dhazard.sources.ruptures import Ruptures
from dhazard.sources.seismicity import Belt, MagnitudeScale, Reaches, Seismicity, Variation

_MOMENT_SCALE = MagnitudeScale("Mw")
_SPECK = np.radians(1e-4 * np.array([[-1, -1], [2, -1], [-1, 2]]))
"""A triangle of some tens of metres, which stands for a point."""
_FARTHEST_POINT = 1.5
"""Times the maximum distance. OpenQuake drops a point beyond that, even if a long rupture comes within reach."""
_FEW_POINTS, _KM2_A_POINT = 1000, 25.0
"""Many points average out the errors of a polar table, as a zone of that area for each of them would."""


class Step(NamedTuple):
    """One branch of a set of the source tree."""

    branch_set: TreeSet
    branch: int


class Region(NamedTuple):
    """What the job says of a tectonic region."""

    relation: Relation
    magnitudes: tuple[float, float]
    """The least and the greatest that count."""
    reaches: Reaches
    max_distance: float
    shifts_hypocentres: bool


@dataclass(frozen=True, eq=False)
class SourceBelt(Belt):
    name: str
    file: str
    sources: Sequence[Source]
    """Every set of the tree applies to all of them, or to none."""
    region: Region
    _places: dict[object, Any] = field(default_factory=dict)

    @property
    def b_value(self) -> float | None:
        laws = [each for source in self.sources[:2] for each in source.distributions[:2]]
        return laws[0].b if len(laws) == 1 and isinstance(laws[0], TruncatedLaw) else None

    def _varied(self, variation: Variation) -> Seismicity:
        sources, taken, is_there = self.sources, set[str](), not variation.path
        for own, index in variation.path:
            if own.after and taken.isdisjoint(own.after):
                continue
            taken.add((branch := own.branches[index]).id)
            if own.kind in FILES:
                is_there |= self.file in branch.value
            elif is_there and applies_to(own, sources[0]):
                try:
                    sources = [changed(each, own.kind, branch.value) for each in sources]
                    sources[0].distributions[0].listed()
                except InputError as error:
                    raise InputError(f"branch '{branch.id}' of the set '{own.id}': {error}") from None
        seismicity = (
            self._seismicity(sources) if sources is not self.sources or not variation.path else self.seismicity()
        )
        return seismicity if is_there else replace(seismicity, rates=0 * seismicity.rates)

    def _seismicity(self, sources: Sequence[Source]) -> Seismicity:
        first, geometry = sources[0], sources[0].geometry
        centres, edges, rates = _rates(sources, self.region.magnitudes)
        totals = rates.sum(axis=0)
        shares: Floats = np.ones((1, centres.size))
        ruptures: tuple[Ruptures, ...] = ()
        footprint: Footprint | FaultSurface
        outlines = None
        if isinstance(geometry, Area):
            footprint, outlines = geometry.footprint
            areas = outlines.areas
        elif isinstance(geometry, Points):
            positions = np.concatenate([each.geometry.positions for each in sources])  # type: ignore[union-attr]
            footprint, areas, shares = _scattered(positions, rates, first.place)
        else:
            if geometry not in self._places:
                self._places[geometry] = _surface(geometry, first)
            footprint = self._places[geometry]
            areas = np.array([self._places[geometry].area])
        if isinstance(geometry, Area | Points) and first.scaling:
            shape = Ruptures(first.scaling, first.aspect_ratio, *geometry.layer, first.planes, first.depths)
            shifts, farthest = self.region.shifts_hypocentres, _FARTHEST_POINT * self.region.max_distance
            ruptures = (replace(shape, shifts_hypocentres=shifts, farthest_epicentre=farthest),) * len(areas)
        none = np.zeros(len(areas))
        return Seismicity(
            zones=[self.name] * len(areas), footprint=footprint, areas=areas, edges=edges, rates=totals, shares=shares,
            azimuths=np.zeros((len(areas), 2)), second_weights=none, has_second=none > 0, relation=self.region.relation,
            depths=(0.0,), is_one_source=True, scale=_MOMENT_SCALE, ruptures=ruptures, centres=centres,
            outlines=outlines,
            names={self.name: first.name} if len(sources) == 1 and first.name not in ("", first.id) else {},
            reaches=self.region.reaches,
        )  # fmt: skip


def applies_to(branch_set: TreeSet, source: Source) -> bool:
    return source.id in (branch_set.sources or [source.id]) and branch_set.region in (None, source.region)


def _rates(sources: Sequence[Source], counted: tuple[float, float]) -> tuple[Floats, Floats, Floats]:
    """Rising magnitudes, edges between them, and annual rates (point, magnitude)."""
    lists = [each.listed() for source in sources for each in source.distributions]
    point = np.repeat(np.arange(len(lists)), [each.rates.size for each in lists])
    magnitudes, rates = (
        np.concatenate([each.magnitudes for each in lists]).round(3),
        np.concatenate([each.rates for each in lists]),
    )
    kept = (rates > 0) & (magnitudes >= counted[0]) & (magnitudes <= counted[1])
    centres, column = np.unique(magnitudes[kept] if kept.any() else magnitudes[:1], return_inverse=True)
    check_limit(
        "zones x magnitude bins in a belt",
        len(lists) * centres.size,
        sources[0].place,
        "Use the same bins for all points.",
    )
    table = np.zeros((len(lists), centres.size))
    np.add.at(table, (point[kept], column[: kept.sum()]), rates[kept])
    half = np.minimum((lists[0].width or 0.001) / 2, np.diff(centres).min(initial=2) / 2)
    return centres, np.r_[centres[0] - half, (centres[1:] + centres[:-1]) / 2, centres[-1] + half], table


def _scattered(positions: Floats, rates: Floats, place: str) -> tuple[Footprint, Floats, Floats]:
    """Points as zones, one for each shape of which their distributions are mixed: the footprint, areas and shares."""
    if not rates.any():
        positions, rates = positions[:1], np.ones_like(rates[:1])
    shapes, point, zone, weight = mixtures_of(rates)
    positions, shares = positions[point], shapes * np.bincount(zone, weight)[:, None]
    origin = positions[0, 0]
    places = np.radians(
        np.column_stack([(positions[:, 0] - origin + 180) % 360 - 180, positions[:, 1].clip(-89.999, 89.999)])
    )
    footprint = build_footprint(np.full(len(shares), np.radians(origin)), places[:, None] + _SPECK, zone, weight)
    areas = np.bincount(zone) * (_KM2_A_POINT if len(rates) > _FEW_POINTS else 1e-6)
    return footprint, areas, shares / shares.sum(axis=0)


def _surface(geometry: SimpleFault | ComplexFault | Planes, source: Source) -> FaultSurface:
    floating = Floating(source.scaling.area, source.aspect_ratio) if source.scaling else None
    if isinstance(geometry, SimpleFault):
        return MeshedSurface.of(sheet_cells(geometry.trace, geometry.dip, *geometry.layer), source.rake, floating)
    if isinstance(geometry, ComplexFault):
        return MeshedSurface.of(edge_cells(geometry.edges), source.rake, floating, is_complex=True)
    return PlanarSurfaces.of(plane_cells(geometry.corners), source.rake, None)
