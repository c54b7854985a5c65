"""A fault's slip rate and rake, from the words and the components that databases give."""

import difflib
import math
import re

import numpy as np

from dhazard.arrays import Floats
from dhazard.readers.columns.vocabulary import plain

STYLES = ("strike-slip", "reverse", "normal")
VERTICAL = 85
"""Degrees of dip from which a fault counts as vertical. Shortening across such a fault is not slip on it."""

_SENSES = {
    "reverse": "reverse thrust subduction anticline syncline fold 逆 挤压",
    "normal": "normal spreading 正",
    "dextral": "dextral right 右旋",
    "sinistral": "sinistral left 左旋",
    "strike-slip": "strike transform 走滑",
}
_SENSE_OF_WORD = {word: sense for sense, words in _SENSES.items() for word in words.split()}


def rake_of_slip_type(text: str) -> float:
    """Degrees; NaN if no sense of slip is named. Oblique slip is 30 degrees from its main sense.

    In English the main sense comes first, as in GEM's Sinistral-Reverse. In Chinese it comes last, or before 兼.
    """
    text = plain(text[:200]).lower()
    main, _, lesser = text.partition("兼")
    chinese = [re.findall("逆|挤压|正|右旋|左旋|走滑", part)[::-1] for part in (main, lesser)]
    english = [difflib.get_close_matches(word, _SENSE_OF_WORD, 1, 0.65) for word in re.findall("[a-z]{4,}", text)]
    if not (senses := [_SENSE_OF_WORD[word] for words in (*chinese, *english) for word in words]):
        return math.nan
    along = -1 if "dextral" in senses else 1 if {"sinistral", "strike-slip"} & set(senses) else 0
    up = next((1 if sense == "reverse" else -1 for sense in senses if sense in ("reverse", "normal")), 0)
    weight = math.sqrt(3) if senses[0] in ("reverse", "normal") else 1 / math.sqrt(3)
    return round(math.degrees(math.atan2(up * weight, along)), 6)


def style_of(rake: Floats) -> Floats:
    """The index in STYLES. An unknown rake counts as strike-slip."""
    wrapped = (rake + 180) % 360 - 180
    return np.where((np.abs(wrapped) >= 45) & (np.abs(wrapped) <= 135), np.where(wrapped > 0, 1, 2), 0)


def dip_slip_rate(given: Floats, shortening: Floats, vertical: Floats, dip: Floats) -> Floats:
    """The rate up the dip, from the first that is known; NaN if none is. Its sign is that of the shortening.

    given; or hypot(shortening, vertical); or vertical / sin(dip); or shortening / cos(dip).
    """
    sign = np.where(shortening < 0, -1, 1)
    from_shortening = np.where(dip < VERTICAL, shortening / np.cos(np.radians(dip)), 0 * shortening)
    choices = [
        given,
        sign * np.hypot(shortening, vertical),
        np.abs(vertical) / np.sin(np.radians(dip)),
        from_shortening,
    ]
    return np.select([~np.isnan(each) for each in choices], choices, np.nan)
