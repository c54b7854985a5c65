"""Numbers as people write them."""

import math
import re
import unicodedata

from dhazard.readers.columns import plain

_FRACTION = re.compile(r"(\d+)\s*([¼-¾⅐-⅞])|(\d+)\s+(\d)\s*/\s*([1-9])")
_ANGLE = re.compile(
    r"([NSEW]?)\s*(-?[\d.,]+)\s*[°度]?\s*(?:([\d.,]+)\s*['′分]\s*(?:([\d.,]+)\s*(?:[\"秒]|′′|''))?)?\s*([NSEW]?)"
)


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
