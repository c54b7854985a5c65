"""Limits on focal depth. Relations for the crust take no account of it, so deep earthquakes must not feed rates."""

from collections.abc import Callable

import numpy as np

from dhazard.catalog.events import Catalog
from dhazard.diagnostics import InputError

MAX_DEPTH = 70.0
"""Km: the usual limit of shallow earthquakes."""


def within_depths(
    catalog: Catalog, min_depth: float | None, max_depth: float | None, place: str, report: Callable[[str, str], None]
) -> Catalog:
    """The events below `min_depth`, down to and including `max_depth`. The others are counted to `report`.

    An event of unknown depth counts as shallow. Two layers that share a limit therefore share no event.
    """
    if min_depth is not None and max_depth is not None and not min_depth < max_depth:
        raise InputError(f"{place}: min_depth is {min_depth:g} km, and max_depth only {max_depth:g}. Correct one.")
    deep = catalog.depth > (np.inf if max_depth is None else max_depth)
    shallow = ~(catalog.depth > min_depth) if min_depth else np.zeros(len(catalog), bool)
    if deep.any():
        unknown = int(np.isnan(catalog.depth).sum())
        report(
            place,
            f"{deep.sum():,} of {len(catalog):,} events are deeper than max_depth, {max_depth:g} km, and are left out."
            + f" {unknown:,} of unknown depth count as shallow." * bool(unknown),
        )
    if shallow.any():
        report(
            place,
            f"{shallow.sum():,} of {len(catalog):,} events are not deeper than min_depth, {min_depth:g} km, and "
            "are left out.",
        )
    return catalog[~(deep | shallow)]
