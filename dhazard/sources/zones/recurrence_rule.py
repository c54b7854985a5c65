"""The rule of Shi et al. (1991), section 4.3, for zones that have just had a great earthquake."""

import numpy as np

from dhazard.arrays import Floats
from dhazard.diagnostics import Diagnostics, InputError, suggestion
from dhazard.readers.settings import Number, Section
from dhazard.sources.zones.files import ZoneTable
from dhazard.sources.zones.shares import SUM_TOLERANCE

GREAT = 7.5


class _Recent(Section):
    interval: Number
    last: Number


class RecurrenceSettings(Section):
    start: Number
    zones: dict[str, _Recent]

    def rates(self, table: ZoneTable, years: float, diagnostics: Diagnostics, place: str) -> Floats:
        """For each zone, 1 / (interval - the time from its last event to the end of the forecast); or NaN."""
        zones, zone_mmax, rates = table.ids, table.mmax, np.full(len(table.ids), np.nan)
        for label, recent in self.zones.items():
            name, left = table.id_of(label), recent.interval - (self.start + years - recent.last)
            if name not in zones:
                diagnostics.error(f"{place}.zones", f"there is no zone '{name}'. {suggestion(name, zones)}")
            elif zone_mmax[zones.index(name)] <= GREAT:
                diagnostics.error(
                    f"{place}.zones.{name}",
                    f"its mmax is not above {GREAT}. Raise the zone's mmax, or remove this entry.",
                )
            elif left <= 0 or recent.last > self.start:
                diagnostics.error(
                    f"{place}.zones.{name}",
                    f"an event in {recent.last:g} with an interval of {recent.interval:g} years must precede the "
                    f"forecast and leave time after its end, {self.start + years:g}. Correct last or interval, or "
                    "remove this entry.",
                )
            else:
                rates[zones.index(name)] = 1 / left
        return rates


def apply_recurrence(
    shares: Floats, edges: Floats, rates: Floats, zone_rates: Floats, zone_mmax: Floats, partial: bool
) -> Floats:
    """The magnitudes from 7.5 up are one class. A zone with its own rate has just that, and the others share the rest.

    The zone's rate falls with magnitude as the belt's does, up to its own mmax. The others keep their proportions; or,
    if they are only a `partial` list of the belt's zones, their shares. The class keeps its rate, but a bin may not.
    """
    great, fixed = rates * (edges[:-1] >= GREAT), ~np.isnan(zone_rates)
    if not (fixed.any() and great.any()):
        return shares
    reached = (zone_mmax[:, None] >= edges[1:]) * (great > 0)
    own = reached * (np.nan_to_num(zone_rates) / np.maximum(reached @ great, 1e-300))[:, None]
    others = np.nan_to_num(shares) * ~fixed[:, None]
    taken, left = (own @ great).sum() / great.sum(), (others @ great).sum() / great.sum()
    if (total := taken + left * partial) > 1 + SUM_TOLERANCE * partial:
        raise InputError(
            f"with the recurrence rule, the zones have a share of {total:.3g} of the belt's {great.sum():.3g} "
            f"earthquakes a year from M {GREAT}. That is above 1: check the intervals and the belt's rate."
        )
    return np.where(great > 0, own + others * (1 if partial or not left else (1 - taken) / left), shares)
