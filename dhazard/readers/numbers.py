"""Numbers as people write them."""

import math
import re
import unicodedata
from itertools import permutations

from dhazard.readers.columns.vocabulary import plain

_FRACTION = re.compile(r"(\d+)\s*([¼-¾⅐-⅞])|(\d+)\s+(\d)\s*/\s*([1-9])")
_ANGLE = re.compile(
    r"([NSEW]?)\s*(-?[\d.,]+)\s*[°度]?\s*(?:([\d.,]+)\s*['′分]\s*(?:([\d.,]+)\s*(?:[\"秒]|′′|''))?)?\s*([NSEW]?)"
)
_NO_VALUE = {"", "-", "--", "---", "/", "\\", "?", "na", "n/a", "nan", "null", "none", "<null>", "(,,)", "无", "不详"}
_COMPASS = str.maketrans("北东南西", "NESW")
_ROSE = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_POINTS = {"".join(order): 22.5 * step for step, point in enumerate(_ROSE) for order in permutations(point)}
"""In any order of their letters: Chinese geologists write NWW for WNW, and 西北 as well as 北西."""


def parse_number(text: str, decimal_comma: bool = False) -> float:
    """Also a decimal comma, a percent sign, full-width digits, and fractions such as 6¾. NaN for anything else."""
    if "," in text and (decimal_comma or not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text)):
        text = text.replace(",", ".")  # Elsewhere, 1,234 may as well be a thousand.
    try:
        if text.isascii() and "_" not in text:
            return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        pass
    if match := _FRACTION.fullmatch(text):
        return float(match[1] or match[3]) + (
            unicodedata.numeric(match[2]) if match[2] else int(match[4]) / int(match[5])
        )
    # Normalising would turn the 2 of 10² into a plain digit.
    if (
        text.isascii()
        or any(unicodedata.category(character) == "No" for character in text)
        or not plain(text).isascii()
    ):
        return math.nan
    return parse_number(plain(text), decimal_comma)


def parse_angle(hemispheres: str, text: str, decimal_comma: bool = False) -> float:
    """Degrees, also as in 39.6°N or 118°12′30″E. `hemispheres` is "NS" or "EW"."""
    if not math.isnan(value := parse_number(text, decimal_comma)):
        return value
    if (
        not (match := _ANGLE.fullmatch(plain(text).upper()))
        or len(side := match[1] + match[5]) > 1
        or side not in hemispheres
    ):
        return math.nan
    degrees, minutes, seconds = (parse_number(part or "0", decimal_comma) for part in match.groups()[1:4])
    if not (minutes < 60 and seconds < 60) or (side and degrees < 0):
        return math.nan
    return (abs(degrees) + minutes / 60 + seconds / 3600) * (-1 if side == hemispheres[1] or "-" in match[2] else 1)


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds one of the marks by which tables say that there is no value."""
    return len(text) < 10 and plain(text).lower() in _NO_VALUE


def parse_estimate(text: str, decimal_comma: bool = False) -> float:
    """The best value of an uncertain one, as fault databases write them. NaN for anything else.

    (3, 2, 4) is the preferred value, the least and the greatest. 10±2 is 10, and 60-80 is 70. ~5 and >5 are 5.
    """
    if not math.isnan(value := parse_number(text, decimal_comma)) or len(text) > 100:
        return value
    text = re.sub(r"^(?:[~≈<>≤≥约]|[<>]=|ca\.)\s*(?=\d)|[°度]", "", plain(text))
    if match := re.fullmatch(r"[(\[]([^,]*)(?:,([^,]*),([^,]*))?[)\]]", text):
        best, *bounds = (part.strip() for part in match.groups(""))
        values = [parse_number(part) for part in ([best] if best else filter(None, bounds))]
        return sum(values) / len(values) if values else math.nan
    if match := re.fullmatch(r"(.+?)\s*(?:±|\+/?-)\s*[\d.,]+", text):
        return parse_number(match[1], decimal_comma)
    if match := re.fullmatch(r"([\d.,]+)\s*(?:-|~|to|至)\s*([\d.,]+)", text):
        return (parse_number(match[1], decimal_comma) + parse_number(match[2], decimal_comma)) / 2
    return parse_number(text, decimal_comma)


def parse_direction(text: str, decimal_comma: bool = False) -> float:
    """Degrees clockwise from north: a number, a compass point (NW, NWW, northwest, 北西), or a bearing (N30°E)."""
    if not math.isnan(value := parse_number(plain(text).rstrip("°度"), decimal_comma)) or len(text) > 100:
        return value
    letters = re.sub(r"[\s°度向_-]|ORTH|OUTH|AST|EST", "", plain(text).upper()).translate(_COMPASS)
    if letters in _POINTS:
        return _POINTS[letters]
    if match := re.fullmatch(r"([NS])(\d\d?(?:\.\d+)?)([EW])", letters):
        return (180 * (match[1] == "S") + float(match[2]) * (1 if match[1] + match[3] in ("NE", "SW") else -1)) % 360
    return math.nan
