"""What the formats share: from records to a table, and the choice among an event's magnitudes."""

from collections.abc import Iterable, Sequence

from dhazard.catalog.columns import CATALOG, MAGNITUDE_COLUMNS
from dhazard.catalog.scales import scale_name
from dhazard.diagnostics import Diagnostics, InputError
from dhazard.readers.documents import Document
from dhazard.readers.tables import Table, table_of

Record = tuple[int, dict[str, str]]
"""Where an event stands in the file, and its cells."""


def record_table(document: Document, diagnostics: Diagnostics, records: Sequence[Record], unit: str = "line") -> Table:
    if not records:
        raise InputError(f"{document.name}: it holds no event. Export it again.")
    headers = dict.fromkeys(header for _, cells in records for header in cells)
    columns = [(header, [cells.get(header, "").strip() for _, cells in records]) for header in headers]
    return table_of(document, columns, lambda row: f"{unit} {records[row][0]}", CATALOG, diagnostics)


def magnitude_cells(magnitudes: Iterable[tuple[str, str, str]], author: str) -> dict[str, str]:
    """From each magnitude's author, type and value: one for each scale, by the hypocentre's `author` if possible.

    If that author gives any, only an Mw is taken from the others. Their Ms, on their own scales, would displace its mb.
    """
    ranked = sorted(
        (each for each in magnitudes if each[2].strip()), key=lambda each: each[0].strip() != author.strip()
    )
    cells: dict[str, str] = {}
    has_own = False
    for agency, kind, value in ranked:
        is_own, scale = agency.strip() == author.strip(), scale_name(kind.strip())
        if scale in MAGNITUDE_COLUMNS and (is_own or scale == "Mw" or not has_own):
            cells.setdefault(scale, value)
            has_own |= is_own
    return cells if cells or not ranked else {"magnitude_type": ranked[0][1], "magnitude": ranked[0][2]}
