"""How a belt's earthquakes are shared among its zones: the spatial distribution function of Shi et al. (1991)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dhazard.arrays import Floats
from dhazard.catalog.magnitudes import GutenbergRichter, tidy
from dhazard.findings import Findings, InputError, suggestion
from dhazard.readers.documents import Document
from dhazard.readers.rows import read_rows
from dhazard.readers.tables import Table, table_of

SUM_TOLERANCE = 0.01
_ZONE_KEYS = ("zone", "id")
_CLASS = re.compile(r"(?:m[sw]?)?(\d+(?:[.,]\d*)?)[-~至到](\d+(?:[.,]\d*)?)")


@dataclass(frozen=True, eq=False)
class ClassShares:
    """Each zone's share of each magnitude class. The classes rise and do not overlap; there may be none."""

    classes: Floats
    """(class, 2) lower and upper magnitude."""
    shares: Floats
    """(zone, class); NaN where none is given."""
    reasons: NDArray[np.object_]
    """(zone, class): where each share comes from, in words."""

    @classmethod
    def by_area(cls, zones: int) -> "ClassShares":
        return cls(np.empty((0, 2)), np.empty((zones, 0)), np.empty((zones, 0), object))

    def of_zones(self, rows: Sequence[int]) -> "ClassShares":
        """The shares of one belt's zones. A class left blank for all of them is not given for this belt."""
        given = ~np.isnan(self.shares[rows]).all(axis=0)
        return ClassShares(self.classes[given], self.shares[rows][:, given], self.reasons[rows][:, given])

    def joined(self, other: "ClassShares", place: str) -> "ClassShares":
        classes = np.vstack([self.classes, other.classes])
        order = np.argsort(classes[:, 0])
        if (classes[order[1:], 0] < classes[order[:-1], 1]).any() or (classes[:, 0] >= classes[:, 1]).any():
            raise InputError(
                f"{place}: classes overlap, or do not rise. Give each magnitude to one class, here or in shares."
            )
        shares, reasons = np.hstack([self.shares, other.shares]), np.hstack([self.reasons, other.reasons])
        return ClassShares(classes[order], shares[:, order], reasons[:, order])

    def extended(self, zone_mmax: Floats, areas: Floats) -> "ClassShares":
        """In every class above its mmax, each zone gets the share that it has in its highest one.

        A zone whose largest earthquakes are in no class gets its share of them, which is by area.
        """
        carried = areas / (areas * (zone_mmax >= zone_mmax[:, None])).sum(axis=1)
        shares = self.shares.copy()
        for index, (low, high) in enumerate(self.classes):
            carried = np.where((low < zone_mmax) & (zone_mmax <= high), shares[:, index], carried)
            shares[:, index] = np.where(zone_mmax <= low, carried, shares[:, index])
        return ClassShares(self.classes, shares, self.reasons)

    def by_bin(self, edges: Floats, zone_mmax: Floats, areas: Floats) -> Floats:
        """The part (zone, bin) of each bin's rate in each zone. A bin that no zone can take is all NaN.

        Zones whose mmax reaches the bin's upper edge take it: by their shares in the class that holds the
        bin, or else by area.
        """
        weights = np.repeat(areas[:, None], edges.size - 1, axis=1)
        for (low, high), shares in zip(self.classes, np.nan_to_num(self.shares.T), strict=True):
            weights[:, (edges[:-1] >= low) & (edges[1:] <= high)] = shares[:, None]
        weights[zone_mmax[:, None] < edges[1:]] = 0
        with np.errstate(invalid="ignore"):
            return weights / weights.sum(axis=0)

    def check(
        self, law: GutenbergRichter, zones: Sequence[str], zone_mmax: Floats, place: str, findings: Findings
    ) -> None:
        """Check one belt's shares in the classes that its magnitudes reach."""
        for (low, high), shares in zip(self.classes, self.shares.T, strict=True):
            if low >= law.mmax or high <= law.mmin:
                continue
            where, reaches = f"{place}, class {low:g}-{high:g}", zone_mmax > low
            if abs(np.nansum(shares) - 1) > SUM_TOLERANCE + 1e-12:
                findings.fault(where, f"the shares sum to {np.nansum(shares):.4g}. Make them sum to 1, as fractions.")
            for zone in np.flatnonzero(reaches & np.isnan(shares)).tolist():
                findings.fault(where, f"zone '{zones[zone]}' has no share. Give one, or write 0.")
            for zone in np.flatnonzero(~reaches & (shares > 0)).tolist():
                findings.warn(
                    where,
                    f"zone '{zones[zone]}' has a share, but its mmax is {zone_mmax[zone]:g}. "
                    "The other zones take that share.",
                )


def read_shares(document: Document, zones: Sequence[str], findings: Findings) -> ClassShares:
    """Read a table with a row for each of `zones` and a column for each class, such as 6.0-6.5."""
    table = read_zone_table(document, findings)
    classes = {}
    for header in table.columns:
        if edges := parse_class(header):
            classes[header] = edges
        elif re.search(r"\d", header):
            findings.fault(table.name, f"column '{header}' is not a magnitude class. Write it as in 6.0-6.5.")
    if not classes:
        raise InputError(f"{table.name}: no column is a magnitude class. Name them as in 6.0-6.5.")
    headers = sorted(classes, key=classes.__getitem__)
    for header, (low, high) in classes.items():
        if low >= high:
            findings.fault(table.name, f"class {header} is empty. Write the lower magnitude first.")
    for first, second in pairwise(headers):
        if classes[first][1] > classes[second][0]:
            findings.fault(table.name, f"classes {first} and {second} overlap. Start one where the other ends.")
        elif classes[first][1] < classes[second][0]:
            findings.warn(
                table.name,
                f"magnitudes between the classes {first} and {second} are shared by area. "
                "If that is not meant, start one class where the other ends.",
            )

    mend = "Give fractions, not percentages."
    given = [table.numbers(header, 0, 1 + SUM_TOLERANCE, default=np.nan, mend=mend) for header in headers]
    rows = zone_rows(table, zones)
    for zone in (zone for zone, row in zip(zones, rows, strict=True) if zone and row < 0):
        findings.fault(table.name, f"zone '{zone}' is missing. Add a row for it.")
    shares = np.vstack([np.column_stack(given), np.full(len(headers), np.nan)])[rows]
    return ClassShares(
        np.array([classes[header] for header in headers]), shares, np.full(shares.shape, "shares table", object)
    )


def read_zone_table(document: Document, findings: Findings) -> Table:
    """A table with a row for each zone."""
    return table_of(document.name, read_rows(document, lambda keys: ["zone"] * keys.isdisjoint(_ZONE_KEYS)), findings)


def parse_class(key: str) -> list[float] | None:
    """The edges of a class written as in 6.0-6.5."""
    match = _CLASS.fullmatch(key)
    return tidy([float(edge.replace(",", ".")) for edge in match.groups()]).tolist() if match else None


def zone_rows(table: Table, zones: Sequence[str]) -> list[int]:
    """Each zone's row in a table with a column of zones; -1 if it has none."""
    table.identifiers(column := next(key for key in _ZONE_KEYS if key in table))
    row_of_zone = {zone: row for row, zone in enumerate(table.references(column, zones))}
    for zone in sorted(row_of_zone.keys() - {"", *zones}, key=row_of_zone.__getitem__):
        table.fault(row_of_zone[zone], f"there is no zone '{zone}'. {suggestion(zone, zones)}")
    return [row_of_zone.get(zone, -1) for zone in zones]
