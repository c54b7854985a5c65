"""Magnitude scales. Nothing is converted unless the user says how."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dhazard.catalog.events import Catalog
from dhazard.findings import Findings, InputError

Conversions = Mapping[str, Sequence[float]]
"""For each type of magnitude, the slope and intercept that take it to the target scale."""

UNSTATED = "unstated"


def scale_name(text: str) -> str:
    """One spelling for each scale: mww and mwc are Mw, and Ms7 is Ms. mb and mB stay apart."""
    text = unicodedata.normalize("NFKC", text)
    lower = text.lower()
    if lower in ("", "m", "unknown", UNSTATED):
        return UNSTATED
    if lower == "mb":
        return "mB" if text == "mB" else "mb"
    return next((name for name in ("Mw", "Ms", "ML", "Md") if lower.startswith(name.lower())), text)


def convert_magnitudes(
    catalog: Catalog, conversions: Conversions, target: str, place: str, findings: Findings
) -> Catalog:
    magnitude, types = catalog.magnitude.copy(), catalog.magnitude_type.copy()
    for name, line in conversions.items():
        if len(line) != 2 or not 0 < line[0] < 5 or not abs(line[1]) < 10:
            raise InputError(f"{place}: the conversion of {name} is not a slope and an intercept, such as 1.13, -1.08.")
        if (scale := scale_name(name)).lower() != name.lower() or list(map(scale_name, conversions)).count(scale) > 1:
            raise InputError(
                f"{place}: '{name}' is read as one with all other {scale}. Give one conversion, of {scale}."
            )
        own = catalog.magnitude_type == scale
        magnitude[own], types[own] = np.round(line[0] * magnitude[own] + line[1], 6), scale_name(target)
        report = findings.note if own.any() else findings.warn
        report(place, f"{own.sum():,} magnitudes converted by {target} = {line[0]:g} {name} {line[1]:+g}.")
    if len(counts := Counter(types.tolist())) > 1:
        mix = ", ".join(f"{count:,} {name}" for name, count in counts.most_common())
        findings.warn(place, f"magnitudes of mixed types are used as they are ({mix}). Give conversions to one scale.")
    return replace(catalog, magnitude=magnitude, magnitude_type=types)
