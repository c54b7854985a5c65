"""Group earthquakes into clusters by windows in distance and time."""

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.kernels.compiling import compiled
from dhazard.kernels.sphere import EARTH_RADIUS, unit_vectors

_STRIP = 0.25
"""Degrees of latitude. Events are sorted by strip, then time, so that a window is a few short runs of them."""


def find_clusters(
    day: Floats, longitude: Floats, latitude: Floats, magnitude: Floats, distance: Floats, before: Floats, after: Floats
) -> Integers:
    """The index of each event's main shock, which for a main shock is its own.

    Events take turns from the largest down, and the earlier of two equals first. One that is in no cluster yet
    takes all others that are in none, within its `distance` (km) and its days `before` and `after`.
    """
    strip = ((latitude + 90) // _STRIP).astype(np.intp)
    order = np.lexsort((day, strip))
    starts = np.searchsorted(strip[order], np.arange(round(180 / _STRIP) + 2))
    angle = distance[order] / EARTH_RADIUS
    strips = (latitude[order, None] + 90 + np.degrees(angle)[:, None] * [-1, 1]) // _STRIP
    main = _assign(
        np.lexsort((day[order], -magnitude[order])),
        day[order],
        unit_vectors(longitude[order], latitude[order]),
        np.column_stack([(day - before)[order], (day + after)[order], (2 * np.sin(angle / 2)) ** 2]),
        np.clip(strips, 0, starts.size - 2).astype(np.intp),
        starts,
    )
    result = np.empty_like(main)
    result[order] = order[main]
    return result


@compiled
def _assign(
    turns: Integers, day: Floats, place: Floats, windows: Floats, strips: Integers, starts: Integers
) -> Integers:
    main = np.full(day.size, -1)
    for event in turns:
        if main[event] >= 0:
            continue
        main[event] = event
        earliest, latest, squared_chord = windows[event, 0], windows[event, 1], windows[event, 2]
        for strip in range(strips[event, 0], strips[event, 1] + 1):
            other, high = starts[strip], starts[strip + 1]
            while other < high:
                middle = (other + high) // 2
                other, high = (middle + 1, high) if day[middle] < earliest else (other, middle)
            while other < starts[strip + 1] and day[other] <= latest:
                gap = 0.0
                for axis in range(3):
                    gap += (place[other, axis] - place[event, axis]) ** 2
                if gap <= squared_chord and main[other] < 0:
                    main[other] = event
                other += 1
    return main
