"""Magnitude classes, as tables and reports write them."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.magnitudes import tidy
from dhazard.diagnostics import Diagnostics
from dhazard.readers.columns.vocabulary import plain

_LOWEST, HIGHEST = 0.0, 10.0
"""The edges of a class that is open at one end."""
_NUMBER = r"(\d+(?:\.\d*)?)"
_CLOSED = re.compile(rf"[\[(]?{_NUMBER}(?:[-~〜至到_]+|to|<+|,(?=.*[\])]$)){_NUMBER}[\])]?")
_ABOVE = re.compile(rf">{_NUMBER}|{_NUMBER}(?:\+|<|及?以上|andup|[-~])")
_BELOW = re.compile(rf"<{_NUMBER}|{_NUMBER}及?以下")


def parse_class(header: str) -> list[float] | None:
    """The edges of a class written as 6.0-6.5, 6.0～6.4, 6.0≤M<6.5, [6.0, 6.5), ≥7.5, 7.5以上 or ≤6."""
    text = plain(header[:100]).lower().translate(str.maketrans("≤≦⩽≥≧⩾", "<<<>>>", "= \n级"))
    text = re.sub(r"(?<=.)\([^\d]*\)$|m[swlj]?|震", "", text)
    text = text if text.endswith((")", "]")) else text.replace(",", ".")
    if found := _CLOSED.fullmatch(text):
        return tidy([float(found[1]), float(found[2])]).tolist()
    if found := _ABOVE.fullmatch(text):
        return [float(found[1] or found[2]), HIGHEST]
    if found := _BELOW.fullmatch(text):
        return [_LOWEST, float(found[1] or found[2])]
    return None


def close_gaps(classes: Floats, place: str, diagnostics: Diagnostics) -> Floats:
    """Classes (class, 2) that count magnitudes in tenths, as classes that meet.

    Reports write 4.0-4.9 and 5.0-5.4 for 4.0-5.0 and 5.0-5.5. Older papers write 6.1-6.5 and 6.6-7.0 for 6.0-6.5 and
    6.5-7.0. A gap of a tenth closes at the half unit if one bounds it, and else at its upper end.
    """
    closed, order, moves = classes.copy(), np.argsort(classes[:, 0]), set()
    for lower, upper in pairwise(order):
        if 0 < classes[upper, 0] - classes[lower, 1] < 0.1001:
            edge = classes[lower, 1] if classes[lower, 1] % 0.5 == 0 else classes[upper, 0]
            closed[lower, 1] = closed[upper, 0] = edge
            moves.add("down" if edge == classes[lower, 1] else "up")
    for move, edge in (("down", (order[0], 0)), ("up", (order[-1], 1))):
        half = np.round(2 * classes[edge]) / 2
        if move in moves and 0 < (half - classes[edge]) * (1 if move == "up" else -1) < 0.1001:
            closed[edge] = half
    if moves:
        diagnostics.note(place, f"the magnitude classes are read as {', '.join(map(class_text, closed[order]))}.")
    return closed


def class_text(edges: Sequence[float]) -> str:
    return f"{edges[0]:g} and up" if edges[1] >= HIGHEST else f"{edges[0]:g}-{edges[1]:g}"


def warn_of_class_gaps(classes: Floats, place: str, diagnostics: Diagnostics) -> None:
    for lower, upper in pairwise(sorted(classes.tolist())):
        if lower[1] < upper[0]:
            diagnostics.warn(
                place,
                f"magnitudes between the classes {class_text(lower)} and {class_text(upper)} are shared by area. "
                "If you do not want that, start one class where the other ends.",
            )
