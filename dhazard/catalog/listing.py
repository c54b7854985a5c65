"""From one file's table to its events. Every row becomes one, or is reported with the reason why not."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dhazard.arrays import Floats
from dhazard.catalog.columns import MAGNITUDE_COLUMNS
from dhazard.catalog.event_types import event_types
from dhazard.catalog.events import Catalog
from dhazard.catalog.formats import catalog_table
from dhazard.catalog.magnitudes import uneven_rounding_step
from dhazard.catalog.scales import UNSTATED, scale_name
from dhazard.diagnostics import Diagnostics, InputError
from dhazard.readers.columns.vocabulary import plain
from dhazard.readers.dates import read_times
from dhazard.readers.documents import Document
from dhazard.readers.numbers import is_blank, parse_estimate, parse_number
from dhazard.readers.tables import Table

_TYPED_MAGNITUDE = re.compile(r"(M[A-Za-z]{0,2})\s*=?\s*(.+)|(.+?)\s*(M[A-Za-z]{0,2})", re.IGNORECASE)
_SCALE_IN_HEADER = re.compile(r"(?<![a-z])M[wsbld][a-z0-9]{0,2}(?![a-z])", re.IGNORECASE)
_DEPTHS = (-10, 800)
_NO_DEPTH = (-1, -9, -99, -99.9, -999, -9999, 999, 9999)


@dataclass(frozen=True, eq=False)
class Listing:
    """The events of one file, be they earthquakes or not."""

    name: str
    events: Catalog
    kinds: NDArray[np.object_]
    """As `event_types` gives them."""
    describe: Callable[[int], str]
    """Where an event stands in the file."""


def list_events(document: Document, diagnostics: Diagnostics) -> Listing:
    reasons = Diagnostics(most_errors=np.inf)
    table = catalog_table(document, reasons)
    kinds = np.array(event_types(table), object)
    time, (longitude, latitude), (magnitude, types) = read_times(table), table.positions(), _magnitudes(table)
    usable = ~np.isnat(time) & np.isfinite(longitude + latitude + magnitude)
    if (np.abs([parse_number(cell) for cell in table.texts("lat", required=False)[:1000]]) > 90).mean() > 0.2:
        raise InputError(
            f"{document.name}: many latitudes are beyond 90. Check that lon and lat are not swapped or projected."
        )
    rounding = np.array([parse_number(cell, True) for cell in table.texts("magnitude_rounding", required=False)])
    if "magnitude_rounding" not in table:
        rounding[:] = uneven_rounding_step(magnitude[usable])
    places = np.array(table.texts("place", required=False), object)
    events = Catalog(time, longitude, latitude, magnitude, _depths(table), types, places, rounding=rounding)
    diagnostics.adopt(reasons)

    first_reasons: dict[str, str] = {}
    for error in reasons.errors:
        first_reasons.setdefault(error[len(document.name) :].partition(": ")[0], error)
    if not usable.any():
        raise InputError(f"{document.name}: no row gives an event.", *list(first_reasons.values())[:3])
    rows, describe = np.flatnonzero(usable), table.describe_row
    events = replace(events[usable], skipped=tuple(first_reasons.values()))
    return Listing(document.name, events, kinds[usable], lambda index: describe(rows[index]))


def _magnitudes(table: Table) -> tuple[Floats, NDArray[np.object_]]:
    """A magnitude's type is that in its own cell, or in the column of types, or in its header.

    Many catalogues write 0 for a magnitude that they do not have.
    """
    stated = table.texts("magnitude_type", required=False)
    cells, types = [""] * table.size, list(stated)
    for column in (column for column in MAGNITUDE_COLUMNS if column in table):
        in_header = _SCALE_IN_HEADER.search(plain(table.header(column)))
        own_type = column if column != "magnitude" else in_header[0] if in_header else ""
        wanted = [row for row, cell in enumerate(cells) if not cell or parse_number(cell, True) == 0]
        own = table.texts(column, required=False) if wanted else []
        for row in wanted:
            if (cell := own[row]) and (cell[0].isdigit() or not is_blank(cell)):
                match = _TYPED_MAGNITUDE.fullmatch(cell) if "m" in cell.lower() else None
                cells[row] = (match[2] or match[3]) if match else cell
                # A column that is named for a scale knows better than a column of types, which is about another.
                named = own_type if column != "magnitude" and "magnitude" in table else ""
                types[row] = (match and (match[1] or match[4])) or named or stated[row] or own_type
    names = {text: scale_name(text) for text in set(types)}
    if "magnitude" in table and UNSTATED in names.values():
        for scale in (each for each in MAGNITUDE_COLUMNS if each != "magnitude" and any(table.columns.get(each, ()))):
            table.diagnostics.warn(
                table.name,
                f"'{table.header('magnitude')}' states no scale, but it is used before '{table.header(scale)}'. "
                "To use only the other, ignore this column; or map the one that you want as the magnitude.",
            )
    chosen = replace(table, columns={"magnitude": cells}, origins={}, contradicted={})
    values = chosen.numbers("magnitude", -3, 9.8, fix="Leave an unknown magnitude blank.")
    return values, np.array([names[text] for text in types], object)


def _depths(table: Table) -> Floats:
    """Km; NaN where unknown. A flag after the number, as in 33N or 10.0f, is passed over."""
    cells = table.texts("depth", required=False)
    parsed = {
        cell: parse_estimate(re.sub(r"(?<=\d) *([A-Za-z*?]|km)$", "", cell), table.decimal_comma) for cell in set(cells)
    }
    depth = np.array([parsed[cell] for cell in cells])
    # -1 km is a real depth above the sea, but no limit on depth cares whether it is that or unknown.
    unknown = np.isin(depth, _NO_DEPTH) | [is_blank(cell) if np.isnan(parsed[cell]) else False for cell in cells]
    depth = np.where(unknown, np.nan, depth * table.factors.get("depth", 1))
    header, known = f"the column '{table.header('depth')}'", depth[np.isfinite(depth) & (depth != 0)]
    if known.size and np.median(np.abs(known)) > _DEPTHS[1]:
        table.diagnostics.warn(table.name, f"{header} is taken to be in metres. To confirm that, call it 'depth (m)'.")
        depth, known = depth / 1000, known / 1000
    if known.size and np.median(known) < -3:
        table.diagnostics.warn(table.name, f"{header} is negative, so it is taken to be the height. Change its sign.")
        depth = -depth
    if (unread := np.flatnonzero(~unknown & ~((depth >= _DEPTHS[0]) & (depth <= _DEPTHS[1])))).size:
        message = f"'{cells[unread[0]]}' is not a depth in km. Such depths count as unknown: {unread.size:,} in all."
        table.warn(unread[0], message)
        depth[unread] = np.nan
    return depth
