"""Integrals over zones: each gives, at every site, a few terms in which hazard is linear."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.engine.responses import Response, response_table
from dhazard.kernels.cover import Fineness
from dhazard.kernels.footprint import Footprint, bounding_circles
from dhazard.kernels.polar import PolarGrid
from dhazard.kernels.sphere import EARTH_RADIUS, great_circle_distance, unit_vectors
from dhazard.kernels.spread import Epicentres, Spreader

_TILE_BYTES = 2**20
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

    def evaluate(self, longitude: Floats, latitude: Floats) -> tuple[Integers, Floats]:
        """The indices of the sites that the zones reach, and their terms (response x mix, site, level)."""
        near = self._within_reach(longitude, latitude)
        if not near.size:
            return near, np.empty(0)
        bands, mixes = self.epicentres.shares.shape[1], self.epicentres.mixes.shape[1]
        size = int(np.clip(_TILE_BYTES // (4 * bands * mixes * self.grid.rings * self.grid.angles), 16, 128))
        spread = Spreader(self.footprint, self.epicentres, self.grid, self.fineness, min(size, near.size))
        tables = [response_table(response) for _, response in self.responses]
        terms = np.empty((len(tables), near.size * mixes, tables[0].shape[1]), np.float32)
        longitude, latitude = longitude[near], latitude[near]
        for start in range(0, near.size, size):
            masses, spans = spread(longitude[start : start + size], latitude[start : start + size])
            rows, cells = masses.reshape(bands, -1, masses.shape[-1]), [slice(*span) for span in spans.tolist()]
            for (band, _), table, term in zip(self.responses, tables, terms, strict=True):
                np.matmul(rows[band, :, cells[band]], table[cells[band]], out=term[start * mixes :][: rows.shape[1]])
        terms = (
            terms.reshape(len(tables), near.size, mixes, -1).swapaxes(1, 2).reshape(len(tables) * mixes, near.size, -1)
        )
        reached = terms.any(axis=(0, 2))
        return (near, terms) if reached.all() else (near[reached], terms[:, reached])

    @cached_property
    def _circles(self) -> Floats:
        """Longitude, latitude and radius of circles that hold all sites within `max_distance` of the zones."""
        circles = np.column_stack(bounding_circles(self.footprint))[self.epicentres.zones]
        circles[:, 2] += self.grid.max_distance
        x, y, radius = circles[np.argmax(circles[:, 2])]
        sticks_out = great_circle_distance(x, y, circles[:, 0], circles[:, 1]) + circles[:, 2] > radius
        if sticks_out.sum() > 32:
            return np.array([[x, y, np.max(great_circle_distance(x, y, circles[:, 0], circles[:, 1]) + circles[:, 2])]])
        return np.vstack([[x, y, radius], circles[sticks_out]])

    def _within_reach(self, longitude: Floats, latitude: Floats) -> Integers:
        x, y, radius = self._circles.T
        cosines = unit_vectors(longitude, latitude) @ unit_vectors(x, y).T
        return np.flatnonzero((cosines >= np.cos(np.minimum(radius / EARTH_RADIUS, np.pi))).any(axis=1))
