"""Tables of text, and checked numbers from them."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

import numpy as np

from dhazard.arrays import Floats
from dhazard.diagnostics import ColumnUse, Diagnostics, InputError, suggestion
from dhazard.readers.columns.ignored import ignored_column_warnings
from dhazard.readers.columns.mapping import IGNORE
from dhazard.readers.columns.units import unit_warnings
from dhazard.readers.columns.vocabulary import Match, Vocabulary, plain
from dhazard.readers.documents import Document
from dhazard.readers.limits import check_limit
from dhazard.readers.numbers import is_blank, parse_angle, parse_number
from dhazard.readers.projections import to_degrees
from dhazard.readers.rows import Rows, read_rows

_TOTAL = re.compile(r"(?i)(sub|grand )?totals?:?|sum|average|mean|合\s*计|总\s*计|平均值?")
_FOOTNOTE = re.compile(r"(?i)(注|备注|说明|notes?)\s*\d?\s*[:：]")


@dataclass
class Table:
    """Columns of text. A bad cell is added to `diagnostics` and read as NaN, so that the rest is checked too."""

    name: str
    size: int
    describe_row: Callable[[int], str]
    diagnostics: Diagnostics
    use: ColumnUse
    written: list[list[str]]
    """Every column of the file, in the order of `use.headers`."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    """Those that are recognised, by name."""
    origins: dict[str, list[int]] = field(default_factory=dict)
    """For each name, which of the `written` columns supply it."""
    factors: dict[str, float] = field(default_factory=dict)
    """From the unit that a header states to the column's own."""
    contradicted: dict[str, str] = field(default_factory=dict)
    """Names for which two columns disagree, with the error. It is raised only if the name is used."""
    unclaimed: list[int] = field(default_factory=list)
    """The `written` columns that stand for no name."""
    decimal_comma: bool = False

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def place(self, row: int) -> str:
        return f"{self.name}, {self.describe_row(row)}"

    def error(self, row: int, message: str) -> None:
        self.diagnostics.error(self.place(row), message)

    def warn(self, row: int, message: str) -> None:
        self.diagnostics.warn(self.place(row), message)

    def header(self, column: str) -> str:
        """As it is written in the file."""
        return self.use.headers[self.origins[column][0]] if column in self.origins else column

    def claim(self, index: int, meaning: str) -> str:
        """Give a use to one of the `written` columns. Returns the name under which it can be read."""
        self.use.meanings[index] = meaning
        self.columns[name := self.use.headers[index]] = self.written[index]
        self.contradicted.pop(name, None)
        return name

    def of_rows(self, rows: Sequence[int]) -> "Table":
        return replace(
            self,
            size=len(rows),
            describe_row=lambda row: self.describe_row(rows[row]),
            written=[[cells[row] for row in rows] for cells in self.written],
            columns={name: [cells[row] for row in rows] for name, cells in self.columns.items()},
        )

    def texts(self, column: str, *, required: bool = True) -> list[str]:
        if column in self.contradicted:
            raise InputError(self.contradicted[column])
        factor = self.factors.get(column, 1)
        for index in self.origins.get(column, ()):
            self.use.meanings.setdefault(index, column + f", times {factor:g}" * (factor != 1))
        cells = self.columns.get(column) or [""] * self.size
        if required:
            for row, cell in enumerate(cells):
                if not cell:
                    self.error(row, f"{column} is missing. Fill it in.")
        return cells

    def identifiers(self, column: str) -> list[str]:
        """Texts that must differ from row to row."""
        first_row: dict[str, int] = {}
        for row, cell in enumerate(cells := self.texts(column)):
            if cell and first_row.setdefault(cell, row) != row:
                other = self.describe_row(first_row[cell])
                self.error(row, f"{column} '{cell}' is also in {other}. Rename or remove one of the two.")
        return cells

    def choices(self, column: str, known: Sequence[str], *, default: str | None = None) -> list[str]:
        """Texts, in lower case, that must be among `known`."""
        cells = [plain(cell).lower() or default or "" for cell in self.texts(column, required=default is None)]
        for row, cell in enumerate(cells):
            if cell and cell not in known:
                self.error(row, f"{column} '{cell}' is unknown. {suggestion(cell, known)}")
        return cells

    def numbers(
        self,
        column: str,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        default: float | None = None,
        fix: str = "Correct it.",
        parse: Callable[[str, bool], float] = parse_number,
    ) -> Floats:
        """Finite numbers from `low` to `high`. Blank cells take `default`, or are errors without one."""
        cells = self.texts(column, required=default is None)
        values = self.factors.get(column, 1) * np.array([parse(cell, self.decimal_comma) for cell in cells], float)
        bounds = f"from {low:g} to {high:g}" if math.isfinite(high) else f"at least {low:g}"
        for row in np.flatnonzero(~(np.isfinite(values) & (values >= low) & (values <= high))).tolist():
            if not cells[row] or (default is not None and is_blank(cells[row])):
                values[row] = math.nan if default is None else default
                continue
            if not math.isfinite(values[row]):
                wanted = f"Write a number that is {bounds}." if math.isfinite(low) else "Write it in digits."
                self.error(row, f"{column} is '{cells[row]}', not a finite number. {wanted}")
            else:
                self.error(row, f"{column} is {cells[row]}, but must be {bounds}. {fix}")
            values[row] = math.nan
        return values

    def coordinates(self, limit: tuple[float, float] = (math.inf, math.inf), fix: str = "") -> Floats:
        """(row, 2), east first, as they are written."""
        columns = zip(("lon", "lat"), ("EW", "NS"), limit, strict=True)
        return np.column_stack(
            [self.numbers(name, -top, top, fix=fix, parse=partial(parse_angle, sides)) for name, sides, top in columns]
        )

    def positions(self, system: str | None = None) -> tuple[Floats, Floats]:
        """Longitudes and latitudes in degrees, converted from the reference `system` if one is given."""
        fix = "Check that lon and lat are not swapped. Projected coordinates need their reference system, as crs."
        points = to_degrees(system, self.name)(self.coordinates()) if system else self.coordinates((360, 90), fix)
        return points[:, 0].copy(), points[:, 1].copy()

    def references(self, column: str, known: Sequence[str]) -> list[str]:
        return respelt(self.texts(column), known)


def respelt(cells: Sequence[str], known: Sequence[str]) -> list[str]:
    """Ids from another file. One that a spreadsheet has respelt, as 007 to 7, is matched if that is unambiguous."""

    def loose(name: str) -> object:
        return plain(name) if math.isnan(number := parse_number(name)) else number

    exact, written, loosely = set(known), set(cells), defaultdict(list)
    for name in exact:
        loosely[loose(name)].append(name)
    return [
        cell if cell in exact or len(near := loosely[loose(cell)]) != 1 or near[0] in written else near[0]
        for cell in cells
    ]


def read_table(document: Document, diagnostics: Diagnostics, vocabulary: Vocabulary) -> Table:
    """Read delimited text or a workbook. The header is the first row that holds all required columns."""
    return table_of_rows(document, read_rows(document, vocabulary), vocabulary, diagnostics)


def table_of_rows(document: Document, rows: Rows, vocabulary: Vocabulary, diagnostics: Diagnostics) -> Table:
    headers = [header.strip() for header in rows.header]
    width = max([index + 1 for index, header in enumerate(headers) if header])
    check_limit("columns in a table", width, document.name, "Check the separator, or remove some columns.")
    kept: list[list[str]] = []
    numbers = []
    for number, raw in rows.body:
        if not any(cells := [cell.strip() for cell in raw]):
            continue
        place = f"{document.name}, {rows.unit} {number}"
        if kept and not any(cells[1:]) and _FOOTNOTE.match(cells[0]):
            diagnostics.note(place, f"this footnote is not read: {cells[0][:200]}")
        elif len(cells) < width or any(cells[width:]):
            diagnostics.error(
                place,
                f"the header has {width} cells, but this row has {len(cells)}. "
                "Check for a cut-off row, a decimal comma or a stray separator.",
            )
        elif len(cells[0]) < 13 and len(kept) > 1 and "axis" not in vocabulary.names and _TOTAL.fullmatch(cells[0]):
            diagnostics.warn(
                place, f"'{cells[0]}' looks like a row of totals, and is left out. If it is a row of data, rename it."
            )
        else:
            kept.append(cells)
            numbers.append(number)
    if not kept:
        message = f"{document.name}: there is no usable row under the header. Add the data."
        raise InputError(message, *list(diagnostics.errors)[-1:])
    columns = [(header, [row[index] for row in kept]) for index, header in enumerate(headers[:width])]
    unit = rows.unit
    table = table_of(document, columns, lambda row: f"{unit} {numbers[row]}", vocabulary, diagnostics, rows.sheet)
    table.decimal_comma = _has_decimal_commas(kept[:2000], rows.semicolons)
    return table


def table_of(
    document: Document,
    columns: Sequence[tuple[str, list[str]]],
    describe_row: Callable[[int], str],
    vocabulary: Vocabulary,
    diagnostics: Diagnostics,
    sheet: str | None = None,
) -> Table:
    """Recognise `columns`, each given with its header, and warn of those that are ignored but could matter."""
    headers, written = [header for header, _ in columns], [cells for _, cells in columns]
    document.columns.record(vocabulary, headers)
    matches = document.columns.match(vocabulary, headers)
    labels = [header or f"column {index + 1}" * any(written[index]) for index, header in enumerate(headers)]
    use = ColumnUse(document.name + f"#{sheet}" * bool(sheet), vocabulary.title, labels)
    diagnostics.columns.append(use)
    table = Table(document.name, len(written[0]), describe_row, diagnostics, use, written)
    ranked = sorted((match.rank, index, match) for index, match in enumerate(matches) if match and match.name != IGNORE)
    for _, index, match in ranked:
        _add_column(table, index, match, vocabulary, document)
    table.unclaimed = [index for index, match in enumerate(matches) if not match]
    unknown = [(labels[index], written[index]) for index in table.unclaimed]
    for message in ignored_column_warnings(vocabulary, table.columns, unknown, document.columns):
        diagnostics.warn(use.file, message)
    for message in unit_warnings(vocabulary, columns, matches, document.columns):
        diagnostics.warn(use.file, message)
    return table


def _add_column(table: Table, index: int, match: Match, vocabulary: Vocabulary, document: Document) -> None:
    """The first column of a name supplies it. A later one only fills its blanks."""
    name, cells, header = match.name, table.written[index], table.use.headers[index]
    if not any(table.columns.get(name, ())):
        table.columns[name], table.origins[name], table.factors[name] = cells, [index], match.factor
        return
    pairs, first = list(zip(table.columns[name], cells, strict=True)), table.header(name)
    if any(old and new and old != new and parse_number(old) != parse_number(new) for old, new in pairs):
        choice = f"Keep one, or choose it with {document.columns.example(name, header)}."
        if match.rank == 0:
            table.contradicted[name] = f"{table.name}: two columns mean '{name}': '{first}' and '{header}'. {choice}"
        elif match.rank > 0 and isinstance(vocabulary[name].typical, tuple):
            table.diagnostics.warn(table.name, f"'{first}' is used as {name}, and '{header}' differs from it. {choice}")
    if any(new and not old for old, new in pairs):
        ratio = match.factor / table.factors[name]
        table.columns[name] = [old or (new if ratio == 1 else _scaled(new, ratio)) for old, new in pairs]
        table.origins[name].append(index)


def _scaled(cell: str, factor: float) -> str:
    return cell if math.isnan(value := parse_number(cell)) else f"{value * factor:.12g}"


def _has_decimal_commas(cells: list[list[str]], semicolons: bool) -> bool:
    """Whether 6,150 is 6.15: if another cell can only be read so, or between semicolons if none has a point."""
    text = "\n".join(chain.from_iterable(cells))
    if re.search(r"(?m)^[-+]?(0,\d+|\d{4,},\d+|\d+,(\d\d?|\d{4,}))$", text):
        return True
    return semicolons and not re.search(r"(?m)^[-+]?\d+\.\d+$", text)
