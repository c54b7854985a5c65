"""Catalogue formats. Each module recognises its files by their content, and turns one into a table."""

from dhazard.catalog.columns import CATALOG
from dhazard.catalog.formats import eqt, isc_csv, isf, ndk, quakeml, zmap
from dhazard.diagnostics import Diagnostics, InputError
from dhazard.readers.documents import Document
from dhazard.readers.shapes.features import read_layer
from dhazard.readers.shapes.points import point_table
from dhazard.readers.tables import Table, read_table

_FORMATS = (quakeml, isc_csv, isf, ndk, eqt, zmap)


def catalog_table(document: Document, diagnostics: Diagnostics) -> Table:
    """A table with a row for each event. Rows that are cut off or out of line are errors in `diagnostics`."""
    for each in _FORMATS:
        if each.recognises(document):
            return each.read(document, diagnostics)
    if (layer := read_layer(document)) is None:
        return read_table(document, diagnostics, CATALOG)
    table = point_table(document, layer, diagnostics, CATALOG, third="depth")
    if lacking := CATALOG.lacking(table.columns):
        raise InputError(
            f"{document.name}: the features have no {' and no '.join(lacking)}. Their properties are "
            f"{', '.join(table.use.headers[2:32])}. Say which is which, as in {document.columns.example(lacking[0])}."
        )
    return table
