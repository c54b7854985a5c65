"""The rule of Shi et al. (1991), section 4.3, for zones that have just had a great earthquake."""

from collections.abc import Sequence

import numpy as np

from dhazard.arrays import Floats
from dhazard.findings import Findings, InputError, suggestion
from dhazard.readers.settings import Number, Section

GREAT = 7.5


class _Recent(Section):
    interval: Number
    last: Number


class RecurrenceSettings(Section):
    start: Number
    zones: dict[str, _Recent]

    def rates(self, zones: Sequence[str], zone_mmax: Floats, years: float, findings: Findings, place: str) -> Floats:
        """For each zone, 1 / (interval - the time from its last event to the end of the forecast); or NaN."""
        rates = np.full(len(zones), np.nan)
        for name, recent in self.zones.items():
            left = recent.interval - (self.start + years - recent.last)
            if name not in zones:
                findings.fault(f"{place}.zones", f"there is no zone '{name}'. {suggestion(name, zones)}")
            elif zone_mmax[zones.index(name)] <= GREAT:
                findings.fault(f"{place}.zones.{name}", f"its mmax is not above {GREAT}. Raise that, or remove this.")
            elif left <= 0 or recent.last > self.start:
                findings.fault(
                    f"{place}.zones.{name}",
                    f"an event in {recent.last:g} with an interval of {recent.interval:g} years must precede the "
                    f"forecast and leave time after its end, {self.start + years:g}. Correct them, or remove this.",
                )
            else:
                rates[zones.index(name)] = 1 / left
        return rates


def apply_recurrence(shares: Floats, edges: Floats, rates: Floats, zone_rates: Floats, zone_mmax: Floats) -> Floats:
    """From M 7.5, a zone with its own rate takes that part of the belt's; the other zones share the rest."""
    great, fixed = edges[:-1] >= GREAT, ~np.isnan(zone_rates)
    if not (fixed.any() and rates[great].any()):
        return shares
    own = np.nan_to_num(zone_rates) / rates[great].sum()
    if own.sum() > 1:
        raise InputError(
            f"the recurrence rule gives its zones a share of {own.sum():.3g} of the belt's {rates[great].sum():.3g} "
            f"earthquakes a year from M {GREAT}. That is above 1: check the intervals and the belt's rate."
        )
    own = own[:, None] * (zone_mmax[:, None] >= edges[1:])
    others = np.nan_to_num(shares) * ~fixed[:, None]
    with np.errstate(invalid="ignore"):
        # Where no other zone can take the rest, the belt's rate is still conserved.
        ruled = np.where(
            others.any(axis=0), own + others / others.sum(axis=0) * (1 - own.sum(axis=0)), own / own.sum(axis=0)
        )
    return np.where(great, ruled, shares)
