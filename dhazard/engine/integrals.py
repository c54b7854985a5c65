"""Integrals over zones: each gives, at every site, a few terms in which hazard is linear."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.engine.responses import Response, response_table
from dhazard.kernels.cover import Fineness
from dhazard.kernels.footprint import Footprint, bounding_circles
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.sphere import great_circle_distance
from dhazard.kernels.spread import Epicentres, Spreader

TILE_BYTES = 2**20
"""Polar tables are filled for as many sites at a time as stay in a core's cache."""


@dataclass(frozen=True, eq=False)
class Integral:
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

    def within_reach(self, longitude: Floats, latitude: Floats) -> Integers:
        """The indices of the sites that may lie within `max_distance` of a zone."""
        circles = np.column_stack(bounding_circles(self.footprint))[self.epicentres.zones]
        centre = circles[np.argmax(circles[:, 2]), :2]
        radius = np.max(great_circle_distance(centre[0], centre[1], circles[:, 0], circles[:, 1]) + circles[:, 2])
        return np.flatnonzero(
            great_circle_distance(centre[0], centre[1], longitude, latitude) < radius + self.grid.max_distance
        )

    def evaluate(self, longitude: Floats, latitude: Floats) -> Iterator[tuple[slice, Floats]]:
        """Runs of sites, each with its terms (response x mix, site, level). Runs with none are left out."""
        bands, mixes = self.epicentres.shares.shape[1], self.epicentres.mixes.shape[1]
        size = int(np.clip(TILE_BYTES // (4 * bands * mixes * self.grid.rings * self.grid.angles), 16, 128))
        spread = Spreader(self.footprint, self.epicentres, self.grid, self.fineness, size)
        tables: list[Floats] = []
        for start in range(0, longitude.size, size):
            run = slice(start, start + size)
            masses, spans = spread(longitude[run], latitude[run])
            if not spans[:, 1].any():
                continue
            tables = tables or [response_table(response) for _, response in self.responses]
            terms = np.empty((len(tables), masses.shape[1] * mixes, tables[0].shape[1]), np.float32)
            rows, cells = masses.reshape(bands, terms.shape[1], -1), [slice(*span) for span in spans.tolist()]
            for (band, _), table, term in zip(self.responses, tables, terms, strict=True):
                np.matmul(rows[band, :, cells[band]], table[cells[band]], out=term)
            by_mix = terms.reshape(len(tables), -1, mixes, terms.shape[-1]).swapaxes(1, 2)
            yield run, by_mix.reshape(len(tables) * mixes, -1, terms.shape[-1])
