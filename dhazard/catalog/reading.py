"""Read a catalogue. Every row becomes an event, or is reported with the reason why not."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dhazard.arrays import Booleans, Floats
from dhazard.catalog.events import Catalog
from dhazard.catalog.formats import eqt_table, is_eqt, is_quakeml, quakeml_table
from dhazard.catalog.scales import Conversions, convert_magnitudes, scale_name
from dhazard.findings import Findings, InputError
from dhazard.readers.columns import plain
from dhazard.readers.dates import read_times, time_texts
from dhazard.readers.documents import Document, Inputs
from dhazard.readers.numbers import parse_number
from dhazard.readers.rows import read_rows
from dhazard.readers.tables import Table, lacking_position, table_of

COLUMNS = ("time", "lon", "lat", "depth", "magnitude", "magnitude_type", "place")
"""Of `catalog_rows`."""

_MAGNITUDE_COLUMNS = ("magnitude", "mw", "ms", "mb", "ml")
"""A row takes the first of these that it fills. Many catalogues write 0 for none."""
_TYPED_MAGNITUDE = re.compile(r"(M[A-Za-z]{0,2})\s*=?\s*(.+)|(.+?)\s*(M[A-Za-z]{0,2})", re.IGNORECASE)
_NOT_AN_EARTHQUAKE = re.compile(r"blast|explosion|collapse|burst|slide|not existing|爆|塌|非天然|矿震", re.IGNORECASE)


def read_catalog(source: Any, *, convert: Conversions | None = None, magnitude_type: str = "Ms") -> Catalog:
    """Read a file, a table in memory, or a list of files: EQT, QuakeML, or a table with recognisable columns.

    Rows that give no usable event are listed in the catalogue's `skipped`, and draw a warning.

    convert: for each type of magnitude, the slope and intercept that take it to `magnitude_type`, as in
        `{"ML": (1.13, -1.08)}`. Magnitudes of no stated type are called "unstated".
    """
    inputs = Inputs()
    catalog = load_catalog(source, inputs, "the catalogue", convert or {}, magnitude_type)
    inputs.findings.issue_warnings()
    return catalog


def load_catalog(source: Any, inputs: Inputs, key: str, convert: Conversions, magnitude_type: str) -> Catalog:
    several = (
        isinstance(source, list | tuple) and source and all(isinstance(each, str | os.PathLike) for each in source)
    )
    documents = [inputs.open(each, key) for each in (source if several else [source])]
    parts = [_read_document(document) for document in documents]
    for document, part in zip(documents, parts, strict=True):
        if part.skipped:
            inputs.findings.warn(
                document.name,
                f"{len(part.skipped):,} of {len(part) + len(part.skipped):,} rows give no event; "
                f"`dhazard catalog summary` lists them. "
                f"The first: {part.skipped[0].removeprefix(f'{document.name}, ')}",
            )
    name = ", ".join(document.name for document in documents)
    return convert_magnitudes(sum(parts[1:], parts[0]), convert, magnitude_type, name, inputs.findings)


def warn_of_repeats(events: Catalog, place: str, findings: Findings) -> None:
    """For events that are counted without declustering, which would take the copies."""
    rows = np.column_stack([events.time.astype(float), events.longitude, events.latitude, events.magnitude])
    if copies := len(events) - len(np.unique(rows, axis=0)):
        findings.warn(place, f"{copies:,} events repeat another exactly, and count again. Remove any copies.")


def catalog_rows(catalog: Catalog) -> list[Sequence[Any]]:
    """Rows under `COLUMNS`, which `read_catalog` reads back."""
    columns = (
        catalog.longitude,
        catalog.latitude,
        catalog.depth,
        catalog.magnitude,
        catalog.magnitude_type,
        catalog.place,
    )
    return list(zip(time_texts(catalog.time), *(column.tolist() for column in columns), strict=True))


def _read_document(document: Document) -> Catalog:
    reasons = Findings(most_faults=np.inf)
    if is_quakeml(document):
        table = quakeml_table(document, reasons)
    elif is_eqt(document):
        table = eqt_table(document, reasons)
    else:
        table = table_of(document.name, read_rows(document, _lacking), reasons)
    natural = _natural(table)
    time, (longitude, latitude), (magnitude, types) = read_times(table), table.positions(), _magnitudes(table)
    depth = np.array([parse_number(cell, table.decimal_comma) for cell in table.texts("depth", required=False)])
    places = np.array(table.texts("place", required=False), object)
    usable = natural & ~np.isnat(time) & np.isfinite(longitude + latitude + magnitude)

    first_reasons: dict[str, str] = {}
    for fault in reasons.faults:
        first_reasons.setdefault(fault[len(document.name) :].partition(": ")[0], fault)
    skipped = sorted(first_reasons.items(), key=lambda item: int(item[0].rpartition(" ")[2]))
    if (
        np.abs([parse_number(cell) for cell in table.texts(table.position_columns[1], required=False)[:1000]]) > 90
    ).mean() > 0.2:
        raise InputError(
            f"{document.name}: many latitudes are beyond 90. Check that lon and lat are not swapped or projected."
        )
    if not usable.any():
        raise InputError(f"{document.name}: no row gives an event.", *(fault for _, fault in skipped[:3]))
    catalog = Catalog(time, longitude, latitude, magnitude, depth, np.array(types, object), places)[usable]
    return replace(catalog, skipped=tuple(fault for _, fault in skipped))


def _lacking(keys: set[str]) -> list[str]:
    choices = {"time": ("time", "date", "year"), "magnitude": _MAGNITUDE_COLUMNS}
    return [name for name, accepted in choices.items() if keys.isdisjoint(accepted)] + lacking_position(keys)


def _natural(table: Table) -> Booleans:
    natural = np.ones(table.size, bool)
    for column in (column for column in ("eventtype", "type") if column in table):
        for row, kind in enumerate(table.texts(column, required=False)):
            if _NOT_AN_EARTHQUAKE.search(kind):
                table.fault(row, f"the event is no natural earthquake, but '{kind}'.")
                natural[row] = False
    return natural


def _magnitudes(table: Table) -> tuple[Floats, list[str]]:
    """A magnitude's type is that in its own cell, or in the column of types, or in its header."""
    stated = table.texts("magnitudetype", required=False)
    cells, types = [""] * table.size, list(stated)
    for column in (column for column in _MAGNITUDE_COLUMNS if column in table):
        in_header = re.search(r"\((M\w*)\)", plain(table.headers.get(column, "")), re.IGNORECASE)
        own_type = column if column != "magnitude" else in_header[1] if in_header else ""
        for row, cell in enumerate(table.texts(column, required=False)):
            if cell and (not cells[row] or parse_number(cells[row], True) == 0):
                match = _TYPED_MAGNITUDE.fullmatch(cell) if "m" in cell.lower() else None
                cells[row] = (match[2] or match[3]) if match else cell
                types[row] = (match and (match[1] or match[4])) or stated[row] or own_type
    names = {text: scale_name(text) for text in set(types)}
    chosen = replace(table, columns={"magnitude": cells}, repeated=frozenset())
    return chosen.numbers("magnitude", -3, 9.8, mend="Leave an unknown magnitude blank."), [
        names[text] for text in types
    ]
