"""Units that a file states, in a header or in a column of their own, but that were not applied."""

import math
import re
from collections.abc import Iterator, Sequence

from dhazard.readers.columns.mapping import ColumnMap
from dhazard.readers.columns.vocabulary import Column, Match, Vocabulary, header_key, unit_key
from dhazard.readers.numbers import is_blank, parse_estimate

_NOT_QUANTITIES = ("id", "zone", "name", "number", "belt", "rupture", "place", "time", "date", "hole", "class")
_ORDINARY = re.compile(
    r"(°|o|度|deg|degrees?|decimaldegrees?|dd)?([en]|east|north|东经|北纬)?|wgs84|cgcs2000|m[swblduz0]{0,3}|m(ax|in)|级|米"
    r"|%|(次|个|1|n|events?|per)?(年|a|y|yr|years?)|bp|[νv]\d*|[月日时分秒hs]|sec|utc|gmt|北京时间|yyyy|mm|dd|hh|ss|l[gn]y?"
)
"""In brackets, these only confirm what a column means anyway."""


def unit_warnings(
    vocabulary: Vocabulary,
    columns: Sequence[tuple[str, list[str]]],
    matches: Sequence[Match | None],
    column_map: ColumnMap,
) -> Iterator[str]:
    used = [(*column, match) for column, match in zip(columns, matches, strict=True) if match]
    used = [each for each in used if each[2].name in vocabulary.names and each[2].name not in _NOT_QUANTITIES]
    for header, cells, match in used:
        column = vocabulary[match.name]
        if match.remark and not _is_understood(match.remark, column) and _holds_numbers(cells):
            yield (
                f"'{header}' is read as {column.name}, and the unit or remark in that header is not understood. "
                f"The column must mean: {column.meaning}. If it does, confirm that with "
                f"{column_map.example(column.name, header)}. If not, convert its values."
            )
    for (header, cells), is_known in zip(columns, matches, strict=True):
        if not is_known and re.search("units?$|单位$", header_key(header)):
            for unit in sorted(set(cells))[:20]:
                for own, _, each in used:
                    if vocabulary[each.name].units.get(unit_key(unit.lower()), each.factor) != each.factor:
                        yield (
                            f"the column '{header}' is ignored, but it gives the unit {unit}. If all of '{own}' is in "
                            f"that unit, add {column_map.example(each.name, f'{own} ({unit})')}. "
                            f"If the unit is about something else, add {column_map.example('ignore', header)}."
                        )


def _is_understood(remark: str, column: Column) -> bool:
    symbols = map(header_key, f"{column.name} {column.headers} {column.fallbacks}".split())
    return bool(_ORDINARY.fullmatch(remark) or remark in symbols or re.fullmatch(column.remarks, remark))


def _holds_numbers(cells: list[str]) -> bool:
    return not math.isnan(parse_estimate(next((cell for cell in cells if not is_blank(cell)), ""), True))
