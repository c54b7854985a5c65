"""Regular grids in longitude and latitude, as settings files give them."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from dhazard.arrays import Floats
from dhazard.diagnostics import Diagnostics
from dhazard.readers.limits import LIMITS
from dhazard.readers.settings import Number, Section

MOST_NODES = LIMITS["nodes in a grid"]


class GridSettings(Section):
    """Degrees; both ends are included. A grid whose east is less than its west crosses the date line."""

    west: Number = Field(ge=-360, le=360)
    east: Number = Field(ge=-360, le=360)
    south: Number = Field(ge=-90, le=90)
    north: Number = Field(ge=-90, le=90)
    step: Number = Field(ge=1e-5)

    @property
    def width(self) -> float:
        return self.east - self.west + (360 if self.east < self.west else 0)

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.north < self.south:
            raise ValueError("north is below south. Swap them.")
        if not 0 <= self.width <= (180 if self.east < self.west else 360):
            raise ValueError("west and east are in the wrong order, or over 360 degrees apart. Correct them.")
        if (self.width / self.step + 1) * ((self.north - self.south) / self.step + 1) > MOST_NODES:
            raise ValueError(f"The grid has over {MOST_NODES:,} nodes. Take a larger step, in degrees.")
        return self

    def axes(self, diagnostics: Diagnostics, place: str) -> tuple[Floats, Floats]:
        """Rising longitudes and latitudes. Across the date line, longitudes run on past 180."""
        axes = []
        for start, span, end in ((self.west, self.width, "east"), (self.south, self.north - self.south, "north")):
            steps = math.floor(span / self.step + 0.01)
            if span / self.step - steps > 0.01:
                span = steps * self.step
                diagnostics.warn(
                    place, f"{end} is not a whole number of steps away; the grid ends at {start + span:g}."
                )
            axes.append(np.round(np.linspace(start, start + span, steps + 1), 10))
        return axes[0], axes[1]
