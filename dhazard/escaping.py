"""Write users' text so that it stays text, in a terminal or a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import TextIO


def harmless(text: str) -> str:
    """Text with its control characters spelt out, so that a name in a file cannot steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def csv_cell(value: str | float) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. NaN is blank."""
    if not isinstance(value, str):
        return f"{value:.12g}" if value == value else ""
    is_formula = value.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[+-][\d.:T-]+", value)
    return harmless("'" * is_formula + value)


def write_csv(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(csv_cell, header))
    writer.writerows(map(csv_cell, row) for row in rows)
