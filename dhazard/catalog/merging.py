"""Merge catalogues that overlap, so that an earthquake which several of them list counts once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from dhazard.arrays import Floats, Integers
from dhazard.catalog.events import Catalog
from dhazard.catalog.listing import Listing
from dhazard.catalog.scales import UNSTATED
from dhazard.diagnostics import Diagnostics
from dhazard.kernels.sphere import great_circle_distance
from dhazard.readers.settings import Number, Section

_HOUR, _DAY = 3600, 86400
_BEIJING = 8
"""Hours ahead of UTC."""
_LARGE = 6
_STANDARD_NETWORK = 1964
"""Before this year, epicentres were far less certain."""


class MergeLimits(Section):
    """How far two records of one earthquake may differ."""

    seconds: Number = Field(default=60, gt=0, le=_DAY)
    km: Number = Field(default=100, gt=0, le=2000)
    magnitude: Number = Field(default=1, ge=0, le=10)


def merge_listings(listings: Sequence[Listing], limits: MergeLimits | None, diagnostics: Diagnostics) -> Listing:
    """All events, each as the first file gives it. A later file only adds a depth or a type that is unknown."""
    whole = replace(listings[0], describe=lambda index: f"{listings[0].name}, {listings[0].describe(index)}")
    for later in listings[1:]:
        kept, copies, hours = _same_events(whole.events, later.events, limits) if limits else np.zeros((3, 0), int)
        if limits:
            clocks = "".join(
                f" For {(hours == shift).sum():,} of them, the times in {later.name} are {abs(shift)} hours "
                f"{'later' if shift > 0 else 'earlier'}."
                for shift in np.unique(hours[hours != 0]).tolist()
            )
            diagnostics.note(
                later.name,
                f"{copies.size:,} of its {len(later.events):,} events are merged, as {whole.name} has them "
                f"too.{clocks}",
            )
            _warn_of_near_misses(whole, later, kept, copies, limits, diagnostics)
        whole = _joined(whole, later, kept, copies)
    return whole


def _warn_of_near_misses(
    first: Listing, later: Listing, kept: Integers, copies: Integers, limits: MergeLimits, diagnostics: Diagnostics
) -> None:
    """Large earthquakes that each file alone has, within a day of each other, may be one with a wrong time."""
    own, other = (
        np.setdiff1d(np.flatnonzero(each.events.magnitude >= _LARGE), merged)
        for each, merged in ((first, kept), (later, copies))
    )
    one, two = first.events[own], later.events[other]
    spans = [_time_spans(each) for each in (one, two)] if own.size and other.size else []
    if spans and (pairs := _alike(one, two, *_overlaps(spans[0], spans[1], _DAY), spans, 0, limits)).size:
        largest = pairs[np.argsort(-one.magnitude[pairs[:, 0].astype(int)], kind="stable")[:3], :2].astype(int)
        examples = "; ".join(
            f"{later.describe(other[copy])} and {first.describe(own[at])} (M {one.magnitude[at]:g})"
            for at, copy in largest
        )
        diagnostics.warn(
            later.name,
            f"{np.unique(pairs[:, 1]).size:,} events of M {_LARGE} or more are not merged, but {first.name} has a "
            "similar one "
            f"within a day: {examples}. If a time is wrong, correct it. Otherwise declustering treats one of "
            "the two as an aftershock.",
        )


def _joined(first: Listing, later: Listing, kept: Integers, copies: Integers) -> Listing:
    depth, kinds = first.events.depth.astype(float), first.kinds.copy()
    depth[kept] = np.where(np.isnan(depth[kept]), later.events.depth[copies], depth[kept])
    kinds[kept] = np.where(kinds[kept] == "", later.kinds[copies], kinds[kept])
    new, size = np.setdiff1d(np.arange(len(later.events)), copies), len(first.events)
    merged = tuple(
        f"{later.name}, {later.describe(copy)} (M {later.events.magnitude[copy]:g}) is "
        f"{first.describe(own)} (M {first.events.magnitude[own]:g})."
        for copy, own in sorted(zip(copies.tolist(), kept.tolist(), strict=True))
    )
    events = replace(first.events, depth=depth, merged=first.events.merged + merged) + later.events[new]
    return Listing(
        f"{first.name} or {later.name}",
        events,
        np.concatenate([kinds, later.kinds[new]]),
        lambda index: first.describe(index) if index < size else f"{later.name}, {later.describe(new[index - size])}",
    )


def _same_events(first: Catalog, later: Catalog, limits: MergeLimits) -> NDArray[np.intp]:
    """(3, pair): the indices in both, and the hours by which the later one's clock is ahead. The closest pair first."""
    spans = [_time_spans(each) for each in (first, later)]
    timed = [np.flatnonzero(np.diff(each)[:, 0] <= 60) for each in spans]
    by_clock = {0: _alike(first, later, *_overlaps(spans[0], spans[1], limits.seconds), spans, 0, limits)}
    shifted = {}
    for hours in (*range(-12, 0), *range(1, 13)):
        own, other = _overlaps(spans[0][timed[0]] + hours * _HOUR, spans[1][timed[1]], limits.seconds)
        shifted[hours] = _alike(first, later, timed[0][own], timed[1][other], spans, hours, limits)
    # Aftershocks give some pairs at any shift. A time zone gives far more at one.
    by_chance = np.median([len(pairs) for pairs in shifted.values()])
    by_clock |= {h: pairs for h, pairs in shifted.items() if len(pairs) > 5 * by_chance + 4 * (abs(h) != _BEIJING)}

    pairs, chosen = np.concatenate(list(by_clock.values())), []
    taken: tuple[set[int], set[int]] = set(), set()
    for own, other, hours in pairs[np.argsort(pairs[:, 3], kind="stable"), :3].astype(int).tolist():
        if own not in taken[0] and other not in taken[1]:
            taken[0].add(own)
            taken[1].add(other)
            chosen.append((own, other, hours))
    return np.array(chosen, np.intp).reshape(-1, 3).T


def _time_spans(events: Catalog) -> Floats:
    """(event, 2): the seconds between which each may have happened, as far as its time is given."""
    start = events.time.astype(float)
    day, month, year = (events.time == events.time.astype(f"datetime64[{unit}]") for unit in "DMY")
    # In a modern catalogue of dates, the first of a month is a day like any other.
    is_vague = (events.year < _STANDARD_NETWORK) | (month.mean() > 0.5)
    length = np.select([year & is_vague, month & is_vague, day, start % 60 == 0], [366 * _DAY, 31 * _DAY, _DAY, 60], 0)
    # A date may be in any time zone, and an old one in the Julian or the Gregorian calendar.
    slack = np.select([events.year < 1900, day], [13 * _DAY, 12 * _HOUR], 0)
    return np.column_stack([start - slack, start + length + slack])


def _overlaps(first: Floats, later: Floats, seconds: float) -> tuple[Integers, Integers]:
    """The pairs of spans that come within `seconds` of each other: in each, one starts during the other."""

    def starting_during(spans: Floats, others: Floats) -> tuple[Integers, Integers]:
        order = np.argsort(others[:, 0])
        low = np.searchsorted(others[order, 0], spans[:, 0])
        counts = np.searchsorted(others[order, 0], spans[:, 1] + seconds, side="right") - low
        own = np.repeat(np.arange(len(spans)), counts)
        return own, order[np.arange(own.size) + (low + counts - np.cumsum(counts))[own]]

    forward, backward = starting_during(first, later), starting_during(later, first)
    is_new = first[backward[1], 0] > later[backward[0], 0]
    return np.r_[forward[0], backward[1][is_new]], np.r_[forward[1], backward[0][is_new]]


def _alike(
    first: Catalog, later: Catalog, own: Integers, other: Integers, spans: list[Floats], hours: int, limits: MergeLimits
) -> Floats:
    """(pair, 4): of the pairs that agree in place and magnitude, both indices, `hours`, and how much they differ."""
    one, two = first[own], later[other]
    km = great_circle_distance(one.longitude, one.latitude, two.longitude, two.latitude)
    km /= limits.km * np.where(one.year < _STANDARD_NETWORK, 2, 1)
    is_timed = np.maximum(np.diff(spans[0][own]), np.diff(spans[1][other]))[:, 0] <= 60
    lag = np.abs((two.time - one.time).astype(float) - hours * _HOUR)
    # Scales differ most for large earthquakes, at which mb saturates. An exact time makes up for that.
    other_scale = is_timed & ((one.magnitude_type != two.magnitude_type) | (one.magnitude_type == UNSTATED))
    step = np.abs(one.magnitude - two.magnitude)
    misfit = np.where(is_timed, lag / limits.seconds, 1 + lag / (lag + _DAY)) + km + step
    agree = (km <= 1) & (step <= limits.magnitude * (1 + other_scale) + 1e-9)
    return np.column_stack([own, other, np.full(own.size, hours), misfit])[agree]
