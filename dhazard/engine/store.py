"""Write the Zarr store. `docs/store.md` describes its format."""

import json
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec

from dhazard.engine.blocks import Results
from dhazard.engine.layout import Group, Layout
from dhazard.findings import InputError

_COMPRESSORS = (BloscCodec(cname="zstd", clevel=1, shuffle="shuffle"), Crc32cCodec())
_NO_FLAG = -128
"""What the store holds in place of a NaN flag. xarray turns it back."""


def store_attributes(path: Path) -> dict[str, Any] | None:
    """The root's attributes, or None if `path` is not a store of ours."""
    try:
        attributes = json.loads((path / "zarr.json").read_bytes())["attributes"]
        return attributes if {"format_version", "dhazard_version", "measures"} <= attributes.keys() else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def check_destination(path: Path, overwrite: bool) -> None:
    """Refuse a path where anything would be lost that the user has not agreed to lose."""
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return
    if (attributes := store_attributes(path)) is None:
        raise InputError(f"{path}: this exists and is not a dhazard store, so it is left alone. Choose another --out.")
    if not overwrite:
        raise InputError(f"{path}: this store exists. Choose another --out, or replace it with --overwrite.")
    if strangers := {each.name for each in path.iterdir() if each.name[0] != "."} - {
        "zarr.json",
        *attributes["measures"],
    }:
        raise InputError(f"{path}: '{min(strangers)}' is no part of the store, and would be lost. Move it out first.")


def create_store(path: Path, layout: Layout) -> None:
    """Write the labels and empty arrays, in place of a store that `check_destination` has accepted."""
    try:
        # The root's metadata goes last, so that a half-removed store is still known as ours.
        for folder in sorted(path.glob("[!.]*"), key=Path.is_file):
            shutil.rmtree(folder) if folder.is_dir() else folder.unlink()
        root = zarr.create_group(str(path), attributes=layout.attributes | {"complete": False})
        for measure, group in layout.groups.items():
            _create_group(root.create_group(measure, attributes=group.attributes), group, layout)
        with _consolidating():
            zarr.consolidate_metadata(str(path))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}. Choose another --out.") from None


def _create_group(node: zarr.Group, group: Group, layout: Layout) -> None:
    for name, (dimensions, values, attributes) in group.coordinates.items():
        array = node.create_array(
            name,
            shape=values.shape,
            chunks=(min(len(values), 2**20), *values.shape[1:]),
            dtype=str if values.dtype == object else values.dtype,
            dimension_names=dimensions,
            attributes=attributes,
            config={"write_empty_chunks": True},
        )
        array[:] = values
    for name, (dimensions, attributes) in group.variables.items():
        labels = [
            key
            for key, each in group.coordinates.items()
            if key not in each.dimensions and each.dimensions[0] in dimensions
        ]
        is_flag = "flag_values" in attributes
        node.create_array(
            name,
            shape=group.shape(name),
            chunks=layout.chunks(node.basename, name),
            dtype=np.int8 if is_flag else np.float32,
            fill_value=_NO_FLAG if is_flag else np.nan,
            compressors=_COMPRESSORS,
            dimension_names=dimensions,
            attributes=attributes
            | ({"coordinates": " ".join(labels)} if labels else {})
            | ({"_FillValue": _NO_FLAG} if is_flag else {}),
        )


def write_results(path: Path, region: dict[str, slice], results: Results) -> None:
    """Write one block, which is one whole chunk of each array. `region` is its range along each dimension."""
    for (measure, variable), values in results.items():
        array = zarr.open_array(str(path), path=f"{measure}/{variable}", mode="r+", zarr_format=3)
        if array.dtype == np.int8:
            values = np.nan_to_num(values, nan=_NO_FLAG)
        dimensions = getattr(array.metadata, "dimension_names", ())
        array[tuple(region.get(dimension, slice(None)) for dimension in dimensions)] = values


def mark_complete(path: Path, messages: list[str]) -> None:
    with _consolidating():
        zarr.open_group(str(path), mode="r+").update_attributes({"complete": True, "warnings": messages})


@contextmanager
def _consolidating() -> Iterator[None]:
    """Zarr warns that consolidated metadata is outside its version 3; xarray warns when a store has none."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata is currently not part")
        yield
