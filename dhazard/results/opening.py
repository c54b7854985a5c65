"""Open a store."""

import os
import warnings
from pathlib import Path

import xarray as xr

from dhazard.engine.layout import FORMAT_VERSION
from dhazard.engine.store import store_attributes
from dhazard.findings import HazardWarning, InputError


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
