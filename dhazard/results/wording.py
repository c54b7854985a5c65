"""How results are named in headings and labels."""

import math


def chance_text(poe: float, years: float) -> str:
    if math.isclose(-math.log1p(-poe) / years, 1e-4, rel_tol=1e-3):
        return "0.01 % a year"
    return f"{100 * poe:.4g} % in {years:g} year{'' if years == 1 else 's'}"


def measure_text(measure: str, unit: str = "1") -> str:
    """As in "PGA (g)" or "Intensity"."""
    return measure[0].upper() + measure[1:] + ("" if unit == "1" else f" ({unit})")


def statistic_text(stat: str) -> str:
    return stat if stat == "mean" else f"{100 * float(stat[1:]):g} % quantile"


def position_text(longitude: float, latitude: float) -> str:
    return f"{longitude_text(longitude)} {latitude_text(latitude)}"


def longitude_text(longitude: float) -> str:
    wrapped = (longitude + 180) % 360 - 180
    return f"{abs(wrapped):.6g}°{'' if wrapped in (0, -180) else 'E' if wrapped > 0 else 'W'}"


def latitude_text(latitude: float) -> str:
    return f"{abs(latitude):.6g}°{'' if latitude == 0 else 'N' if latitude > 0 else 'S'}"


def below_the_levels(measure: str, sites: int, what: str) -> str:
    return (
        f"hazard.levels.{measure}: at {sites:,} sites {what} is below the lowest level, and counts as on it. "
        "The difference is larger there than it seems. Add lower levels."
    )
