"""Seismic moment, and the magnitudes that release it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from dhazard.arrays import Floats
from dhazard.catalog.magnitudes import bin_edges, midpoints
from dhazard.readers.settings import Number, Section

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class Crust(Section):
    """The constants that tie slip, area, moment and magnitude together. The defaults are Guo and Pan's."""

    rigidity: Number = Field(3.3e10, ge=1e9, le=1e11)
    """Pa."""
    moment_constant: Number = Field(9.1, ge=8.5, le=9.5)
    """In lg M0 = 1.5 Mw + constant, for N m."""
    area_relations: list[tuple[Number, Number, Annotated[Number, Field(gt=0)]]] = Field(
        [(1, 4.2, 0.5), (4 / 3, 3.09, 0.5)], min_length=1
    )
    """Slope, intercept and weight of Mw = slope lg(km²) + intercept: WGCEP (2003), and Hanks and Bakun (2002)."""

    def moment(self, magnitude: ArrayLike) -> Any:
        return 10 ** (1.5 * np.asarray(magnitude) + self.moment_constant)

    def magnitude(self, moment: ArrayLike) -> Any:
        return (np.log10(moment) - self.moment_constant) / 1.5

    def moment_rate(self, area: float, slip_rate: float) -> float:
        """N m a year, from km² and mm a year."""
        return self.rigidity * area * slip_rate * 1e3

    def magnitude_of_area(self, area: float) -> float:
        slope, intercept, weight = np.transpose(self.area_relations)
        return float(np.average(slope * np.log10(area) + intercept, weights=weight))


@dataclass(frozen=True)
class Magnitudes:
    """A distribution from `low` to `high`, given by a density that need not be normalised."""

    density: Callable[[Floats], Floats]
    low: float
    high: float
    breaks: tuple[float, ...] = ()
    """Where the density jumps."""

    @classmethod
    def normal(cls, mean: float, sigma: float, low: float, high: float) -> "Magnitudes":
        if sigma == 0 or low == high:
            return cls(np.ones_like, mean - 1e-4, mean + 1e-4)
        return cls(
            lambda m: np.exp(-0.5 * ((m - mean) / sigma) ** 2), max(low, mean - 8 * sigma), min(high, mean + 8 * sigma)
        )

    @classmethod
    def exponential(cls, b: float, mmax: float) -> "Magnitudes":
        return cls(lambda m: 10 ** (-b * m), 0, mmax)

    @classmethod
    def youngs_coppersmith(cls, b: float, mmax: float) -> "Magnitudes":
        """Youngs and Coppersmith (1985): over the last half unit, flat at the height of one unit before it."""
        return cls(lambda m: 10 ** (-b * np.where(m < mmax - 0.5, m, mmax - 1.5)), 0, mmax, (mmax - 0.5,))

    def edges(self, step: float, mmin: float = 0) -> Floats:
        return bin_edges(max(self.low, mmin), self.high, step, self.breaks)

    def integrals(self, edges: Floats, factor: Callable[[Floats], Floats] = np.ones_like) -> Floats:
        """Of density x factor over each bin."""
        points = edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2
        return (self.density(points) * factor(points)) @ _WEIGHTS * np.diff(edges) / 2

    def mean_moment(self, crust: Crust) -> float:
        edges = self.edges(0.5)
        return float(self.integrals(edges, crust.moment).sum() / self.integrals(edges).sum())

    def balanced_rates(self, edges: Floats, moment_rate: float, crust: Crust) -> Floats:
        """Annual rates by bin, where the whole distribution releases `moment_rate`.

        The bins act at their midpoints, and are scaled to release there what their magnitudes do.
        """
        counts, moments = self.integrals(edges), self.integrals(edges, crust.moment)
        released = moment_rate * moments.sum() / self.integrals(self.edges(0.5), crust.moment).sum()
        return counts * released / (counts @ crust.moment(midpoints(edges)))
