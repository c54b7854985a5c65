"""The chance of exceedance against distance, for relations that tell a fault's ruptures apart by one distance alone.

To look a chance up is several times quicker than to work it out. The tables are so fine that they change a rate by
about 1 part in 10,000.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.attenuation.relations import Relation, point_scenario
from dhazard.attenuation.soils import Soil
from dhazard.integration.responses import cached_table
from dhazard.job.hazard import Levels
from dhazard.kernels.exceedance import exceedance_rows
from dhazard.kernels.polar import FIRST_RING, NEAR_FIELD, ring_span
from dhazard.kernels.ruptures.rectangles import ground_reach
from dhazard.kernels.ruptures.sums import rows_of
from dhazard.kernels.sphere import EARTH_RADIUS
from dhazard.kernels.vectors import aligned

_RINGS_PER_UNIT = 200
"""Of (distance + NEAR_FIELD)^(1/4): 615 rings for 400 km."""


@dataclass(frozen=True)
class DistanceTables:
    """A table for each magnitude. It has a row for each ring, once for each layer between the relation's steps."""

    relation: Relation
    rake: float
    soil: Soil
    levels: tuple[Levels, ...]
    truncation: float
    reach: float

    def __hash__(self) -> int:
        return hash((self.relation.name, self.rake, self.soil, self.reach))

    def rows(self, scenario: Mapping[str, Any]) -> Floats:
        """Where each rupture lies among the rows."""
        distance, steps = scenario[str(self.relation.sole_distance)], np.array(self._steps, np.float32)
        return rows_of(distance, scenario["depth"], steps, _RINGS_PER_UNIT, self._rings)

    @cached_table
    def of(self, magnitude: float) -> Floats:
        """Chances (row, level), with the `padded_levels` of all measures side by side."""
        relation, steps = self.relation, self._steps
        distances = np.maximum((FIRST_RING + np.arange(self._rings) / _RINGS_PER_UNIT) ** 4 - NEAR_FIELD, 0)
        scenario = point_scenario(np.float32(relation.own_magnitude(magnitude)), 0.0, 0.0) | self.soil.values
        scenario[str(relation.sole_distance)] = np.tile(distances, len(steps) + 1).astype(np.float32)
        scenario |= {"rake": np.float32(self.rake), "depth": np.repeat([0, *steps], self._rings).astype(np.float32)}
        tables = []
        for each in self.levels:
            median, sigma, _ = np.broadcast_arrays(*relation.motion(each.measure, scenario), scenario["depth"])
            tables.append(exceedance_rows(median, sigma, each.on_normal_scale, self.truncation))
        return np.concatenate(tables, axis=1, out=aligned((len(tables[0]), sum(each.shape[1] for each in tables))))

    @property
    def _steps(self) -> tuple[float, ...]:
        return self.relation.corners.get("depth", ()) if "depth" in self.relation.needs else ()

    @property
    def _rings(self) -> int:
        """The `reach` is of Rrup. Rjb is an arc, and longer; most of all for a rupture at this depth."""
        farthest = max(self.reach, ground_reach(self.reach, self.reach**2 / (2 * EARTH_RADIUS)))
        return int(ring_span(farthest) * _RINGS_PER_UNIT) + 3
