"""List the steps along the outlines of all zones that a site can reach."""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.kernels.compiling import called, compiled, inlined
from dhazard.kernels.outlines.chains import Outlines
from dhazard.kernels.outlines.steps import STEP_ROWS, Lists, gaps_to, list_zone, view_of
from dhazard.kernels.sphere import EARTH_RADIUS
from dhazard.kernels.trigonometry import angle_of, single
from dhazard.kernels.vectors import LANES, aligned, unsigned

FIRST_CAPACITY = 61 * LANES
"""Steps. Not a power of two, which would make the rows of a list compete for the same cache lines."""


class Seen(NamedTuple):
    """The zones within reach of one site. The first entry stands for none."""

    lists: Lists
    zones: Integers
    """For each: its index, and where its steps and its crossings end."""
    middles: Floats
    """For each: about the angle of its middle, from which angles are counted so as to stay small."""


class Zones(NamedTuple):
    outlines: Outlines
    indices: Integers
    """(zone,) among the outlines."""
    apertures: Floats
    """(zone,) of the steps."""
    reach: float
    """`max_distance` as a chord."""

    def reaches(self, longitude: Floats, latitude: Floats) -> Booleans:
        """For each site in degrees, whether the box around any zone is within reach."""
        found = np.empty(longitude.size, bool)
        _find_reached(self, np.radians(longitude), np.radians(latitude), found)
        return found

    def room_for(self, steps: int) -> Seen:
        lists = Lists(aligned((STEP_ROWS, steps)), np.empty((steps, 2)), np.zeros(2, np.intp), np.empty(64, np.intp))
        return Seen(lists, np.zeros((len(self.indices) + 1, 3), np.intp), np.empty(len(self.indices) + 1, np.float32))


@called
def list_site(zones: Zones, longitude: float, latitude: float, seen: Seen) -> int:
    """List the steps and crossings of all zones in reach. Return the number of those zones, or -1 for lack of room."""
    outlines, lists, count, parallel = zones.outlines, seen.lists, 0, EARTH_RADIUS * math.cos(latitude)
    lists.counts[0] = lists.counts[1] = 0
    for index in range(unsigned(zones.indices.size)):
        zone, bounds = unsigned(zones.indices[index]), outlines.bounds
        if max(bounds[zone, 1] - latitude, latitude - bounds[zone, 3]) * EARTH_RADIUS > 1.01 * zones.reach:
            continue
        view = view_of(outlines, zone, longitude, latitude, parallel, zones.reach, zones.apertures[index])
        if gaps_to(bounds, zone, view)[0] > view.outer**2:
            continue
        list_zone(outlines, zone, view, lists)
        count += 1
        seen.zones[count, 0], seen.zones[count, 1], seen.zones[count, 2] = index, lists.counts[0], lists.counts[1]
        east, north = (bounds[zone, 0] + bounds[zone, 2]) / 2 - view.longitude, (bounds[zone, 1] + bounds[zone, 3]) / 2
        angle = angle_of(single(abs(east) * parallel), single(abs(north - latitude) * EARTH_RADIUS))
        seen.middles[count] = math.copysign(angle, east * view.cut)
    return count if max(lists.counts[0], lists.counts[1]) <= lists.steps.shape[1] else -1


@inlined
def chord_to_crossing(seen: Seen, crossing: int) -> float:
    return 2 * EARTH_RADIUS * math.sin(seen.lists.crossings[crossing, 0] / 2)


@compiled
def _find_reached(zones: Zones, longitude: Floats, latitude: Floats, found: Booleans) -> None:
    for site in range(longitude.size):
        found[site], parallel = False, EARTH_RADIUS * math.cos(latitude[site])
        for zone in zones.indices:
            view = view_of(zones.outlines, zone, longitude[site], latitude[site], parallel, zones.reach, 1.0)
            if gaps_to(zones.outlines.bounds, zone, view)[0] <= view.outer**2:
                found[site] = True
                break
