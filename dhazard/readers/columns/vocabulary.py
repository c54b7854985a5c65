"""The columns that each kind of table may have, and how a header is recognised however it is spelt."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

KILOMETRES = {"km": 1.0, "千米": 1.0, "公里": 1.0, "m": 1e-3, "米": 1e-3}


@dataclass(frozen=True)
class Column:
    """Lists of headers are written with blanks between them. Case, blanks and underscores in a header do not count."""

    name: str
    meaning: str
    headers: str = ""
    """Other headers that mean the same. Two of them must not disagree."""
    fallbacks: str = ""
    """Headers that are used, in this order, where those are absent or blank."""
    hint: str = ""
    """A pattern in an unknown header that suggests this column."""
    typical: tuple[float, float] | str | None = None
    """A range, or a pattern. If the column is absent, an unknown one with such values may be it."""
    unless: str = ""
    """Columns that make this one unnecessary."""
    units: Mapping[str, float] = field(default_factory=dict)
    """Units that a header may state, each in terms of the column's own."""
    remarks: str = ""
    """A pattern of what else a header may have in brackets, because the table's reader understands it."""


class Match(NamedTuple):
    name: str
    rank: int = 0
    """0 for a header that means the column; higher for fallbacks; negative for the user's own choices."""
    factor: float = 1
    remark: str = ""
    """What the header has in brackets or after a slash, unless that is a known unit."""


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """All columns of one kind of table."""

    title: str
    columns: tuple[Column, ...]
    required: str = ""
    """The columns by which the header row is known. Alternatives are joined by |."""
    sheet: str = ""
    """A pattern in the name of the sheet to take, if several fit."""
    harmless: str = ""
    """A pattern in headers that never hold anything needed."""
    by_neighbours: Callable[[list[str]], list[str]] = list
    """Respells those keys of a header row that only their order explains, such as mm for month or minute."""

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def with_columns(self, *columns: Column, required: str = "") -> "Vocabulary":
        return replace(self, columns=(*self.columns, *columns), required=f"{self.required} {required}")

    @cached_property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def lacking(self, names: Collection[str]) -> list[str]:
        choices = (each.split("|") for each in self.required.split())
        return [each[0] for each in choices if not any(name in names for name in each)]

    def match(self, headers: list[str]) -> list[Match | None]:
        parts = [split_header(header) for header in headers]
        keys = self.by_neighbours([key for key, _ in parts])
        return [self._match(key, unit) for key, (_, unit) in zip(keys, parts, strict=True)]

    def _match(self, key: str, unit: str) -> Match | None:
        for stem, stated in _readings(key, unit):
            if match := self._matches.get(stem):
                units, is_stated = self[match.name].units, bool(unit or "/" in key)
                return match._replace(factor=units.get(stated, 1), remark=stated * (is_stated and stated not in units))
            if match := self._matches_with_units.get(stem):
                return match
        return None

    @cached_property
    def _matches(self) -> dict[str, Match]:
        ranked = [
            (header_key(header), Match(column.name, rank))
            for column in self.columns
            for rank, headers in enumerate([f"{column.name} {column.headers}", *column.fallbacks.split()])
            for header in headers.split()
        ]
        return dict(reversed(ranked))

    @cached_property
    def _matches_with_units(self) -> dict[str, Match]:
        """As in depth_km."""
        return {
            key + unit: match._replace(factor=factor)
            for key, match in self._matches.items()
            for unit, factor in self[match.name].units.items()
        }


def plain(text: str) -> str:
    """Text with full-width characters, odd blanks and typographic dashes as their ASCII forms."""
    if text.isascii():
        return text.strip()
    return re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).strip()


@lru_cache(4096)
def split_header(header: str) -> tuple[str, str]:
    """A header without case, blanks, hyphens or underscores; and apart from it, what it has in brackets."""
    text = re.sub(r"[\s_\u200b\ufeff#]|(?<=[a-z])[-.]", "", plain(header[:200]).lower())
    found = re.fullmatch(r"(.+?)[(\[](.*)[)\]]", text)
    return (found[1], unit_key(found[2])) if found else (text, "")


def header_key(header: str) -> str:
    return split_header(header)[0]


def unit_key(unit: str) -> str:
    return re.sub(r"[/·.^]|-?1$", "", unit)


def _readings(key: str, unit: str) -> list[tuple[str, str]]:
    """A key and its unit: as it is; as in Depth/km; and without the symbol that Chinese reports add: 震级上限Mu."""
    before, _, after = key.partition("/")
    readings = [(key.replace("/", ""), unit), (before, unit_key(after) or unit)]
    if found := re.fullmatch(r"([\u4e00-\u9fff]+)([a-zα-ω°][^\u4e00-\u9fff]*)", before):
        words, symbol = found.groups()
        stated = unit or unit_key(after) or symbol
        readings += [(words + re.sub(r"\D", "", symbol), stated), (words, stated)]
    return readings


LONGITUDE = Column(
    "lon", "Longitude, or a projected easting", "longitude long lng 经度 东经 震中经度", "经 easting 东坐标 x", "lon|经"
)
LATITUDE = Column(
    "lat", "Latitude, or a projected northing", "latitude 纬度 北纬 震中纬度", "纬 northing 北坐标 y", "lat|纬"
)
