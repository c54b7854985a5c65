"""Every place of a belt's earthquakes as one site sees it: the points that disaggregation sums over."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dhazard.arrays import Floats, Integers
from dhazard.attenuation.relations import point_scenario
from dhazard.attenuation.soils import Soils
from dhazard.integration.faults.ruptures import FaultRuptures
from dhazard.integration.responses import every_direction
from dhazard.integration.zones.passes import Pass, finite_passes
from dhazard.kernels import resolution
from dhazard.kernels.areas.footprint import Footprint
from dhazard.kernels.areas.outreach import Outreach
from dhazard.kernels.areas.quadrature import quadrature_points
from dhazard.kernels.areas.triangles import Fineness
from dhazard.kernels.polar import EVERY_DIRECTION, PolarGrid
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.ruptures.rupture_path import places_around, rupture_paths
from dhazard.kernels.sphere import bearing, great_circle_distance, positions_of, unit_vectors
from dhazard.sources.seismicity import Seismicity, reach_of


class Places(NamedTuple):
    """Under a relation of epicentral distance."""

    rates: Floats
    """(group, magnitude) earthquakes a year."""
    zone_of_group: Integers
    group: Integers
    weight: Floats
    distance: Floats
    sine: Floats
    """Of the angle from the long axis."""
    direction: Floats
    """Degrees clockwise from north, from the site."""


class Earthquakes(NamedTuple):
    """Under any other relation. All fields broadcast together."""

    scenario: dict[str, Any]
    rate: Floats
    zone: Any
    magnitude: Any
    """The index of its bin."""
    direction: Any


class Site(NamedTuple):
    longitude: float
    latitude: float
    soils: Soils


def places_of(belt: Seismicity, site: Site, max_distance: float, sharpness: float) -> Iterator[Places]:
    if isinstance(belt.footprint, FaultSurface):
        yield _at_centres(belt, belt.footprint, site.longitude, site.latitude, max_distance, sharpness)
        return
    zone, weight, distance, direction, to_site = _points(
        belt, _whole(belt, max_distance, sharpness), site, max_distance
    )
    orientations = [(np.zeros(zone.size), weight)]
    if belt.is_directed:
        sines, second = np.abs(np.sin(to_site[:, None] - np.radians(belt.azimuths[zone]))), belt.second_weights[zone]
        orientations = [(sines[:, 0], weight * (1 - second)), (sines[:, 1], weight * second)]
    elif belt.relation.elliptical:
        orientations = [(np.full(zone.size, sine), weight / EVERY_DIRECTION.size) for sine in EVERY_DIRECTION]
    for sine, own in (each for each in orientations if each[1].any()):
        yield Places(belt.shares * belt.rates, np.arange(len(belt.zones)), zone, own, distance, sine, direction)


def earthquakes_of(
    belt: Seismicity, site: Site, max_distance: float, truncation: float, finer: float
) -> Iterator[Earthquakes]:
    """With at least `finer` times the ordinary sharpness."""
    if isinstance(belt.footprint, FaultSurface):
        yield from _on_surface(belt, belt.footprint, site, max_distance, truncation, finer)
    elif belt.is_finite:
        for one_pass, outreach in _passes(belt, max_distance, truncation, finer):
            yield from _as_rectangles(belt, one_pass, outreach, site, max_distance)
    else:
        sharpness = max(resolution.sharpness(belt.relation.steepness, truncation), finer)
        zone, weight, distance, direction, _ = _points(belt, _whole(belt, max_distance, sharpness), site, max_distance)
        for (index, magnitude), depth in product(enumerate(belt.magnitudes), belt.depths):
            scenario = point_scenario(belt.relation.own_magnitude(magnitude), distance, depth) | dict(site.soils)
            rate = weight * belt.shares[zone, index] * belt.rates[index] / len(belt.depths)
            yield Earthquakes(scenario, rate, zone, index, direction)


@lru_cache(64)
def _passes(
    belt: Seismicity, max_distance: float, truncation: float, finer: float
) -> list[tuple[Pass, Outreach | None]]:
    return [
        (each, each.outreach(belt, max_distance, finer))
        for each in finite_passes(belt, max_distance, truncation, finer)
    ]


def _whole(belt: Seismicity, max_distance: float, sharpness: float) -> Pass:
    """All zones and magnitudes of a belt of points."""
    zones = tuple(np.flatnonzero(belt.shares.any(axis=1)).tolist())
    return Pass(zones, range(belt.rates.size), PolarGrid(max_distance, 2, 2), resolution.patch_fineness(sharpness))


def _points(
    belt: Seismicity, one_pass: Pass, site: Site, reach: float, outreach: Outreach | None = None
) -> tuple[Integers, Floats, Floats, Floats, Floats]:
    """Each one's zone, weight, km, degrees from the site, and radians to the site."""
    assert isinstance(belt.footprint, Footprint) and isinstance(one_pass.fineness, Fineness)
    zones, where = np.array(one_pass.zones, np.intp), (site.longitude, site.latitude)
    at, x, y, weight = quadrature_points(
        belt.footprint,
        zones,
        one_pass.importance(belt),
        one_pass.azimuths(belt),
        one_pass.fineness,
        outreach,
        reach,
        *where,
    )
    return (
        zones[at],
        weight,
        great_circle_distance(*where, x, y),
        bearing(*where, x, y),
        np.radians(bearing(x, y, *where)),
    )


def _as_rectangles(
    belt: Seismicity, one_pass: Pass, outreach: Outreach | None, site: Site, max_distance: float
) -> Iterator[Earthquakes]:
    family = one_pass.family
    assert family and outreach and isinstance(one_pass.grid, PolarGrid)
    reach = outreach.outer + float(np.hypot(*outreach.ridges.T).max())
    zone, weight, distance, direction, to_site = _points(belt, one_pass, site, reach, outreach)
    if family.strikes:
        angles, parts = to_site[:, None] - np.radians(family.strikes), np.array(family.weights)
    else:
        angles, second = to_site[:, None] - np.radians(belt.azimuths[zone]), belt.second_weights[zone]
        parts = family.weights[0] * np.column_stack([1 - second, second][: 2 if second.any() else 1])
    ahead, right = (each(angles[:, : parts.shape[-1]]) for each in (np.cos, np.sin))
    for index in one_pass.bins:
        rates = weight * belt.shares[zone, index] * belt.rates[index] * (distance <= family.ruptures.farthest_epicentre)
        rectangles, own = list(family.ruptures.rectangles(belt.magnitudes[index])), np.flatnonzero(rates)
        turns = ahead[own], right[own], np.broadcast_to(parts, ahead.shape)[own]
        if one_pass.grid.angles == 2:
            *around, shares = every_direction([each for each, _ in rectangles])
            turns = around[0], around[1], family.weights[0] * shares
        for rectangle, share in rectangles if own.size else ():
            scenario = rectangle.scenario(distance[own, None], *turns[:2])
            rate = (
                share
                * rates[own, None]
                * turns[2]
                * (scenario["rrup"] <= reach_of(belt.reaches, belt.magnitudes[index], max_distance))
            )
            scenario |= {"magnitude": belt.relation.own_magnitude(belt.magnitudes[index]), **site.soils}
            scenario = {name: np.asarray(each, np.float32) for name, each in scenario.items()}
            yield Earthquakes(scenario, rate, zone[own, None], index, direction[own, None])


def _on_surface(
    belt: Seismicity, surface: FaultSurface, site: Site, max_distance: float, truncation: float, finer: float
) -> Iterator[Earthquakes]:
    """All count as in the direction of the nearest point of the trace."""
    vector = unit_vectors(np.array([site.longitude]), np.array([site.latitude]))
    start, step = surface.ends[:, 0], surface.ends[:, 1] - surface.ends[:, 0]
    feet = start + step * np.clip(((vector - start) * step).sum(axis=1) / (step**2).sum(axis=1), 0, 1)[:, None]
    towards = bearing(
        site.longitude, site.latitude, *positions_of(feet[[np.linalg.norm(feet - vector, axis=1).argmin()]])
    )
    apertures = np.minimum(
        resolution.floating_apertures(belt.relation.steepness, truncation, belt.magnitudes), 0.3 / finer**3
    )
    reaches = reach_of(belt.reaches, belt.magnitudes, max_distance)
    ruptures = FaultRuptures(surface, belt.magnitudes, reaches, apertures, (belt.relation,))
    for runs, weights, scenario in ruptures.batches(vector, site.soils):
        bins = runs.repeated(runs.magnitude)
        scenario["magnitude"] = ruptures.magnitudes_for(belt.relation)[bins]
        yield Earthquakes(scenario, weights * belt.rates[bins], 0, bins, towards)


def _at_centres(
    belt: Seismicity, surface: FaultSurface, longitude: float, latitude: float, reach: float, sharpness: float
) -> Places:
    """Each magnitude has its own centres of ruptures. Distances and directions are to those."""
    site = unit_vectors(np.array([longitude]), np.array([latitude]))[0]
    _, apertures = resolution.centre_resolution(reach, sharpness, belt.magnitudes, belt.relation.elliptical)
    paths = rupture_paths(surface, tuple(belt.magnitudes), float(belt.azimuths[0, 0]), tuple(apertures.tolist()))
    centres, weights, sines = zip(*(places_around(path, site, reach) for path in paths), strict=True)
    x, y = positions_of(np.concatenate(centres))
    return Places(
        np.diag(belt.rates),
        np.zeros(belt.rates.size, int),
        np.repeat(np.arange(belt.rates.size), [each.size for each in weights]),
        np.concatenate(weights),
        great_circle_distance(longitude, latitude, x, y),
        np.concatenate(sines),
        bearing(longitude, latitude, x, y),
    )
