"""Integrals over zones: each gives, at every site, a few terms in which hazard is linear."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.attenuation.soils import ROCK, Soils
from dhazard.integration.responses import Response, response_table
from dhazard.integration.zones.passes import Tabulator
from dhazard.integration.zones.soil_nodes import SoilNodes
from dhazard.kernels.areas.footprint import Footprint, bounding_circles
from dhazard.kernels.areas.spread import Epicentres
from dhazard.kernels.outlines.moments import Tracing
from dhazard.kernels.outlines.sectors import Sectors
from dhazard.kernels.outlines.splines import SplineGrid
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.sphere import great_circle_distance, unit_vectors

_TILE_BYTES = 2**20
"""Tables of geometry are filled for as many sites at a time as stay in a core's cache."""


@dataclass(frozen=True, eq=False)
class ZoneIntegral:
    """Zones of one belt that share a grid.

    Magnitudes that the zones share alike form a band, and are spread over the grid together. Each pair of a
    response and a mix of orientations is one term: the chance that one earthquake of the band exceeds a level.
    """

    footprint: Footprint
    epicentres: Epicentres
    grid: PolarGrid | SplineGrid
    tabulator: Tabulator
    responses: tuple[tuple[int, Response], ...]
    """Each with the band to which it applies."""
    nodes: SoilNodes | None
    """None if its relations use no soil."""

    def evaluate(self, longitude: Floats, latitude: Floats, soils: Soils) -> Floats:
        """The terms (response x mix, site, level)."""
        count, mixes = longitude.size, self.epicentres.mixes.shape[1]
        node, weight = self.nodes.locate(soils, count) if self.nodes else (np.zeros(count, int), np.zeros(count))
        order = np.argsort(node, kind="stable")
        terms = self._terms(longitude[order], latitude[order], node[order], weight[order])
        if node.any():
            terms = terms[:, np.argsort(order)]
        if self.nodes and self.nodes.lattices:
            relations = (response.shaking.relations[0][0] for _, response in self.responses)
            terms = np.array([self.nodes.shifted(*pair, soils) for pair in zip(terms, relations, strict=True)])
        return terms.swapaxes(1, 2).reshape(len(terms) * mixes, count, -1)

    def reaches(self, longitude: Floats, latitude: Floats) -> Booleans:
        if isinstance(self.tabulator, Tracing | Sectors):
            return self.tabulator.zones.reaches(longitude, latitude)
        return np.ones(longitude.size, bool)

    def _terms(self, longitude: Floats, latitude: Floats, node: Integers, weight: Floats) -> Floats:
        """(response, site, mix, level), for sites in the order of their nodes."""
        bands, mixes = self.epicentres.shares.shape[1], self.epicentres.mixes.shape[1]
        size = int(np.clip(_TILE_BYTES // (4 * bands * mixes * self.grid.cells), 16, 128))
        spread = self.tabulator(min(size, longitude.size))
        soils = self.nodes.soils if self.nodes else [ROCK]
        tables_at = lru_cache(2)(
            lambda at: [response_table(each, soils[at], len(soils) > 1) for _, each in self.responses]
        )
        levels = sum(len(each.values) for each in self.responses[0][1].shaking.levels)
        terms = np.empty((len(self.responses), longitude.size, mixes, levels), np.float32)
        for first, last in pairwise([0, *(np.flatnonzero(np.diff(node)) + 1).tolist(), node.size]):
            for tile in (slice(start, min(start + size, last)) for start in range(first, last, size)):
                masses, spans = spread(longitude[tile], latitude[tile])
                own = self._products(masses, spans, tables_at(node[first]), terms[:, tile])
                if weight[tile].any():
                    above = self._products(masses, spans, tables_at(node[first] + 1), np.empty_like(own))
                    own += weight[tile, None, None] * (above - own)
        return terms

    def _products(self, masses: Floats, spans: Integers, tables: list[Floats], terms: Floats) -> Floats:
        rows = masses.reshape(len(masses), -1, masses.shape[-1])
        for (band, _), table, term in zip(self.responses, tables, terms, strict=True):
            cells = slice(spans[band, 0], min(spans[band, 1], len(table)))
            np.matmul(rows[band, :, cells], table[cells], out=term.reshape(rows.shape[1], -1))
        return terms

    @cached_property
    def circles(self) -> Floats:
        x, y, radius = (each[self.epicentres.zones] for each in bounding_circles(self.footprint))
        largest = radius.argmax()
        farthest = great_circle_distance(x[largest], y[largest], x, y) + radius
        # Those inside the largest add nothing; and where many stick out, one circle around all is quicker.
        kept = np.union1d(np.flatnonzero(farthest > radius[largest]), [largest])
        if kept.size > 32:
            kept, radius = np.array([largest]), np.full(radius.size, farthest.max())
        return np.column_stack([unit_vectors(x[kept], y[kept]), radius[kept] + self.grid.max_distance])
