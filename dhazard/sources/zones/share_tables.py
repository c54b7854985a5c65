"""Read tables that have a row for each zone: of shares, or of factors."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dhazard.catalog.magnitudes import tidy
from dhazard.findings import Findings, InputError, suggestion
from dhazard.readers.documents import Document
from dhazard.readers.rows import read_rows
from dhazard.readers.tables import Table, table_of
from dhazard.sources.zones.shares import SUM_TOLERANCE, ClassShares

_ZONE_KEYS = ("zone", "id")
_CLASS = re.compile(r"(?:m[sw]?)?(\d+(?:[.,]\d*)?)[-~至到](\d+(?:[.,]\d*)?)")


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
