"""Read a file of faults as it was published: its ids, its ways of writing values, and its gaps."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Booleans, Floats
from dhazard.diagnostics import Diagnostics, InputError, suggestion
from dhazard.readers.columns.mapping import find_header
from dhazard.readers.columns.vocabulary import plain, unit_key
from dhazard.readers.documents import Document
from dhazard.readers.numbers import is_blank, parse_direction, parse_estimate
from dhazard.readers.shapes.reading import read_shapes
from dhazard.readers.tables import Table
from dhazard.sources.faults.belts import DISTRIBUTIONS
from dhazard.sources.faults.columns import COMPONENTS, FAULTS
from dhazard.sources.faults.slip import STYLES, VERTICAL, dip_slip_rate, rake_of_slip_type, style_of

Parse = Callable[[str, bool], float]
_SHOWN = 5
"""Errors of one kind that are given singly."""


def _one_of(words: Mapping[str, float]) -> Parse:
    return lambda text, _: words.get(plain(text).lower(), math.nan)


def _parse_dip(text: str, decimal_comma: bool) -> float:
    return 90 if plain(text).lower() in ("vertical", "直立", "陡立", "近直立") else parse_estimate(text, decimal_comma)


def _parse_dip_direction(text: str, decimal_comma: bool) -> float:
    degrees = parse_direction(text, decimal_comma)
    return parse_estimate(text, decimal_comma) if math.isnan(degrees) and "-" not in text else degrees


def _with_unit(cell: str, units: Mapping[str, float]) -> tuple[str, float | None]:
    """A cell such as 2 cm/yr, as its number and the size of its unit."""
    found = re.fullmatch(r"(.*[\d)])\s*([^\d\s]+(?:-1)?)", plain(cell[:100])) if units else None
    return (found[1], units[unit]) if found and (unit := unit_key(found[2].lower())) in units else (cell, None)


_TRUTH = {"true": 1, "1": 1, "yes": 1, "false": 0, "0": 0, "no": 0}
PROPERTIES: dict[str, tuple[float, float, Parse, str]] = {
    "dip": (1, 90, _parse_dip, "degrees from 1 to 90"),
    "dip_direction": (-360, 360, _parse_dip_direction, "degrees, or one compass point"),
    "rake": (-180, 360, parse_estimate, "degrees from -180 to 180"),
    "upper_depth": (0, 200, parse_estimate, "km from 0 to 200"),
    "lower_depth": (0, 300, parse_estimate, "km from 0 to 300"),
    "floating": (0, 1, _one_of(_TRUTH), "true or false"),
    "slip_rate": (0, 200, parse_estimate, "mm a year, from 0 to 200"),
    "rate": (0, 1000, parse_estimate, "earthquakes a year"),
    "distribution": (0, 2, _one_of({name: at for at, name in enumerate(DISTRIBUTIONS)}), " or ".join(DISTRIBUTIONS)),
    "magnitude": (4, 9.8, parse_estimate, "a magnitude from 4 to 9.8"),
    "sigma": (0, 1, parse_estimate, "a number from 0 to 1"),
    "half_width": (0, 10, parse_estimate, "a number from 0 to 10"),
    "b": (0.01, 3, parse_estimate, "a number from 0.01 to 3"),
    "mmin": (0, 10, parse_estimate, "a magnitude"),
    "mmax": (4, 10, parse_estimate, "a magnitude from 4 to 10"),
}
"""Those that may have a default: the least and greatest value, how it is read, and what a message asks for."""
_COMPONENT = (-200, 200, parse_estimate, "mm a year")


class Problems:
    """What is wrong with single faults, by kind, so that a thousand alike make one message."""

    def __init__(self, table: Table, traces: list[BaseGeometry], skipping: bool) -> None:
        self.table, self.traces, self.skipping = table, traces, skipping
        self._found: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)

    def error(self, row: int, kind: str, message: str) -> None:
        self._found[kind, ""][row] = message

    def unusable(self, row: int, kind: str, message: str) -> None:
        self._found[kind, "They are skipped."][row] = message

    def unreadable(self, row: int, column: str, message: str) -> None:
        self._found[f"have no readable value in '{self.table.header(column)}'", "It counts as missing."][row] = message

    def report(self) -> None:
        table = self.table
        for (kind, outcome), messages in self._found.items():
            count, first = f"{len(messages):,} of {table.size:,} faults {kind}.", next(iter(messages))
            if outcome and self.skipping:
                example = f"{table.describe_row(first)}: {messages[first].partition('. ')[0].rstrip('.')}"
                table.diagnostics.warn(
                    table.name, f"{count} {outcome} The first is {example}.{self._longest(messages)}"
                )
                continue
            way_out = " To skip such faults and continue, set skip_unusable = true." * bool(outcome)
            for row in list(messages)[:_SHOWN]:
                table.error(row, messages[row] + way_out * (len(messages) <= _SHOWN))
            if len(messages) > _SHOWN:
                table.diagnostics.error(table.name, f"in all, {count}{way_out}")

    def _longest(self, rows: Collection[int]) -> str:
        """Leaving out a great fault matters most."""
        longest = sorted(rows, key=lambda row: -self.traces[row].length)[:_SHOWN] if len(rows) > 1 else []
        labels = [self.table.columns.get(column, [""] * self.table.size) for column in ("id", "name")]
        names = [" ".join(each[row] for each in labels).strip() or self.table.describe_row(row) for row in longest]
        return f" The longest are {'; '.join(names)}." * bool(names)


@dataclass
class FaultDatabase:
    table: Table
    traces: list[BaseGeometry]
    """Empty where a fault has none."""
    ids: list[str]
    names: list[str]
    """Blank where a fault has only its id."""
    values: dict[str, Floats]
    """By property; NaN where neither the file nor the defaults give one."""
    problems: Problems


def read_database(
    document: Document,
    diagnostics: Diagnostics,
    defaults: Mapping[str, Any],
    exclude: Mapping[str, Sequence[Any]],
    skipping: bool,
    system: str | None,
    place: str,
) -> FaultDatabase:
    bad_shapes: dict[int, str] = {}
    table, traces = read_shapes(
        document, diagnostics, FAULTS, lines=True, system=system, on_bad_shape=bad_shapes.__setitem__
    )
    ids, kept = _unique_ids(table), _not_excluded(table, exclude, f"{place}.exclude")
    table = table.of_rows(kept)
    problems = Problems(table, traces := [traces[row] for row in kept], skipping)
    for row in (row for row, old in enumerate(kept) if old in bad_shapes):
        problems.unusable(row, "have no usable trace", bad_shapes[kept[row]])
    values = _Reader(table, problems, _checked_defaults(defaults, f"{place}.defaults")).values()
    return FaultDatabase(table, traces, [ids[row] for row in kept], table.columns["name"], values, problems)


def _unique_ids(table: Table) -> list[str]:
    """A fault with no id is called by its number in the file. Faults with one id get that number added."""
    given = table.texts("id", required=False)
    uses = Counter(given)
    if repeated := [each for each, count in uses.items() if each and count > 1]:
        table.diagnostics.warn(
            table.name,
            f"{len(repeated):,} ids are used by several faults, such as '{repeated[0]}'. Each of those counts as a "
            "fault of its own, with its number in the file added to the id. Check that none is listed twice.",
        )
    return [each if each and uses[each] == 1 else f"{each} #{row + 1}".strip() for row, each in enumerate(given)]


def _not_excluded(table: Table, exclude: Mapping[str, Sequence[Any]], place: str) -> list[int]:
    dropped = np.zeros(table.size, bool)
    for header, unwanted in exclude.items():
        if (index := find_header(header, table.use.headers)) is None and header not in table:
            raise InputError(f"{place}: the faults have no '{header}'. {suggestion(header, table.use.headers)}")
        cells = table.columns[header] if index is None else table.written[index]
        spelt = np.array([plain(cell).lower() for cell in cells], object)
        for value in map(str, unwanted):
            if not (own := spelt == plain(value).lower()).any():
                table.diagnostics.warn(place, f"no fault has the {header} '{value}'. {suggestion(value, set(cells))}")
            dropped |= own
        if index is not None and index in table.unclaimed:
            table.claim(index, "a reason to exclude")
    if dropped.all():
        raise InputError(f"{place}: every fault is excluded. Exclude fewer values.")
    if exclude:
        table.diagnostics.note(place, f"{dropped.sum():,} of {table.size:,} faults are excluded.")
    return np.flatnonzero(~dropped).tolist()


def _checked_defaults(defaults: Mapping[str, Any], place: str) -> dict[str, Floats]:
    """For each property, its default in each of STYLES."""
    checked = {}
    for key, given in defaults.items():
        if key not in PROPERTIES:
            raise InputError(f"{place}.{key}: unknown key. {suggestion(key, PROPERTIES)}")
        if isinstance(given, Mapping) and (given.keys() != set(STYLES) or key == "rake"):
            raise InputError(f"{place}.{key}: give one value, or a table with one for each of {', '.join(STYLES)}.")
        low, high, parse, wanted = PROPERTIES[key]
        values = [parse(str(given[style] if isinstance(given, Mapping) else given), False) for style in STYLES]
        if not all(low <= value <= high for value in values):
            raise InputError(f"{place}.{key}: {given!r} is not allowed. Give {wanted}.")
        checked[key] = np.array(values, float)
    return checked


class _Reader:
    """A value comes from its own column, else from the columns that imply it, and only then from the defaults."""

    def __init__(self, table: Table, problems: Problems, defaults: dict[str, Floats]) -> None:
        self.table, self.problems, self.defaults = table, problems, defaults
        self.defaulted: dict[str, int] = {}

    def values(self) -> dict[str, Floats]:
        self._move_shortening()
        values = {name: self._read(name) for name in PROPERTIES}
        lacks_slip = np.isnan(values["slip_rate"]) & np.isnan(values["rate"])
        along, up, shortening, extension, vertical = (self._read(name, lacks_slip) for name in COMPONENTS)
        shortening = np.where(np.isnan(shortening), -extension, shortening)

        rake = np.where(np.isnan(values["rake"]), self._rake_of_types(np.isnan(values["rake"])), values["rake"])
        # A vertical rate does not tell reverse slip from normal. Where the dip is unknown too, 45 degrees will do.
        signed = dip_slip_rate(up, shortening, np.full(up.size, np.nan), np.nan_to_num(values["dip"], nan=45))
        implied = np.degrees(np.arctan2(np.nan_to_num(signed), -np.nan_to_num(along)))
        is_implied = np.isnan(rake) & (~np.isnan(signed) | (~np.isnan(along) & np.isnan(vertical)))
        values["rake"] = self._filled("rake", np.where(is_implied, implied, rake), np.zeros(rake.size, int))
        style = style_of(values["rake"])
        for name in PROPERTIES.keys() - {"rake", "slip_rate", "rate"}:
            values[name] = self._filled(name, values[name], style)

        up = dip_slip_rate(up, shortening, vertical, values["dip"])
        summed = lacks_slip & ~(np.isnan(along) & np.isnan(up))
        values["slip_rate"][summed] = np.hypot(np.nan_to_num(along), np.nan_to_num(up))[summed]
        for name in ("slip_rate", "rate"):
            values[name] = self._filled(name, values[name], style, lacks_slip & ~summed)
        self._report(values, summed, summed & (values["dip"] >= VERTICAL) & (np.abs(shortening) > 0) & (up == 0))
        return values

    def _read(self, name: str, needed: Booleans | bool = True, quiet: bool = False) -> Floats:
        low, high, parse, wanted = PROPERTIES.get(name, _COMPONENT)
        values, table = np.full(self.table.size, np.nan), self.table
        if name not in table or not (np.any(needed) or quiet):
            return values
        cells = table.columns[name] if quiet else table.texts(name, required=False)
        for row in (row for row, cell in enumerate(cells) if not is_blank(cell.replace(" ", ""))):
            number, factor = _with_unit(cells[row], FAULTS[name].units)
            value = parse(number, table.decimal_comma) * (factor or table.factors.get(name, 1))
            if low <= value <= high:
                values[row] = value
            elif not quiet and np.broadcast_to(needed, table.size)[row]:
                self.problems.unreadable(row, name, f"{name} is '{cells[row][:60]}'. Give {wanted}.")
        return values

    def _move_shortening(self) -> None:
        """Chinese tables mark a horizontal rate that is across the fault, as in 3.3（缩短）."""
        columns = self.table.columns
        for row, cell in enumerate(columns.get("strike_slip_rate", ())):
            if found := re.fullmatch(r"(.+?)\s*\(缩短\)", plain(cell)):
                columns.setdefault("shortening_rate", [""] * self.table.size)[row] = found[1]
                columns["strike_slip_rate"][row] = ""

    def _rake_of_types(self, needed: Booleans) -> Floats:
        cells = self.table.texts("slip_type", required=False) if needed.any() else [""] * needed.size
        rakes = {cell: rake_of_slip_type(cell) for cell in set(cells)}
        if unknown := [
            cell
            for cell, own in zip(cells, needed, strict=True)
            if own and math.isnan(rakes[cell]) and not is_blank(cell)
        ]:
            self.table.diagnostics.warn(
                self.table.name,
                f"'{self.table.header('slip_type')}' names no sense of slip for {len(unknown):,} faults, as with "
                f"'{unknown[0][:60]}', so their rake is the default. Write reverse, normal, dextral or sinistral.",
            )
        return np.array([rakes[cell] for cell in cells])

    def _filled(self, name: str, values: Floats, style: Floats, allowed: Booleans | bool = True) -> Floats:
        if name not in self.defaults:
            return values
        lacking = np.isnan(values) & allowed
        self.defaulted[name] = int(lacking.sum())
        return np.where(lacking, self.defaults[name][style.astype(int)], values)

    def _report(self, values: dict[str, Floats], summed: Booleans, unresolved: Booleans) -> None:
        table, diagnostics = self.table, self.table.diagnostics
        if counts := [f"{name} for {self.defaulted[name]:,}" for name in PROPERTIES if self.defaulted.get(name)]:
            diagnostics.note(table.name, f"of {table.size:,} faults, the defaults give {', '.join(counts)}.")
        if summed.any():
            diagnostics.note(
                table.name,
                f"{summed.sum():,} slip rates are summed from their components, on the fault plane."
                + f" Shortening across {unresolved.sum():,} vertical faults is left out." * bool(unresolved.any()),
            )
        along, *across = (
            self._read(name, quiet=True) for name in ("strike_slip_rate", "shortening_rate", "extension_rate")
        )
        level = np.hypot(along, np.where(np.isnan(across[0]), across[1], across[0]))
        telling = ~summed & (level > 1.2 * np.abs(along)) & (values["dip"] > 30) & (values["dip"] < VERTICAL)
        has_both = np.isfinite(level[~summed & np.isfinite(values["slip_rate"])])
        if (
            telling.any()
            and has_both.mean() > 0.9
            and (np.abs(level / np.maximum(values["slip_rate"], 1e-9) - 1)[telling] < 0.02).mean() > 0.9
        ):
            diagnostics.warn(
                table.name,
                f"'{table.header('slip_rate')}' is used as the slip rate, but it is only the horizontal rate, which on "
                "a dipping fault is less. To resolve the components onto the fault plane instead, add "
                f'columns = {{ ignore = "{table.header("slip_rate")}" }}.',
            )
