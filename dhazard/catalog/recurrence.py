"""Fit a truncated Gutenberg-Richter law to a catalogue, or to each belt's part of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dhazard.catalog.aki_utsu import aki_utsu
from dhazard.catalog.columns import BELT_OUTLINES
from dhazard.catalog.completeness import SLACK, Completeness, Periods
from dhazard.catalog.depths import MAX_DEPTH, within_depths
from dhazard.catalog.events import Catalog
from dhazard.catalog.magnitudes import GutenbergRichter
from dhazard.catalog.reading import warn_of_repeats
from dhazard.catalog.weichert import B_RANGE, weichert
from dhazard.diagnostics import Diagnostics, InputError, suggestion
from dhazard.readers.documents import Inputs
from dhazard.readers.shapes.reading import read_shapes

METHODS = ("weichert", "aki-utsu")
FEW_EVENTS = 30
"""With fewer, the standard error of b is over about a fifth of b."""
_USUAL_B = (0.5, 1.5)


@dataclass(frozen=True)
class Recurrence:
    """`rate` earthquakes a year from `mmin` to `mmax`, with slope `b`. The errors are one standard deviation."""

    b: float
    b_error: float
    rate: float
    rate_error: float
    mmin: float
    mmax: float
    events: int
    """How many the rate rests on."""
    pivot: float
    """The magnitude from which the rate does not depend on b."""
    _sample: tuple[Catalog, Completeness] = field(repr=False, compare=False)

    def branch_sets(self, belt: str | None = None) -> dict[str, dict[str, Any]]:
        """The errors as two independent sets of a job's `logic_tree`, named b and rate.

        Each takes the 5th, 50th and 95th percentile with the weights 0.185, 0.63 and 0.185, which keep the variance.
        """
        common = {"weights": [0.185, 0.63, 0.185]} | ({"belts": [belt]} if belt else {})
        steps = (-1.645, 0, 1.645)
        return {
            "b": {"vary": "b", "values": [round(z * self.b_error, 4) for z in steps], "pivot": round(self.pivot, 2)}
            | common,
            "rate": {"vary": "rate", "values": [round(math.exp(z / self.events**0.5), 4) for z in steps]} | common,
        }


def fit_recurrence(
    catalog: Catalog,
    completeness: Periods,
    end: float,
    *,
    mmax: float,
    mmin: float | None = None,
    method: str = "weichert",
    period: Sequence[float] | None = None,
    step: float = 0.1,
    name: str = "catalogue",
    min_depth: float | None = None,
    max_depth: float | None = MAX_DEPTH,
) -> Recurrence:
    """Fit b and rate to a declustered catalogue. A magnitude listed as 4.0 counts as in the bin from 4.0 up.

    completeness: pairs of (year, magnitude), observed until the start of the year `end`.
    mmax: events above it are left out, with a warning.
    mmin: the magnitude from which the rate counts; by default the smallest complete one.
    method: "weichert", in bins of width `step`, or "aki-utsu".
    period: the first and last year of an active or quiet time. The rate is then that time's, with b from all.
    name: what messages call the catalogue.
    min_depth, max_depth: in km. Other events are left out, with a warning.
    """
    diagnostics, periods = Diagnostics(), Completeness.of(completeness, end)
    catalog = within_depths(catalog, min_depth, max_depth, name, diagnostics.warn)
    periods.warn_of_gaps(catalog, "completeness", diagnostics)
    fit = fit_law(catalog, periods, mmin, mmax, method, period, step, name, diagnostics)
    diagnostics.issue_warnings()
    return fit


def fit_law(
    catalog: Catalog,
    periods: Completeness,
    mmin: float | None,
    mmax: float,
    method: str,
    period: Sequence[float] | None,
    step: float,
    name: str,
    diagnostics: Diagnostics,
) -> Recurrence:
    if method not in METHODS:
        raise InputError(f"method: '{method}' is unknown. {suggestion(method, METHODS)}")
    lowest = float(periods.magnitudes[0])
    mmin = lowest if mmin is None else mmin
    if not max(lowest, mmin) < mmax <= 10:
        raise InputError(f"{name}: mmax is {mmax:g}, but must be above {max(lowest, mmin):g} and at most 10.")
    events = catalog[periods.holds(catalog)]
    if (above := events.magnitude > mmax + SLACK).any():
        diagnostics.warn(
            name, f"{above.sum()} events above mmax {mmax:g}, up to {events.magnitude.max():g}, are not fitted."
        )
        events = events[~above]
    periods = periods.for_events(events)
    if (events.time != events.time.astype("datetime64[D]")).any():  # Events with only a date may well look alike.
        warn_of_repeats(events, name, diagnostics)
    b = b_error = math.nan
    if np.unique(events.magnitude).size > 1:
        b, b_error = weichert(events, periods, mmax, step) if method == "weichert" else aki_utsu(events, periods)
    if not B_RANGE[0] <= b <= B_RANGE[1]:
        raise InputError(
            f"{name}: no b from {B_RANGE[0]} to {B_RANGE[1]} fits the {len(events)} events within the completeness "
            "periods. Check the periods, or take a wider region."
        )
    if len(events) < FEW_EVENTS:
        diagnostics.warn(
            name, f"b = {b:.2f} ± {b_error:.2f} is based on only {len(events)} events. Consider a wider region."
        )
    if not _USUAL_B[0] - 2 * b_error < b < _USUAL_B[1] + 2 * b_error:
        diagnostics.warn(
            name,
            f"b = {b:.2f} ± {b_error:.2f} is far from the usual {_USUAL_B[0]} to {_USUAL_B[1]}. Check in `catalog "
            "summary --plot` that the smallest magnitudes are complete, and that no mix of scales leaves a gap.",
        )
    if period is not None:
        periods = periods.within(period[0], period[1] + 1)
        if not (events := events[periods.holds(events)]):
            raise InputError(f"{name}: no complete event lies in {period[0]:g} to {period[1]:g}. Take a longer period.")

    laws = [GutenbergRichter(b + shift, 1, mmin, mmax) for shift in (0, 1e-4)]
    magnitudes = np.linspace(mmin, mmax, 500, endpoint=False)
    above_each, tilted = (len(events) / periods.exposure(law) * law.part_between(magnitudes, mmax) for law in laws)
    drift = np.log(tilted / above_each) / 1e-4
    # The error of the rate is that of the count, and that which b passes on to it.
    rate, pivot = float(above_each[0]), float(magnitudes[np.abs(drift).argmin()])
    rate_error = rate * math.hypot(len(events) ** -0.5, drift[0] * b_error)
    return Recurrence(b, b_error, rate, rate_error, mmin, mmax, len(events), pivot, (events, periods))


def fit_belts(
    catalog: Catalog,
    zones: Any,
    completeness: Periods,
    end: float,
    *,
    mmin: float | None = None,
    method: str = "weichert",
    periods: Mapping[str, Sequence[float]] | None = None,
    min_depth: float | None = None,
    max_depth: float | None = MAX_DEPTH,
) -> dict[str, Recurrence]:
    """`fit_recurrence` for each belt of a job's `zones`, up to its zones' largest mmax.

    An event belongs to the smallest zone that holds it. `periods` gives a `period` to belts by name, or to "all".
    The result can be given to a job as its `belts`.
    """
    inputs, periods = Inputs(), periods or {}
    diagnostics = inputs.diagnostics
    table, outlines = read_shapes(inputs.open(zones, "zones"), diagnostics, BELT_OUTLINES)
    catalog = within_depths(catalog, min_depth, max_depth, "catalogue", diagnostics.warn)
    belts, mmax = np.array(table.texts("belt"), object), table.numbers("mmax", 0, 10)
    for name in periods.keys() - {"all", *belts}:
        diagnostics.error("period", f"there is no belt '{name}'. {suggestion(name, set(belts))}")
    diagnostics.raise_errors()
    owner = np.full(len(catalog), None)
    for row in np.argsort([-outline.area for outline in outlines]).tolist():
        owner[catalog.inside(outlines[row])] = belts[row]
    checked, fits = Completeness.of(completeness, end), {}
    checked.warn_of_gaps(catalog, "completeness", diagnostics)
    for name in dict.fromkeys(belts.tolist()):
        with diagnostics.collecting():
            top, label = float(mmax[belts == name].max()), f"belt '{name}'"
            fits[name] = fit_law(
                catalog[owner == name],
                checked,
                mmin,
                top,
                method,
                periods.get(name, periods.get("all")),
                0.1,
                label,
                diagnostics,
            )
    diagnostics.raise_errors()
    diagnostics.issue_warnings()
    return fits
