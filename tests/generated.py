"""Seeded one-zone models that are hard to integrate, with sites in, on and around each."""

from dataclasses import dataclass

import numpy as np
import shapely

from tests import reference

LEVELS = {"PGA": np.geomspace(0.005, 3, 40), "intensity": np.linspace(3, 12, 37)}
RELATIONS = {
    "north-china-1991": reference.north_china,
    "sadigh-1997": reference.sadigh,
    "yu-2013-tibet": reference.yu_tibet,
}


def star(random, corners, radius, roughness):
    turns = (np.arange(corners) + random.uniform(0, 0.8, corners)) * 2 * np.pi / corners
    radii = radius * random.uniform(1 - roughness, 1, corners)
    return np.column_stack([radii * np.sin(turns), radii * np.cos(turns)])


def strip(random, length, width):
    turn = random.uniform(0, np.pi)
    rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    return np.array([[-length, -width], [length, -width], [length, width], [-length, width]]) / 2 @ rotation


# Rings in km east and north of the centre, the first outside and the others holes.
SHAPES = {
    "3 km": lambda random: [star(random, 5, 1.5, 0.2)],
    "10 km": lambda random: [star(random, 5, 5, 0.2)],
    "30 km": lambda random: [star(random, 6, 15, 0.3)],
    "80 km": lambda random: [star(random, 6, 40, 0.3)],
    "1000 km": lambda random: [star(random, 5, 550, 0.2)],
    "concave": lambda random: [star(random, 14, 120, 0.85)],
    "holed": lambda random: [star(random, 8, 200, 0.2), star(random, 5, 80, 0.4)],
    "sliver": lambda random: [strip(random, 250, 2)],
    "graben": lambda random: [strip(random, 200, 30)],
    "jagged": lambda random: [star(random, 600, 100, 0.1)],
}
PLACES = {"China": (112, 37), "60 N": (20, 60), "date line": (179.99, -42), "equator": (-65, 0), "78 N": (15, 78)}


@dataclass
class Case:
    polygon: shapely.Polygon
    sites: list
    belt: dict
    zone: dict
    attenuation: str
    truncation: float
    max_distance: float

    @property
    def measures(self):
        return list(LEVELS) if self.attenuation == "north-china-1991" else ["PGA"]

    def job(self):
        wrapped = shapely.transform(self.polygon, lambda points: (points + 180) % 360 - 180)
        return {
            "sites": {"file": [{"lon": (lon + 180) % 360 - 180, "lat": lat} for lon, lat in self.sites]},
            "hazard": {
                "poes": [0.1, 0.02],
                "truncation": self.truncation,
                "max_distance": self.max_distance,
                "levels": {measure: LEVELS[measure] for measure in self.measures},
            },
            "sources": {
                "zoning": {
                    "type": "zones",
                    "belts": [self.belt],
                    "zones": {"type": "Feature", "properties": self.zone, "geometry": wrapped},
                    "magnitude_step": 0.5,
                    "attenuation": self.attenuation,
                }
            },
        }

    def expected(self, measure, fineness=0.03):
        edges = np.arange(self.belt["mmin"], self.belt["mmax"] + 0.1, 0.5)
        weight = self.zone.get("weight2", 0)
        orientations = [(self.zone["azimuth"], 1 - weight)] + ([(self.zone["azimuth2"], weight)] if weight else [])
        zone = reference.Zone(
            self.polygon, reference.gutenberg_richter(self.belt["b"], self.belt["rate"], edges), orientations
        )
        relation = RELATIONS[self.attenuation]
        settings = (measure, LEVELS[measure], relation, self.truncation, self.max_distance, fineness)
        return np.array([reference.hazard_curve([zone], *site, *settings) for site in self.sites])


def generate(shape, place, seed, attenuation="north-china-1991", truncation=3, max_distance=300):
    random = np.random.default_rng([seed, list(SHAPES).index(shape), list(PLACES).index(place)])
    lon, lat = PLACES[place]
    rings = [
        np.column_stack(reference.destination(lon, lat, np.arctan2(*ring.T), np.hypot(*ring.T)))
        for ring in SHAPES[shape](random)
    ]
    polygon = shapely.Polygon(rings[0], rings[1:])
    sites = [(lon, lat), tuple(rings[0][0])]
    # Outwards from corners; from the last two sites max_distance cuts the zone, at the very last barely.
    for distance in (
        *(random.uniform([0.01, 0.1, 0.3, 0.6], [0.1, 0.3, 0.6, 0.95]) * max_distance),
        max_distance - 1.2,
    ):
        corner = rings[0][random.integers(len(rings[0]))]
        _, inwards = reference.distance_and_bearing(*corner, lon, lat)
        sites.append(reference.destination(*corner, inwards + np.pi, distance))
    mmax = random.choice([6, 6.5, 7.5, 8.5])
    belt = {"belt": "B", "b": random.uniform(0.6, 1), "rate": 10 ** random.uniform(-0.5, 1), "mmin": 4, "mmax": mmax}
    zone = {"id": "Z", "belt": "B", "mmax": mmax, "azimuth": random.uniform(0, 180)}
    if random.random() < 0.3:
        zone |= {"azimuth2": random.uniform(0, 180), "weight2": 0.3}
    return Case(polygon, sites, belt, zone, attenuation, truncation, max_distance)
