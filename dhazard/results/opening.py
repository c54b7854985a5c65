"""Open a store."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from dhazard.engine.layout import FORMAT_VERSION
from dhazard.engine.store import store_attributes
from dhazard.findings import HazardWarning, InputError, suggestion
from dhazard.kernels.maps import map_values, target_rates


def open_results(store: str | os.PathLike[str]) -> xr.DataTree:
    """A store as a lazy tree with one dataset for each measure: `open_results(path)["PGA"]["hazard_map"]`."""
    path = Path(store)
    if (attributes := store_attributes(path)) is None:
        raise InputError(f"{path}: there is no dhazard store here. Name the folder that `dhazard run` wrote.")
    if attributes["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{path}: this store has format {attributes['format_version']}, written by dhazard "
            f"{attributes['dhazard_version']}. Upgrade dhazard to open it."
        )
    if not attributes.get("complete"):
        message = f"{path}: the run has not finished. Sites that are not computed yet hold NaN."
        warnings.warn(message, HazardWarning, stacklevel=2)
    return xr.open_datatree(path, engine="zarr", chunks={})


def pick_measure(results: xr.DataTree, measure: str) -> xr.Dataset:
    if measure not in results.children:
        raise InputError(f"--measure: the store has no '{measure}'. {suggestion(measure, results.children)}")
    return results[measure].to_dataset()


def pick_statistic(dataset: xr.Dataset, stat: str) -> xr.Dataset:
    if stat not in (known := dataset["stat"].to_numpy().tolist()):
        raise InputError(f"--stat: the store has no '{stat}'. Use one of: {', '.join(known)}.")
    return dataset.isel(stat=known.index(stat))


def maps_at(dataset: xr.Dataset, poes: Sequence[float] = ()) -> xr.Dataset:
    """`hazard_map` and `map_flag` for any probabilities, lazily: stored ones as they are, others from the curves."""
    if wrong := [poe for poe in poes if not 0 < poe < 1]:
        raise InputError(f"--poe: {wrong[0]:g} is no probability. Give a fraction, such as 0.1 for 10 %.")
    poes = list(dict.fromkeys(poes)) or dataset["poe"].to_numpy().tolist()
    if set(poes) <= set(dataset["poe"].to_numpy().tolist()):
        return dataset[["hazard_map", "map_flag"]].sel(poe=poes)
    levels, targets = dataset["level"].to_numpy(), target_rates(np.array(poes), dataset.attrs["years"])
    logarithmic = dataset["level"].attrs["units"] != "1"
    both = xr.apply_ufunc(
        lambda curves: tuple(np.moveaxis(each, 0, -1) for each in map_values(curves, levels, targets, logarithmic)),
        dataset["hazard_curve"],
        input_core_dims=[["level"]],
        output_core_dims=[["poe"], ["poe"]],
        dask="parallelized",
        output_dtypes=[np.float32] * 2,
        dask_gufunc_kwargs={"output_sizes": {"poe": len(poes)}},
        keep_attrs=False,
    )
    variables = {
        name: values.transpose(*dataset[name].dims).assign_attrs(dataset[name].attrs)
        for name, values in zip(("hazard_map", "map_flag"), both, strict=True)
    }
    labels = {name: coordinate for name, coordinate in dataset["hazard_map"].coords.items() if name != "poe"}
    return xr.Dataset(variables, attrs=dataset.attrs).assign_coords(labels, poe=("poe", poes, dataset["poe"].attrs))
