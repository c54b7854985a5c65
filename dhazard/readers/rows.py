"""Rows of cells, from the header down, out of delimited text or a workbook."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, zip_longest
from typing import NamedTuple

from dhazard.diagnostics import InputError
from dhazard.readers.columns.vocabulary import Vocabulary
from dhazard.readers.documents import Document
from dhazard.readers.numbers import parse_number
from dhazard.readers.workbooks import Sheet, read_sheets

_DELIMITERS = ",;\t，；| "
_TITLE_LINES = 200
"""How many lines may stand above the header."""


class Rows(NamedTuple):
    header: list[str]
    body: Iterator[tuple[int, list[str]]]
    """Each with its line or row number."""
    unit: str
    """What a number counts: "line", or "sheet 'A', row"."""
    semicolons: bool = False
    sheet: str | None = None


class _Candidate(NamedTuple):
    """A row that might be the header."""

    sheet: str | None
    place: str
    number: int
    cells: list[str]
    open: Callable[[], Rows]


class NoHeader(InputError):
    pass


def read_rows(
    document: Document, vocabulary: Vocabulary, also_lacking: Callable[[list[str]], list[str]] = lambda _: []
) -> Rows:
    """The header is the first row, or else pair of rows, that has all required columns. Only one sheet may have one."""

    def lacking(cells: list[str]) -> list[str]:
        return vocabulary.lacking(_names(document, vocabulary, cells)) + also_lacking(cells[:10_000])

    sheets, needed = _sheets_meant(document), lacking([])
    place, headers, missing_there = "line 1", list[str](), needed
    found: dict[str | None, _Candidate] = {}
    for candidate in _alone_or_paired(_candidates(document, sheets), partial(_names, document, vocabulary), lacking):
        missing = lacking(candidate.cells)
        if not missing and sum(map(bool, candidate.cells)) > 1:
            found.setdefault(candidate.sheet, candidate)
            if candidate.sheet is None:
                break
        if 0 < len(missing) < len(missing_there):
            place, headers, missing_there = candidate.place, candidate.cells, missing
    if not found:
        seen = f" Its columns are {', '.join(filter(None, headers[:30]))}." if headers else ""
        raise NoHeader(
            f"{document.name}, {place}: the header lacks {', '.join(missing_there)}.{seen} Start the table with "
            f"a row that names its columns, among them {', '.join(needed)}; or say which column is which, as in "
            f"{document.columns.example(vocabulary.lacking(())[0] if ' ' in missing_there[0] else missing_there[0])}."
        )
    names = [str(name) for name in found]
    likely = [name for name in names if vocabulary.sheet and re.search(vocabulary.sheet, name, re.IGNORECASE)]
    chosen = found.get(None) or found[likely[0] if len(likely) == 1 else names[document.choose(names, "sheets")]]
    if any(not math.isnan(parse_number(chosen.cells[at], True)) for at in _positions(document, vocabulary, chosen)):
        return _without_header(chosen, [""] * len(chosen.cells))
    return chosen.open()


def rows_of_every_sheet(document: Document, vocabulary: Vocabulary) -> list[Rows]:
    """Of each sheet that has all required columns, or of delimited text that has."""
    found: dict[str | None, _Candidate] = {}
    for candidate in _candidates(document, read_sheets(document)):
        if candidate.sheet not in found and not vocabulary.lacking(_names(document, vocabulary, candidate.cells)):
            found[candidate.sheet] = candidate
    return [candidate.open() for candidate in found.values()]


def headerless_rows(document: Document, header_for: Callable[[list[str]], list[str] | None]) -> Rows | None:
    """A table with no header, if `header_for` makes one for its first row. A column with no name gets a blank one."""
    for candidate in _candidates(document, _sheets_meant(document)):
        if header := header_for([cell.strip() for cell in candidate.cells]):
            # A header that is there, but is not understood, must not be taken for a title.
            above = document.text.split("\n", candidate.number - 1)[:-1] if candidate.sheet is None else []
            is_first = candidate.number == 1 or (above and all(line.strip()[:1] in ("", "%") for line in above))
            return _without_header(candidate, header) if is_first else None
    return None


def _names(document: Document, vocabulary: Vocabulary, cells: list[str]) -> set[str]:
    return {match.name for match in document.columns.match(vocabulary, cells[:10_000]) if match}


def _positions(document: Document, vocabulary: Vocabulary, candidate: _Candidate) -> list[int]:
    return [at for at in document.columns.positions(vocabulary) if at < len(candidate.cells)]


def _without_header(first: _Candidate, header: list[str]) -> Rows:
    rows = first.open()
    body = [(first.number, rows.header), *rows.body]
    unnamed = (f"column {number}" for number in range(1, max(len(cells) for _, cells in body) + 1))
    header = [name or other for name, other in zip_longest(header, unnamed)]
    padded = ((number, cells + [""] * (len(header) - len(cells))) for number, cells in body)
    return rows._replace(header=header, body=padded)


def _sheets_meant(document: Document) -> list[Sheet] | None:
    sheets = read_sheets(document)
    if sheets is None or document.part is None:
        return sheets
    return [sheets[document.choose([name for name, _ in sheets], "sheets")]]


def _candidates(document: Document, sheets: list[Sheet] | None) -> Iterator[_Candidate]:
    if sheets is not None:
        for name, rows in sheets:
            unit = f"sheet '{name}', row"
            for at, cells in enumerate(rows[:_TITLE_LINES], 1):
                body = enumerate(islice(rows, at, None), at + 1)
                yield _Candidate(name, f"{unit} {at}", at, cells, partial(Rows, cells, body, unit, False, name))
        return
    lines = document.text.split("\n", _TITLE_LINES)[:_TITLE_LINES]
    # A title may hold the names of columns as words, so blanks are tried last.
    for delimiters in (_DELIMITERS[:-1], " "):
        for above, line in enumerate(lines):
            for delimiter in (each for each in delimiters if each in line):
                cells = next(
                    csv.reader([_tidied(line[:100_000], delimiter)], delimiter=delimiter, skipinitialspace=True), []
                )
                yield _Candidate(
                    None, f"line {above + 1}", above + 1, cells, partial(_delimited, document, above, delimiter)
                )


def _alone_or_paired(
    candidates: Iterator[_Candidate], names: Callable[[list[str]], set[str]], lacking: Callable[[list[str]], list[str]]
) -> Iterator[_Candidate]:
    """Reports print headers of two rows: a merged cell above, and the names of its columns below.

    A row takes the cells above its blanks if that makes a header, and one with more known names.
    """
    upper = None
    for lower in candidates:
        chosen = lower
        if upper and (upper.sheet, upper.number + 1, len(upper.cells)) == (lower.sheet, lower.number, len(lower.cells)):
            cells = [below.strip() or above for above, below in zip(upper.cells, lower.cells, strict=True)]
            if names(cells) > names(lower.cells) and not lacking(cells):
                chosen = lower._replace(cells=cells, open=partial(_with_header, lower, cells))
        yield chosen
        upper = lower


def _with_header(candidate: _Candidate, header: list[str]) -> Rows:
    return candidate.open()._replace(header=header)


def _tidied(line: str, delimiter: str) -> str:
    return line.replace("\t", " ").replace("\u3000", " ").removeprefix("#").strip() if delimiter == " " else line


def _delimited(document: Document, above: int, delimiter: str) -> Rows:
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))  # A cell may hold a whole polygon.
    records = _records(
        [_tidied(line, delimiter) for line in document.text.split("\n")], above, delimiter, document.name
    )
    return Rows(next(records)[1], records, "line", delimiter in ";；")


def _records(lines: list[str], start: int, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """A line that is a whole row as it stands keeps its quotation marks, if they do not enclose a cell."""

    def split(line: str) -> list[str]:
        return line.split() if delimiter == " " else line.split(delimiter)

    width, at = len(split(lines[start])), start
    while at < len(lines):
        cells, length = split(lines[at]), 1
        if '"' in lines[at]:
            rest = (lines[index] + "\n" for index in range(at, len(lines)))
            reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
            try:
                quoted = next(reader)
                if reader.line_num == 1 or any(len(split(line)) != width for line in lines[at : at + reader.line_num]):
                    cells, length = quoted, reader.line_num
            except csv.Error as error:
                if len(cells) != width or (lines[at].count('"') % 2 and delimiter != "\t"):
                    raise InputError(f"{name}, line {at + 1}: {error}. Check the quotation marks.") from None
        at += length
        yield at, cells
