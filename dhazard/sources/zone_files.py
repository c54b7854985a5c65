"""Read and check a source of `type = "zones"`: its belts, zones and shares."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
import shapely
from pydantic import BeforeValidator, Field
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Booleans, Floats
from dhazard.attenuation.coefficients import load_relation
from dhazard.attenuation.relations import Relation
from dhazard.catalog.magnitudes import GutenbergRichter, tidy
from dhazard.findings import InputError, suggestion
from dhazard.readers.documents import Inputs
from dhazard.readers.settings import Reference, listed
from dhazard.readers.shapes import read_shapes
from dhazard.readers.tables import Table, read_table
from dhazard.sources.outlines import cut_out, footprint_of
from dhazard.sources.seismicity import Belt, SourceSettings
from dhazard.sources.shares import ClassShares, read_shares
from dhazard.sources.zones import ZonedBelt

_SMALLEST_AREA = 1e-12
"""Square degrees: about a hundredth of a square metre."""


@dataclass
class _Belts:
    table: Table
    names: list[str]
    laws: list[GutenbergRichter]
    relations: list[Relation | None]


@dataclass
class _Zones:
    table: Table
    names: list[str]
    belts: list[str]
    outlines: list[BaseGeometry]
    mmax: Floats
    azimuths: Floats
    second_weights: Floats
    has_second: Booleans


class ZoneSettings(SourceSettings):
    belts: Reference
    zones: Reference
    shares: Reference = None
    background: Annotated[list[str], BeforeValidator(listed)] = Field([])
    azimuth_from: Literal["north", "east"] = "north"

    def load(self, name: str, inputs: Inputs, place: str) -> list[Belt]:
        findings = inputs.findings
        belts = zones = shares = None
        with findings.collecting():
            belts = self._read_belts(inputs, place)
        with findings.collecting():
            zones = self._read_zones(inputs, place)
        faults_before_shares = len(findings.faults)
        shares_name = place
        with findings.collecting():
            document = None if self.shares is None else inputs.open(self.shares, f"{place}.shares")
            if zones and document:
                shares, shares_name = read_shares(document, zones.names, findings), document.name
        if len(findings.faults) > faults_before_shares:
            shares = None  # Sums over a faulty table would only repeat its faults.
        if not (belts and zones):
            return []
        for row, belt in enumerate(zones.belts):
            if belt and belt not in belts.names:
                zones.table.fault(row, f"{belts.table.name} has no belt '{belt}'. {suggestion(belt, belts.names)}")
        shares = shares or ClassShares.by_area(len(zones.names))
        assembled = (self._assemble(row, belts, zones, shares, shares_name) for row in range(len(belts.names)))
        return [belt for belt in assembled if belt]

    def _read_belts(self, inputs: Inputs, place: str) -> _Belts:
        common = None
        with inputs.findings.collecting():
            if self.attenuation is not None:
                common = load_relation(self.attenuation, inputs, f"{place}.attenuation")
        document = inputs.open(self.belts, f"{place}.belts")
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
        if self.attenuation is None and "" in own:
            inputs.findings.fault(
                f"{place}.attenuation", "this key is missing. Name a relation here, or for each belt."
            )
        laws = [GutenbergRichter(*row) for row in np.column_stack([b, rates, mmin, mmax]).tolist()]
        return _Belts(table, names, laws, [relations[name] for name in own])

    def _read_zones(self, inputs: Inputs, place: str) -> _Zones:
        table, outlines = read_shapes(inputs.open(self.zones, f"{place}.zones"), inputs.findings)
        required = ["id", "belt", "mmax", "azimuth"]
        table.warn_of_misspelling([*required, "azimuth2", "weight2"])
        if absent := [column for column in required if column not in table]:
            raise InputError(f"{table.name}: no feature has {', '.join(absent)}. Give each zone {', '.join(required)}.")
        names = table.identifiers("id")
        first, second = (
            table.numbers("azimuth", -360, 360),
            table.numbers("azimuth2", -360, 360, default=np.nan),
        )
        weights = table.numbers("weight2", 0, 1, default=0, mend="Give a fraction, not a percentage.")
        pairs = zip(table.texts("azimuth2", required=False), table.texts("weight2", required=False), strict=True)
        for row, (azimuth, weight) in enumerate(pairs):
            if azimuth and not weight:
                table.fault(row, "azimuth2 has no weight2. Give one: 0.5 for conjugate faults, 0.3 for a lesser set.")
            elif weights[row] > 0 and not azimuth:
                table.fault(row, "weight2 has no azimuth2. Give the second direction, or remove the weight.")
        azimuths = np.column_stack([first, np.where(np.isnan(second), first, second)])

        self._cut_backgrounds(table, names, outlines, place)
        for row, outline in enumerate(outlines):
            if 0 < outline.area < _SMALLEST_AREA:
                table.fault(row, "the zone has next to no area. Draw it at least a metre across.")
                outlines[row] = shapely.Polygon()
        return _Zones(
            table,
            names,
            table.texts("belt"),
            outlines,
            tidy(table.numbers("mmax", 0, 10)),
            azimuths if self.azimuth_from == "north" else 90 - azimuths,
            weights,
            ~np.isnan(second),
        )

    def _cut_backgrounds(self, table: Table, names: list[str], outlines: list[BaseGeometry], place: str) -> None:
        """Each background zone keeps only what the ordinary zones, and the backgrounds listed before it, leave."""
        taken = [each for name, each in zip(names, outlines, strict=True) if each and name not in self.background]
        for name in dict.fromkeys(self.background):
            if name not in names:
                table.findings.fault(f"{place}.background", f"there is no zone '{name}'. {suggestion(name, names)}")
            elif outline := outlines[row := names.index(name)]:
                outlines[row] = cut_out(outline, taken)
                taken.append(outline)
                if outlines[row].is_empty:
                    table.fault(row, "the other zones cover this background zone. Enlarge it, or remove it.")

    def _assemble(
        self, row: int, belts: _Belts, zones: _Zones, shares: ClassShares, shares_name: str
    ) -> ZonedBelt | None:
        """Check one belt against its zones. None if faults in either, already reported, prevent that."""
        name, law, relation = belts.names[row], belts.laws[row], belts.relations[row]
        members = [index for index, belt in enumerate(zones.belts) if belt == name]
        if not members:
            belts.table.fault(row, f"{zones.table.name} has no zone of belt '{name}'. Add one, or remove the belt.")
            return None
        names, zone_mmax = [zones.names[index] for index in members], zones.mmax[members]
        if not law.mmin < law.mmax or np.isnan(zone_mmax).any():
            return None
        for index, mmax in zip(members, zone_mmax, strict=True):
            if mmax > law.mmax:
                zones.table.warn(index, f"mmax {mmax:g} is above that of belt '{name}', so {law.mmax:g} holds.")
            elif mmax <= law.mmin:
                zones.table.warn(index, f"mmax {mmax:g} is not above the belt's mmin, so the zone is inactive.")
        class_shares = shares.of_zones(members)
        class_shares.check(law, names, zone_mmax, f"{shares_name}, belt '{name}'", belts.table.findings)
        if zone_mmax.max() < law.mmax:
            belts.table.fault(
                row,
                f"no zone of belt '{name}' can take magnitudes {zone_mmax.max():g} to {law.mmax:g}. "
                "Lower the belt's mmax, or raise a zone's.",
            )
            return None
        outlines = [zones.outlines[index] for index in members]
        if relation is None or not all(outlines):
            return None
        belt = ZonedBelt(
            name, law, self.magnitude_step, names, *footprint_of(outlines), zone_mmax, class_shares,
            zones.azimuths[members], zones.second_weights[members], zones.has_second[members],
            relation, tuple(self.depth),
        )  # fmt: skip
        seismicity = belt.seismicity()
        if (orphans := np.flatnonzero(np.isnan(seismicity.shares[0]))).size:
            belts.table.findings.fault(
                f"{shares_name}, belt '{name}'",
                f"no zone that reaches magnitude {seismicity.edges[orphans[0] + 1]:g} has a share of it. "
                "Give one a share, or raise the mmax of one that has.",
            )
        return belt
