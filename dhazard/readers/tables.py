"""Tables of text, and checked numbers from them."""

import csv
import difflib
import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dhazard.arrays import Floats
from dhazard.findings import Findings, InputError, suggestion
from dhazard.readers.columns import column_key, plain
from dhazard.readers.documents import Document

_DELIMITERS = ",;\t，| "
_TITLE_LINES = 30
"""How many lines may stand above the header."""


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

    def __contains__(self, column: str) -> bool:
        return column_key(column) in self.columns

    def place(self, row: int) -> str:
        return f"{self.name}, {self.describe_row(row)}"

    def fault(self, row: int, message: str) -> None:
        self.findings.fault(self.place(row), message)

    def warn(self, row: int, message: str) -> None:
        self.findings.warn(self.place(row), message)

    def texts(self, column: str, *, required: bool = True) -> list[str]:
        cells = self.columns.get(column_key(column)) or [""] * self.size
        if required:
            for row, cell in enumerate(cells):
                if not cell:
                    self.fault(row, f"{column} is missing. Fill it in.")
        return cells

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
    ) -> Floats:
        """Finite numbers from `low` to `high`. Blank cells take `default`, or are faults without one."""
        cells = self.texts(column, required=default is None)
        values = np.array([self._number(cell) for cell in cells], dtype=float)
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

    def positions(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes, in degrees."""
        mend = "Give degrees, not projected coordinates, and check that lon and lat are not swapped."
        return self.numbers("lon", -360, 360, mend=mend), self.numbers("lat", -90, 90, mend=mend)

    def warn_of_misspelling(self, known: Sequence[str]) -> None:
        """Other columns are ignored; but one that resembles an absent known column was probably meant."""
        keys = {column_key(column) for column in known}
        for column in sorted(self.columns.keys() - keys):
            if near := difflib.get_close_matches(column, keys - self.columns.keys(), n=1, cutoff=0.75):
                self.findings.warn(self.name, f"'{column}' is ignored. Rename it if you meant '{near[0]}'.")

    def _number(self, cell: str) -> float:
        if not cell.isascii():
            cell = plain(cell)
        try:
            return math.nan if "_" in cell else float(cell.replace(",", ".") if self.decimal_comma else cell)
        except ValueError:
            return math.nan


def read_table(document: Document, findings: Findings, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """Read delimited text. The header is the first line that holds all `required` columns."""
    lines = document.text.split("\n", _TITLE_LINES)
    above, delimiter = _find_header(document.name, lines[:_TITLE_LINES], required)
    body = "\n".join(lines[above:])
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line_numbers = [], []
    try:
        headers = [column_key(header) for header in next(reader)]
        width = max(index for index, header in enumerate(headers) if header) + 1
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if not any(cells):
                continue
            if len(cells) < width or any(cells[width:]):
                findings.fault(
                    f"{document.name}, line {above + reader.line_num}",
                    f"the header has {width} cells, but this row has {len(cells)}. "
                    "Check for a cut-off row, a decimal comma or a stray separator.",
                )
                continue
            rows.append(cells)
            line_numbers.append(above + reader.line_num)
    except csv.Error as error:
        raise InputError(
            f"{document.name}, line {above + reader.line_num}: {error}. Check the quotation marks."
        ) from None
    if repeated := sorted({header for header in headers if header and headers.count(header) > 1}):
        raise InputError(f"{document.name}, line {above + 1}: two columns mean '{repeated[0]}'. Keep one.")
    if not rows:
        raise InputError(f"{document.name}: there is no usable row under the header. Add the data.")
    columns = {header: [row[index] for row in rows] for index, header in enumerate(headers) if header}
    table = Table(
        document.name, columns, len(rows), lambda row: f"line {line_numbers[row]}", findings, delimiter != ","
    )
    table.warn_of_misspelling([*required, *optional])
    return table


def _find_header(name: str, lines: list[str], required: Sequence[str]) -> tuple[int, str]:
    """The number of lines above the header, and the delimiter."""
    nearest = (0, list(required))
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            headers = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
            keys = {column_key(header) for header in headers}
            missing = [column for column in required if column_key(column) not in keys]
            if not missing and len(headers) > 1:
                return index, delimiter
            if len(missing) < len(nearest[1]):
                nearest = (index, missing)
    raise InputError(
        f"{name}, line {nearest[0] + 1}: the header lacks {', '.join(nearest[1]) or 'further columns'}. "
        f"Start the table with a row that names its columns, among them {', '.join(required)}."
    )
