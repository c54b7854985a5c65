"""Which events are earthquakes."""

import re

from dhazard.catalog.columns import SCALE_PATTERN
from dhazard.readers.columns.vocabulary import plain
from dhazard.readers.numbers import is_blank
from dhazard.readers.tables import Table

EARTHQUAKE = "earthquake"

_UNSTATED = re.compile(r"uk|u|unknown|not reported|undefined|未知|未定")
_EARTHQUAKE = re.compile(
    r"[dfks]e|eq|qk|[lr]e|ts|lp|(\w+ )?earth ?quakes?|quake|natural|tectonic|local|regional|teleseism(ic)?|swarm"
    r"|(main|after|fore)[ -]?shock|(天然|构造|火山)?地震|天然|[主余前]震|震群"
    r"|(孤立|主震|主余|主震余震|前震|前主余|双震|多震|震群)型(地震)?"
)
"""Two letters are the codes of the ISC and of American networks."""
_OTHER = re.compile(
    r"blast|explo|collapse|burst|slide|not existing|not locatable|quarry|min(e|ing)\b|nuclear|chemical|ice ?quake|sonic"
    r"|boom|erupt|meteor|avalanche|crash|induced|triggered|anthropo|reservoir|injection|extraction|thunder|acoustic"
    r"|debris|other event|^([ks][rimhxn]|ls|qb|ex|nt|sh)$|爆|塌|非天然|矿震|诱发|水库|滑坡|核试|人工|喷发|冰震|陨"
)


def event_types(table: Table) -> list[str]:
    """For each row: EARTHQUAKE; what else the file says that it is; or nothing, where it does not say.

    In a column of event types, whatever is not known as an earthquake is taken to be none.
    """
    _settle_type_column(table)
    cells = table.texts("event_type", required=False)
    words = {cell: plain(cell).lower().replace("_", " ") for cell in set(cells)}
    stated = {cell: word for cell, word in words.items() if not (is_blank(cell) or _UNSTATED.fullmatch(word))}
    if stated and not any(_OTHER.search(word) or _EARTHQUAKE.fullmatch(word) for word in stated.values()):
        table.diagnostics.warn(
            table.name,
            f"the column '{table.header('event_type')}' names no known type of event "
            f"({', '.join(sorted(stated)[:5])}), so every row counts as an earthquake. Remove any that are not.",
        )
        return [""] * table.size
    kinds = {
        cell: EARTHQUAKE if _EARTHQUAKE.fullmatch(word) and not _OTHER.search(word) else cell
        for cell, word in stated.items()
    }
    return [kinds.get(cell, "") for cell in cells]


def _settle_type_column(table: Table) -> None:
    """A column that is just called type holds either the types of magnitudes or those of events."""
    if "type" in table:
        values = set(table.columns["type"]) - {""}
        is_scale = [bool(re.match(SCALE_PATTERN, plain(value), re.IGNORECASE)) for value in values]
        name = "magnitude_type" if 2 * sum(is_scale) > len(is_scale) else "event_type"
        own = table.columns.get(name, [""] * table.size)
        table.columns[name] = [first or other for first, other in zip(own, table.columns.pop("type"), strict=True)]
        table.origins[name] = table.origins.get(name, []) + table.origins.pop("type")
