"""A catalogue as columns."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Booleans, Floats


@dataclass(frozen=True, eq=False)
class Catalog:
    """Earthquakes. Index it as an array, with a mask, a slice or indices; join two with `+`."""

    time: NDArray[np.datetime64]
    """In seconds, which reach back far beyond any record."""
    longitude: Floats
    latitude: Floats
    magnitude: Floats

    def __len__(self) -> int:
        return self.magnitude.size

    def __getitem__(self, selection: Any) -> "Catalog":
        return Catalog(*(np.atleast_1d(getattr(self, column.name)[selection]) for column in fields(self)))

    def __add__(self, other: "Catalog") -> "Catalog":
        return Catalog(
            *(np.concatenate([getattr(self, each.name), getattr(other, each.name)]) for each in fields(self))
        )

    @property
    def year(self) -> Floats:
        """The time as a decimal year."""
        start = self.time.astype("datetime64[Y]")
        length = (start + np.timedelta64(1, "Y")).astype(self.time.dtype) - start
        return 1970 + start.astype(float) + (self.time - start) / length

    def inside(self, area: BaseGeometry) -> Booleans:
        """Which epicentres lie in a shapely polygon or on its edge."""
        middle = area.centroid.x
        return shapely.intersects_xy(
            area, self.longitude + 360 * np.round((middle - self.longitude) / 360), self.latitude
        )
