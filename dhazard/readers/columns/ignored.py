"""Which columns of a file were used, and whether one that was ignored could have mattered."""

import difflib
import math
import re
from collections.abc import Iterator, Mapping
from itertools import islice

from dhazard.readers.columns.mapping import ColumnMap
from dhazard.readers.columns.vocabulary import Column, Vocabulary, header_key, plain
from dhazard.readers.numbers import is_blank, parse_estimate

_HARMLESS = re.compile(
    r"err|unc(ert|$)|sigma.|stdev|quality|confidence|accuracy|precision|note|remark|comment|descr|reference|source"
    r"|author|agency|url|shape|area$|km2|perimeter|leng|colou?r|(?<!l)id$|^(no|index|x|y|lon|lat|longitude|latitude)$"
    r"|^(tessellate|extrude|visibility|draworder)$|误差|精度|备注|来源|序号|编号|编码|面积|长度|周长"
)
"""In the headers of columns that hold nothing for hazard, in any kind of table."""


def ignored_column_warnings(
    vocabulary: Vocabulary,
    columns: Mapping[str, list[str]],
    unknown: list[tuple[str, list[str]]],
    column_map: ColumnMap,
) -> Iterator[str]:
    """For each `unknown` column whose header or values suggest one that is absent from `columns`, or has blanks."""
    wanted = [
        column
        for column in vocabulary.columns
        if not any(all(columns.get(name, [""])) for name in (column.name, *column.unless.split()))
    ]
    absent = [
        column
        for column in wanted
        if not any(any(columns.get(name, ())) for name in (column.name, *column.unless.split()))
    ]
    for header, cells in unknown:
        key, sample = header_key(header), list(islice((cell for cell in cells if not is_blank(cell)), 300))
        if not sample or _HARMLESS.search(key) or (vocabulary.harmless and re.search(vocabulary.harmless, key)):
            continue
        if names := [column.name for column in wanted if _resembles(key, column)]:
            advice = f"it may hold the missing {' or '.join(names[:4])}. If it does, add"
        elif names := [column.name for column in absent if _is_typical(sample, column)]:
            # Values fit many meanings, so no one name is put in the user's mouth.
            advice = (
                f"its values would fit the missing {' or '.join(names[:4])}. If it is needed, give its meaning, as in"
            )
            names = ["NAME"]
        if names:
            yield (
                f"the column '{header}' is ignored, but {advice} {column_map.example(names[0], header)}. "
                f"If not, add {column_map.example('ignore', header)}."
            )


def _resembles(key: str, column: Column) -> bool:
    spellings = [header_key(each) for each in (column.name, *column.headers.split()) if len(each) > 2]
    return bool((column.hint and re.search(column.hint, key)) or difflib.get_close_matches(key, spellings, 1, 0.8))


def _is_typical(cells: list[str], column: Column) -> bool:
    if column.typical is None:
        return False
    if isinstance(column.typical, str):
        return any(re.search(column.typical, plain(cell[:200]), re.IGNORECASE) for cell in cells)
    values = [parse_estimate(cell) for cell in cells]
    counts_rows = len(values) > 3 and not math.isnan(values[0]) and values == [values[0] + n for n in range(len(cells))]
    low, high = column.typical
    return not counts_rows and any(values) and sum(low <= value <= high for value in values) >= 0.8 * len(values)
