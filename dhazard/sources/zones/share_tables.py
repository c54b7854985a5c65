"""Read tables that have a row for each zone: of shares, or of factors."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from dhazard.diagnostics import Diagnostics, suggestion
from dhazard.readers.columns.vocabulary import plain
from dhazard.readers.documents import Document
from dhazard.readers.numbers import parse_number
from dhazard.readers.rows import read_rows
from dhazard.readers.tables import Table, respelt, table_of_rows
from dhazard.sources.zones.classes import class_text, close_gaps, parse_class
from dhazard.sources.zones.columns import SHARES
from dhazard.sources.zones.files import ZoneTable
from dhazard.sources.zones.shares import SUM_TOLERANCE, ClassShares


def read_shares(document: Document, zones: ZoneTable, diagnostics: Diagnostics) -> ClassShares:
    """Read a table with a row for each of `zones` and a column for each class, such as 6.0-6.5."""
    table = read_zone_table(
        document,
        diagnostics,
        lambda headers: ["a magnitude class such as 6.0-6.5"] * (not any(map(parse_class, headers))),
    )
    found = sorted((edges, index) for index in table.unclaimed if (edges := parse_class(table.use.headers[index])))
    for header in (table.use.headers[index] for index in table.unclaimed):
        if re.search(r"\d", header) and not parse_class(header) and not re.search(r"km|^column ", header):
            fix = f"Write it as in 6.0-6.5 or ≥7.5, or add {document.columns.example('ignore', header)}."
            diagnostics.error(table.name, f"column '{header}' is not a magnitude class. {fix}")
    headers, classes = (
        [table.use.headers[index] for _, index in found],
        np.reshape([each for each, _ in found], (-1, 2)),
    )
    for header in (header for header, (low, high) in zip(headers, classes, strict=True) if low >= high):
        diagnostics.error(table.name, f"class {header} is empty. Write the lower magnitude first.")
    for first, second in pairwise(range(len(found))):
        if classes[first, 1] > classes[second, 0]:
            message = f"classes {headers[first]} and {headers[second]} overlap. Start one where the other ends."
            diagnostics.error(table.name, message)
    classes = close_gaps(classes, table.name, diagnostics) if found else classes

    given = np.full((table.size + 1, len(found)), np.nan)
    for column, ((_, index), own) in enumerate(zip(found, classes, strict=True)):
        name = table.claim(index, f"the share of M {class_text(own.tolist())}")
        given[:-1, column] = table.numbers(
            name, 0, 1 + SUM_TOLERANCE, default=np.nan, fix="Give fractions, not percentages.", parse=_parse_share
        )
    rows = zone_rows(table, zones)
    for zone in (zone for zone, row in zip(zones.ids, rows, strict=True) if zone and row < 0):
        diagnostics.error(table.name, f"zone '{zone}' is missing. Add a row for it.")
    return ClassShares(classes, given[rows], np.full(given[rows].shape, "shares table", object))


def _parse_share(text: str, decimal_comma: bool) -> float:
    """Reports print a dash where a zone has no share."""
    return 0 if plain(text) in ("-", "--", "/") else parse_number(text, decimal_comma)


def read_zone_table(
    document: Document, diagnostics: Diagnostics, also_lacking: Callable[[list[str]], list[str]] = lambda _: []
) -> Table:
    """A table with a row for each zone."""
    return table_of_rows(document, read_rows(document, SHARES, also_lacking), SHARES, diagnostics)


def zone_rows(table: Table, zones: ZoneTable) -> list[int]:
    """Each zone's row; -1 if it has none. Of the table's ids and names, the column that fits the zones best decides."""
    found = {
        column: [zones.id_of(label) for label in respelt(table.columns[column], zones.ids)]
        for column in ("zone", "id", "name", "number")
        if column in table
    }
    best = max(found, key=lambda column: len(set(found[column]) & set(zones.ids)))
    table.identifiers(best)
    row_of_zone = {zone: row for row, zone in enumerate(found[best])}
    for zone in sorted(row_of_zone.keys() - {"", *zones.ids}, key=row_of_zone.__getitem__):
        table.error(row_of_zone[zone], f"there is no zone '{zone}'. {suggestion(zone, zones.ids)}")
    for column in found.keys() - {best, "number"}:
        labels = table.texts(column, required=False)
        for row, (zone, other) in enumerate(zip(found[best], found[column], strict=True)):
            if zone != other and {zone, other} <= set(zones.ids):
                table.warn(row, f"this row is used for zone '{zone}', but '{labels[row]}' is another zone. Check both.")
    return [row_of_zone.get(zone, -1) for zone in zones.ids]
