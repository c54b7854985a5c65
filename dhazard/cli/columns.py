"""--column, by which any command is told a file's own headers; and the report of which columns were used."""

import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dhazard.diagnostics import ColumnUse, InputError
from dhazard.escaping import harmless

if TYPE_CHECKING:
    from dhazard.readers.columns.mapping import ColumnMap

Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="NAME=HEADER", help="Read the column HEADER, or that at a position, as NAME; repeatable."
    ),
]


@contextmanager
def chosen_columns(texts: list[str] | None) -> Iterator["ColumnMap"]:
    """For the files that are read inside the block. An entry that applies to none of them is then refused."""
    from dhazard.readers.columns.mapping import ColumnMap

    given: dict[str, list[str | int]] = {}
    for name, equals, header in (text.partition("=") for text in texts or []):
        if not (name and equals and header):
            raise InputError("--column: this cannot be read. Write it as in depth=Z, or depth=5 for the fifth column.")
        given.setdefault(name.strip(), []).append(int(header) if header.isdecimal() else header)
    yield (columns := ColumnMap(given, "--column"))
    columns.check()


def with_columns(file: Any, columns: "ColumnMap") -> Any:
    """A file's name in the form that carries its columns; None stays None."""
    return None if file is None else {"file": file, "columns": columns}


def show_columns(uses: Iterable[ColumnUse]) -> None:
    for use in {(use.file, use.kind, *use.used): use for use in uses}.values():
        print(f"Columns of {harmless(use.file)} ({use.kind.lower()})")
        used = [meaning if header == meaning else f"{header} as {meaning}" for header, meaning in use.used]
        for label, items in (("used:   ", used), ("ignored:", use.ignored)):
            if items:
                text = harmless("; ".join(items))
                print(textwrap.fill(text, 110, initial_indent=f"  {label} ", subsequent_indent=" " * 11))


def columns_as_json(uses: Iterable[ColumnUse]) -> list[dict[str, Any]]:
    return [{"file": use.file, "used": dict(use.used), "ignored": use.ignored} for use in uses]
