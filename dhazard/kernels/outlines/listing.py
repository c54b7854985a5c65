"""List the steps along the outlines of all zones that a site can reach."""

import math
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Booleans, Floats, Integers
from dhazard.kernels.compiling import called, compiled, inlined
from dhazard.kernels.outlines.chains import Outlines
from dhazard.kernels.outlines.edges import EDGE_ROWS, from_origin, gaps_to, list_edges, view_of
from dhazard.kernels.outlines.steps import CLIP_ROWS, STEP_ROWS, Lists, clip_edges, list_steps
from dhazard.kernels.sphere import EARTH_RADIUS
from dhazard.kernels.trigonometry import angle_of, single
from dhazard.kernels.vectors import LANES, aligned, signed, unsigned, use_widest_vectors

FIRST_CAPACITY = 61 * LANES
"""Steps. Not a power of two, which would make the rows of a list compete for the same cache lines."""


class Seen(NamedTuple):
    """The zones within reach of one site. The first entry stands for none."""

    lists: Lists
    zones: Integers
    """For each: its index, and where its steps and its crossings end."""
    middles: Floats
    """For each: about the angle of its middle, from which angles are counted so as to stay small."""
    cuts: Floats
    """For each: as the row CUT of its steps. The cut points away from the zone."""
    edges: Floats
    clips: Floats
    stack: Integers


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
        lists, zones = (
            Lists(aligned((STEP_ROWS, steps)), np.empty((steps, 2)), np.zeros(2, np.intp)),
            len(self.indices) + 1,
        )
        edges, clips, stack = aligned((EDGE_ROWS, steps)), aligned((CLIP_ROWS, steps)), np.empty(64, np.intp)
        return Seen(lists, np.zeros((zones + 1, 3), np.intp), aligned((zones,)), aligned((zones,)), edges, clips, stack)


@called
def list_site(zones: Zones, longitude: float, latitude: float, seen: Seen) -> int:
    """List the steps and crossings of all zones in reach. Return the number of those zones, or -1 for lack of room."""
    use_widest_vectors()
    outlines, lists, view, count, edges = zones.outlines, seen.lists, view_of(latitude, zones.reach), 0, signed(0)
    for index in range(unsigned(zones.indices.size)):
        zone, bounds = unsigned(zones.indices[index]), outlines.bounds
        own = from_origin(outlines, zone, longitude)
        seen.zones[unsigned(count + 1), 0] = index
        count += gaps_to(bounds, zone, own, view)[0] <= view.outer**2
    for turn in range(unsigned(1), unsigned(count + 1)):
        index = unsigned(seen.zones[turn, 0])
        zone, bounds = unsigned(zones.indices[index]), outlines.bounds
        own = from_origin(outlines, zone, longitude)
        edges = list_edges(outlines, zone, own, zones.apertures[index], view, seen.stack, seen.edges, edges)
        east, north = (bounds[zone, 0] + bounds[zone, 2]) / 2 - own, (bounds[zone, 1] + bounds[zone, 3]) / 2 - latitude
        angle = angle_of(single(abs(east) * view.parallel), single(abs(north) * EARTH_RADIUS))
        seen.zones[turn, 1], seen.cuts[turn] = edges, math.copysign(1.0, north)
        seen.middles[turn] = math.copysign(angle, east * seen.cuts[turn])
    if edges > seen.edges.shape[1]:
        return -1
    clip_edges(seen.edges, edges, view, seen.clips)
    first = lists.counts[0] = lists.counts[1] = signed(0)
    for turn in range(unsigned(1), unsigned(count + 1)):
        list_steps(seen.edges, seen.clips, first, seen.zones[turn, 1], seen.cuts[turn], view, lists)
        first, seen.zones[turn, 1], seen.zones[turn, 2] = seen.zones[turn, 1], lists.counts[0], lists.counts[1]
    return count if max(lists.counts[0] + 2, lists.counts[1]) <= lists.steps.shape[1] else -1


@inlined
def chord_to_crossing(seen: Seen, crossing: int) -> float:
    return 2 * EARTH_RADIUS * math.sin(seen.lists.crossings[crossing, 0] / 2)


@compiled
def _find_reached(zones: Zones, longitude: Floats, latitude: Floats, found: Booleans) -> None:
    for site in range(longitude.size):
        found[site], view = False, view_of(latitude[site], zones.reach)
        for zone in zones.indices:
            own = from_origin(zones.outlines, zone, longitude[site])
            if gaps_to(zones.outlines.bounds, zone, own, view)[0] <= view.outer**2:
                found[site] = True
                break
