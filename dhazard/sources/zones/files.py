"""Read and check the two files that every zoned source has: its belts and its zones."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Booleans, Floats
from dhazard.attenuation.coefficients import load_relation
from dhazard.attenuation.relations import Relation
from dhazard.catalog.magnitudes import GutenbergRichter, tidy
from dhazard.findings import InputError, suggestion
from dhazard.readers.documents import Inputs
from dhazard.readers.shapes import read_shapes
from dhazard.readers.tables import Table, read_table
from dhazard.sources.zones.outlines import PRECISION, cut_out

_SMALLEST_AREA = 1e-12
"""Square degrees: about a hundredth of a square metre."""
_NARROWEST = 10 * PRECISION
"""Degrees of area for each degree of boundary. A narrower sliver could vanish when its corners are rounded."""


@dataclass
class BeltTable:
    table: Table
    names: list[str]
    laws: list[GutenbergRichter]
    relations: list[Relation | None]


@dataclass
class ZoneTable:
    table: Table
    names: list[str]
    outlines: list[BaseGeometry]
    mmax: Floats
    azimuths: Floats
    second_weights: Floats
    has_second: Booleans


def read_belts(belts: Any, attenuation: Any, inputs: Inputs, place: str) -> BeltTable:
    common = None
    with inputs.findings.collecting():
        if attenuation is not None:
            common = load_relation(attenuation, inputs, f"{place}.attenuation")
    document = inputs.open(belts, f"{place}.belts")
    table = read_table(document, inputs.findings, ["belt", "b", "rate", "mmin", "mmax"], ["attenuation"])
    names = table.identifiers("belt")
    b = table.numbers("b", 0.01, 3, mend="Give the b of lg N = a - b M.")
    rates = table.numbers("rate", 0, mend="Give earthquakes a year, from mmin to mmax.")
    mmin, mmax = tidy(table.numbers("mmin", 0, 10)), tidy(table.numbers("mmax", 0, 10))
    for row in np.flatnonzero(mmin >= mmax).tolist():
        table.fault(row, f"mmax {mmax[row]:g} is not above mmin {mmin[row]:g}. Correct one of them.")

    relations = {"": common}
    for row, name in enumerate(own := table.texts("attenuation", required=False)):
        if name not in relations:
            relations[name] = None
            with inputs.findings.collecting():
                relations[name] = load_relation(name, inputs, table.place(row))
    if attenuation is None and "" in own:
        inputs.findings.fault(f"{place}.attenuation", "this key is missing. Name a relation here, or for each belt.")
    laws = [GutenbergRichter(*row) for row in np.column_stack([b, rates, mmin, mmax]).tolist()]
    return BeltTable(table, names, laws, [relations[name] for name in own])


def read_zones(
    zones: Any, background: list[str], azimuth_from: str, system: str | None, inputs: Inputs, place: str
) -> ZoneTable:
    table, outlines = read_shapes(inputs.open(zones, f"{place}.zones"), inputs.findings, system=system)
    required = ["id", "belt", "mmax", "azimuth"]
    table.warn_of_misspelling([*required, "azimuth2", "weight2"])
    if absent := [column for column in required if column not in table]:
        raise InputError(f"{table.name}: no feature has {', '.join(absent)}. Give each zone {', '.join(required)}.")
    names = table.identifiers("id")
    first, second = (table.numbers("azimuth", -360, 360), table.numbers("azimuth2", -360, 360, default=np.nan))
    weights = table.numbers("weight2", 0, 1, default=0, mend="Give a fraction, not a percentage.")
    pairs = zip(table.texts("azimuth2", required=False), table.texts("weight2", required=False), strict=True)
    for row, (azimuth, weight) in enumerate(pairs):
        if azimuth and not weight:
            table.fault(row, "azimuth2 has no weight2. Give one: 0.5 for conjugate faults, 0.3 for a lesser set.")
        elif weights[row] > 0 and not azimuth:
            table.fault(row, "weight2 has no azimuth2. Give the second direction, or remove the weight.")
    azimuths = np.column_stack([first, np.where(np.isnan(second), first, second)])

    _cut_backgrounds(table, names, outlines, background, place)
    for row, outline in enumerate(outlines):
        if not outline.is_empty and outline.area < max(_SMALLEST_AREA, _NARROWEST * outline.length):
            table.fault(row, "the zone has next to no area. Draw it at least a metre across.")
            outlines[row] = shapely.Polygon()
    return ZoneTable(
        table,
        names,
        outlines,
        tidy(table.numbers("mmax", 0, 10)),
        azimuths if azimuth_from == "north" else 90 - azimuths,
        weights,
        ~np.isnan(second),
    )


def _cut_backgrounds(
    table: Table, names: list[str], outlines: list[BaseGeometry], background: list[str], place: str
) -> None:
    """Each background zone keeps only what the ordinary zones, and the backgrounds listed before it, leave."""
    taken = [each for name, each in zip(names, outlines, strict=True) if each and name not in background]
    for name in dict.fromkeys(background):
        if name not in names:
            table.findings.fault(f"{place}.background", f"there is no zone '{name}'. {suggestion(name, names)}")
        elif outline := outlines[row := names.index(name)]:
            outlines[row] = cut_out(outline, taken)
            taken.append(outline)
            if outlines[row].is_empty:
                table.fault(row, "the other zones cover this background zone. Enlarge it, or remove it.")
