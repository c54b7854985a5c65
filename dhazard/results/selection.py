"""Pick maps out of a store."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from dhazard.findings import InputError
from dhazard.results.opening import maps_at, open_results, pick_measure, pick_statistic
from dhazard.results.overlays import PathLike
from dhazard.results.standard import probabilities, site_adjustment


def select_maps(
    store: PathLike,
    *,
    measures: Sequence[str] = (),
    poes: Sequence[float | str] = (),
    stat: str | None = None,
    site_class: str | None = None,
    site_factors: Any = None,
) -> dict[str, xr.Dataset]:
    """Lazy datasets of `hazard_map`, `map_flag` and `hazard_curve`, by measure; by default all that is stored.

    poes: probabilities in the job's years, or "frequent", "basic", "rare" and "very-rare". A new one is read from
        the stored curves.
    stat: one statistic. Its dimension stays.
    site_class: "I0", "I1", "II", "III" or "IV". The PGA maps, taken as those of class II, are multiplied by its
        factor from GB 18306-2015 or from the table `site_factors`. Other measures and the curves are then left out.
    """
    results, chosen = open_results(store), {}
    if site_class and set(measures) - {"PGA"}:
        raise InputError("--site-class: the factor applies to PGA only. Leave out the other measures.")
    for name in ["PGA"] if site_class else measures or results.attrs["measures"]:
        dataset = pick_measure(results, name)
        dataset = pick_statistic(dataset, stat, keep=True) if stat else dataset
        maps = maps_at(dataset, probabilities(poes, dataset.attrs["years"]))
        if site_class:
            adjusted = xr.apply_ufunc(
                site_adjustment(site_class, site_factors), maps["hazard_map"], dask="parallelized", keep_attrs=True
            )
            chosen[name] = maps.assign(hazard_map=adjusted).assign_attrs(site_class=site_class)
        else:
            chosen[name] = maps.assign(hazard_curve=dataset["hazard_curve"])
    return chosen
