"""Tables of text, and checked numbers from them."""

import difflib
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

import numpy as np

from dhazard.arrays import Floats
from dhazard.findings import Findings, InputError, suggestion
from dhazard.readers.columns import column_key, plain
from dhazard.readers.documents import Document
from dhazard.readers.limits import check_limit
from dhazard.readers.numbers import parse_angle, parse_number
from dhazard.readers.projections import to_degrees
from dhazard.readers.rows import Lacking, Rows, read_rows

_POSITIONS = (("lon", "lat"), ("easting", "northing"), ("x", "y"))
_TOTAL = re.compile(r"(?i)(sub|grand )?totals?:?|sum|average|mean|合计|总计|平均值?")


@dataclass
class Table:
    """Columns of text. A bad cell is added to `findings` and read as NaN, so that the rest is checked too."""

    name: str
    columns: dict[str, list[str]]
    """By `column_key`."""
    size: int
    describe_row: Callable[[int], str]
    findings: Findings
    decimal_comma: bool = False
    headers: dict[str, str] = field(default_factory=dict)
    """As they were written, by `column_key`."""
    repeated: frozenset[str] = frozenset()
    """Keys that several columns have. That is a fault only if the column is used."""

    def __contains__(self, column: str) -> bool:
        return column_key(column) in self.columns

    def place(self, row: int) -> str:
        return f"{self.name}, {self.describe_row(row)}"

    def fault(self, row: int, message: str) -> None:
        self.findings.fault(self.place(row), message)

    def warn(self, row: int, message: str) -> None:
        self.findings.warn(self.place(row), message)

    def texts(self, column: str, *, required: bool = True) -> list[str]:
        if column_key(column) in self.repeated:
            raise InputError(f"{self.name}: two columns mean '{column}'. Keep one.")
        cells = self.columns.get(column_key(column)) or [""] * self.size
        if required:
            for row, cell in enumerate(cells):
                if not cell:
                    self.fault(row, f"{column} is missing. Fill it in.")
        return cells

    def fill_blanks(self, column: str, text: str) -> None:
        self.columns[column_key(column)] = [cell or text for cell in self.texts(column, required=False)]

    def identifiers(self, column: str) -> list[str]:
        """Texts that must differ from row to row."""
        first_row: dict[str, int] = {}
        for row, cell in enumerate(cells := self.texts(column)):
            if cell and first_row.setdefault(cell, row) != row:
                other = self.describe_row(first_row[cell])
                self.fault(row, f"{column} '{cell}' is also in {other}. Rename or remove one of the two.")
        return cells

    def choices(self, column: str, known: Sequence[str], *, default: str | None = None) -> list[str]:
        """Texts, in lower case, that must be among `known`."""
        cells = [plain(cell).lower() or default or "" for cell in self.texts(column, required=default is None)]
        for row, cell in enumerate(cells):
            if cell and cell not in known:
                self.fault(row, f"{column} '{cell}' is unknown. {suggestion(cell, known)}")
        return cells

    def numbers(
        self,
        column: str,
        low: float = -math.inf,
        high: float = math.inf,
        *,
        default: float | None = None,
        mend: str = "Correct it.",
        parse: Callable[[str, bool], float] = parse_number,
    ) -> Floats:
        """Finite numbers from `low` to `high`. Blank cells take `default`, or are faults without one."""
        cells = self.texts(column, required=default is None)
        values = np.array([parse(cell, self.decimal_comma) for cell in cells], dtype=float)
        for row in np.flatnonzero(~(np.isfinite(values) & (values >= low) & (values <= high))).tolist():
            if not cells[row]:
                values[row] = math.nan if default is None else default
                continue
            if not math.isfinite(values[row]):
                self.fault(row, f"{column} is '{cells[row]}', not a finite number. Write one such as 6.5.")
            else:
                bounds = f"from {low:g} to {high:g}" if math.isfinite(high) else f"at least {low:g}"
                self.fault(row, f"{column} is {cells[row]}, but must be {bounds}. {mend}")
            values[row] = math.nan
        return values

    @property
    def position_columns(self) -> tuple[str, str]:
        return next((pair for pair in _POSITIONS if pair[0] in self and pair[1] in self), _POSITIONS[0])

    def coordinates(self, limit: tuple[float, float] = (math.inf, math.inf), mend: str = "") -> Floats:
        """(row, 2), east first, as they are written."""
        columns = zip(self.position_columns, ("EW", "NS"), limit, strict=True)
        return np.column_stack(
            [
                self.numbers(name, -top, top, mend=mend, parse=partial(parse_angle, sides))
                for name, sides, top in columns
            ]
        )

    def positions(self, system: str | None = None) -> tuple[Floats, Floats]:
        """Longitudes and latitudes in degrees, converted from the reference `system` if one is given."""
        mend = "Check that lon and lat are not swapped. Projected coordinates need their reference system, as crs."
        points = to_degrees(system, self.name)(self.coordinates()) if system else self.coordinates((360, 90), mend)
        return points[:, 0].copy(), points[:, 1].copy()

    def references(self, column: str, known: Sequence[str]) -> list[str]:
        """Ids from another file. One that a spreadsheet has respelt, as 007 to 7, is matched if that is unambiguous."""
        exact, loosely = set(known), defaultdict(list)
        for name in exact:
            loosely[_loose(name)].append(name)
        written = set(cells := self.texts(column))
        return [
            cell if cell in exact or len(near := loosely[_loose(cell)]) != 1 or near[0] in written else near[0]
            for cell in cells
        ]

    def warn_of_misspelling(self, known: Sequence[str]) -> None:
        """Other columns are ignored; but one that resembles an absent known column was probably meant."""
        keys = {column_key(column) for column in known}
        for column in sorted(self.columns.keys() - keys):
            if near := difflib.get_close_matches(column, keys - self.columns.keys(), n=1, cutoff=0.75):
                self.findings.warn(self.name, f"'{column}' is ignored. Rename it if you meant '{near[0]}'.")


def read_table(document: Document, findings: Findings, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """Read delimited text or a workbook. The header is the first row that holds all `required` columns."""
    table = table_of(document.name, read_rows(document, lacking_any_of(required)), findings)
    table.warn_of_misspelling([*required, *optional])
    return table


def lacking_any_of(required: Sequence[str]) -> Lacking:
    others = [column for column in required if column not in _POSITIONS[0]]
    return lambda keys: (
        [each for each in others if column_key(each) not in keys] + lacking_position(keys) * ("lon" in required)
    )


def lacking_position(keys: set[str]) -> list[str]:
    return (
        []
        if any(keys.issuperset(pair) for pair in _POSITIONS)
        else [each for each in _POSITIONS[0] if each not in keys]
    )


def _loose(name: str) -> object:
    number = parse_number(name)
    return plain(name) if math.isnan(number) else number


def _has_decimal_commas(cells: list[list[str]], semicolons: bool) -> bool:
    """Whether 6,150 is 6.15: if another cell can only be read so, or between semicolons if none has a point."""
    text = "\n".join(chain.from_iterable(cells))
    if re.search(r"(?m)^[-+]?(0,\d+|\d{4,},\d+|\d+,(\d\d?|\d{4,}))$", text):
        return True
    return semicolons and not re.search(r"(?m)^[-+]?\d+\.\d+$", text)


def table_of(name: str, rows: Rows, findings: Findings) -> Table:
    keys = [column_key(header) for header in rows.header]
    width = max(index for index, key in enumerate(keys) if key) + 1
    check_limit("columns in a table", width, name, "Check the separator, or drop some.")
    kept: list[list[str]] = []
    numbers = []
    for number, raw in rows.body:
        cells = [cell.strip() for cell in raw]
        if not any(cells):
            continue
        if len(cells) < width or any(cells[width:]):
            findings.fault(
                f"{name}, {rows.unit} {number}",
                f"the header has {width} cells, but this row has {len(cells)}. "
                "Check for a cut-off row, a decimal comma or a stray separator.",
            )
            continue
        if len(cells[0]) < 13 and len(kept) > 1 and keys[0] != "axis" and _TOTAL.fullmatch(cells[0]):
            findings.fault(f"{name}, {rows.unit} {number}", f"'{cells[0]}' looks like a row of totals. Remove it.")
            continue
        kept.append(cells)
        numbers.append(number)
    if not kept:
        raise InputError(f"{name}: there is no usable row under the header. Add the data.", *list(findings.faults)[-1:])
    return Table(
        name,
        {key: [row[index] for row in kept] for index, key in enumerate(keys) if key},
        len(kept),
        lambda row: f"{rows.unit} {numbers[row]}",
        findings,
        _has_decimal_commas(kept[:2000], rows.semicolons),
        dict(zip(keys, rows.header, strict=True)),
        frozenset(key for key, count in Counter(keys).items() if count > 1),
    )
