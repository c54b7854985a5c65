"""A user's own choice of columns: `columns` in a job, or --column on the command line."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from dhazard.diagnostics import InputError, suggestion
from dhazard.readers.columns.vocabulary import Column, Match, Vocabulary, header_key, plain, split_header

IGNORE = "ignore"
"""In place of a column's name: these are not used, and draw no warning."""


class ColumnMap:
    """For each name, the headers that stand for it, or their positions from 1.

    An entry applies to every file that has that header and a use for that name. It must apply to at least one.
    """

    def __init__(self, given: Any = None, place: str = "columns", *, for_one_file: bool = False) -> None:
        self.place, self.for_one_file = place, for_one_file
        if not isinstance(given := given or {}, Mapping):
            raise InputError(f'{place}: this is not a table. Write it as in {{ lon = "X" }}.')
        self.entries: list[tuple[str, str | int]] = [
            (str(name), header)
            for name, headers in given.items()
            for header in (headers if isinstance(headers, list | tuple) else [headers])
        ]
        for name, header in self.entries:
            if not (isinstance(header, str) or (type(header) is int and header > 0)):
                raise InputError(f"{place}.{name}: give a header in quotes, or the column's position, from 1.")
        self._applied: set[tuple[str, str | int]] = set()
        self._names: dict[str, None] = {}
        self._headers: dict[str, None] = {}

    def example(self, name: str, header: str = "HEADER") -> str:
        """How this user would write an entry."""
        if self.place.startswith("--"):
            return f"{self.place} {json.dumps(f'{name}={header}', ensure_ascii=False)}"
        return f"columns = {{ {name} = {json.dumps(header, ensure_ascii=False)} }}"

    def match(self, vocabulary: Vocabulary, headers: list[str]) -> list[Match | None]:
        """What each header stands for. A column that the user has chosen displaces all others of that name.

        The user may add a unit to the header, as in "SR (cm/yr)".
        """
        matches = vocabulary.match(headers)
        chosen = list(self._chosen(vocabulary, headers))
        displaced = {name for (name, _), _ in chosen}
        matches = [None if match and match.name in displaced else match for match in matches]
        for order, ((name, given), index) in enumerate(chosen):
            stated, written = split_header(str(given))[1], split_header(headers[index])[1]
            if stated not in ("", written) and name != IGNORE:
                self._check_unit(stated, vocabulary[name], given)
            unit = stated or written or headers[index].partition("/")[2].replace("/", "")
            factor = 1 if name == IGNORE else vocabulary[name].units.get(unit, 1)
            matches[index] = Match(name, order - len(chosen), factor)
        return matches

    def _check_unit(self, unit: str, column: Column, given: str | int) -> None:
        if unit not in column.units:
            raise InputError(
                f"{self.place}.{column.name}: the unit in '{given}' is not known for this column. "
                "Leave it out, and convert the values in the file."
            )

    def positions(self, vocabulary: Vocabulary) -> list[int]:
        """The indices of the columns that are chosen by position."""
        return [header - 1 for name, header in self.entries if isinstance(header, int) and name in vocabulary.names]

    def record(self, vocabulary: Vocabulary, headers: list[str]) -> None:
        """Note that a file with these headers was read."""
        self._applied.update(entry for entry, _ in self._chosen(vocabulary, headers))
        self._names.update(dict.fromkeys(vocabulary.names))
        self._headers.update(dict.fromkeys(filter(None, headers)))
        if self.for_one_file:
            self.check()

    def check(self) -> None:
        """Refuse the entries that applied to no file."""
        errors = [
            f"{self.place}: no file here has a use for '{name}'. {suggestion(name, [*self._names, IGNORE])}"
            if name not in (*self._names, IGNORE)
            else f"{self.place}: no file here has the column '{header}' for {name}. "
            + suggestion(str(header), self._headers)
            for name, header in self.entries
            if (name, header) not in self._applied
        ]
        if errors:
            raise InputError(*errors)

    def _chosen(self, vocabulary: Vocabulary, headers: list[str]) -> Iterator[tuple[tuple[str, str | int], int]]:
        for name, header in self.entries:
            if name in (*vocabulary.names, IGNORE) and (index := find_header(header, headers)) is not None:
                yield (name, header), index


def find_header(header: str | int, headers: list[str]) -> int | None:
    """The index of a header that a user names. The exact spelling comes first, so that MM and mm stay apart."""
    if isinstance(header, int):
        return header - 1 if header <= len(headers) else None
    for spelling in (plain, split_header, header_key):
        if spelling(header) in (spelt := [spelling(each) for each in headers]):
            return spelt.index(spelling(header))
    return None
