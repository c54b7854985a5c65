"""The directions of zones' long axes, and their probabilities."""

import math
import re
from typing import NamedTuple

import numpy as np

from dhazard.arrays import Booleans, Floats
from dhazard.readers.columns.vocabulary import header_key, plain
from dhazard.readers.numbers import is_blank, parse_direction, parse_number
from dhazard.readers.tables import Table


class Directions(NamedTuple):
    azimuths: Floats
    """(zone, 2) degrees clockwise from north. A zone with one direction has it twice."""
    second_weights: Floats
    has_second: Booleans


def read_directions(table: Table, azimuth_from: str | None) -> Directions:
    """`azimuth_from` is None where the job does not say."""

    def parse(text: str, decimal_comma: bool) -> float:
        is_number = not math.isnan(parse_number(plain(text).rstrip("°度"), decimal_comma))
        degrees = parse_direction(text, decimal_comma)
        return 90 - degrees if azimuth_from == "east" and not is_number else degrees  # N30°E counts from north always.

    first = table.numbers("azimuth", -360, 360, parse=parse)
    second = table.numbers("azimuth2", -360, 360, default=np.nan, parse=parse)
    has_second = np.array([not is_blank(cell) for cell in table.texts("azimuth2", required=False)])
    if azimuth_from is None and "方向角" in table.header("azimuth"):
        table.diagnostics.warn(
            table.name,
            f"'{table.header('azimuth')}' is read as clockwise from north, but reports usually count 方向角 "
            'anticlockwise from east. Say which holds, with azimuth_from = "east" or azimuth_from = "north".',
        )
    for index in table.unclaimed:
        header = table.use.headers[index]
        if re.search(r"(azimuth|strike|direction|向角?|方位角)3$|第三", header_key(header)) and any(
            table.written[index]
        ):
            message = f"the column '{header}' is ignored: a zone has at most two directions. Combine the closest two."
            table.diagnostics.warn(table.name, message)
    azimuths = np.column_stack([first, np.where(np.isnan(second), first, second)])
    return Directions(90 - azimuths if azimuth_from == "east" else azimuths, _weights(table, has_second), has_second)


def _weights(table: Table, has_second: Booleans) -> Floats:
    columns = ("weight1", "weight2")
    is_above_one = any(parse_number(cell, True) > 1 for name in columns for cell in table.columns.get(name, ()))
    if is_above_one and ("weight1" in table or "%" in plain(table.header("weight2"))):
        table.factors |= dict.fromkeys(columns, 0.01)
    first, second = (
        table.numbers(name, 0, 1, default=np.nan, fix="Give a fraction, not a percentage.") for name in columns
    )
    is_given = [[not is_blank(cell) for cell in table.texts(name, required=False)] for name in columns]
    weights = np.where(np.isnan(second), np.nan_to_num(1 - first) * has_second, second)
    for row, total in enumerate(first + weights):
        if has_second[row] and not (is_given[0][row] or is_given[1][row]):
            table.error(row, "azimuth2 has no weight2. Give one: 0.5 for conjugate faults, 0.3 for a lesser set.")
        elif weights[row] > 0 and not has_second[row]:
            table.error(row, "weight2 has no azimuth2. Give the second direction, or remove the weight.")
        elif abs(total - 1) > 0.011:
            table.error(
                row, f"the probabilities of its directions sum to {total:.3g}. Give two at most, that sum to 1."
            )
    return weights
