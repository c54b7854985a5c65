"""Integrals over zones: each gives, at every site, a few terms in which hazard is linear."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dhazard.arrays import Floats
from dhazard.integration.responses import Response, response_table
from dhazard.kernels.areas.footprint import Footprint, bounding_circles
from dhazard.kernels.areas.spread import Epicentres, Spreader
from dhazard.kernels.areas.triangles import Fineness
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.sphere import great_circle_distance, unit_vectors

_TILE_BYTES = 2**20
"""Polar tables are filled for as many sites at a time as stay in a core's cache."""


@dataclass(frozen=True, eq=False)
class ZoneIntegral:
    """Zones of one belt that share a polar grid.

    Magnitudes that the zones share alike form a band, and are spread over the grid together. Each pair of a
    response and a mix of orientations is one term: the chance that one earthquake of the band exceeds a level.
    """

    footprint: Footprint
    epicentres: Epicentres
    grid: PolarGrid
    fineness: Fineness
    responses: tuple[tuple[int, Response], ...]
    """Each with the band to which it applies."""

    def evaluate(self, longitude: Floats, latitude: Floats) -> Floats:
        """The terms (response x mix, site, level)."""
        bands, mixes = self.epicentres.shares.shape[1], self.epicentres.mixes.shape[1]
        size = int(np.clip(_TILE_BYTES // (4 * bands * mixes * self.grid.rings * self.grid.angles), 16, 128))
        spread = Spreader(self.footprint, self.epicentres, self.grid, self.fineness, min(size, longitude.size))
        tables = [response_table(response) for _, response in self.responses]
        terms = np.empty((len(tables), longitude.size * mixes, tables[0].shape[1]), np.float32)
        for start in range(0, longitude.size, size):
            masses, spans = spread(longitude[start : start + size], latitude[start : start + size])
            rows, cells = masses.reshape(bands, -1, masses.shape[-1]), [slice(*span) for span in spans.tolist()]
            for (band, _), table, term in zip(self.responses, tables, terms, strict=True):
                np.matmul(rows[band, :, cells[band]], table[cells[band]], out=term[start * mixes :][: rows.shape[1]])
        by_mix = terms.reshape(len(tables), longitude.size, mixes, -1).swapaxes(1, 2)
        return by_mix.reshape(len(tables) * mixes, longitude.size, -1)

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
