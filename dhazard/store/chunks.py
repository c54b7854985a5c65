"""A block's results as Zarr chunks. Tasks encode them directly, which needs no metadata from the store."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numcodecs import Blosc
from numcodecs.checksum32 import CRC32C

from dhazard.integration.blocks import Results

VARIABLES = ("hazard_curve", "hazard_map", "map_flag", "hazard_map_error", "branch_curve", "branch_map")
COMPRESSION: dict[str, Any] = {"cname": "lz4", "clevel": 5}
NO_FLAG = -128
"""What the store holds in place of a NaN flag. xarray turns it back."""


def site_axis(variable: str) -> int:
    """Curves are (stat or branch, sites, level); everything else is (stat or branch, poe, sites)."""
    return 1 if variable.endswith("_curve") else 2


def passes_checksum(content: bytes) -> bool:
    return len(content) > 4 and CRC32C.checksum(content[:-4]) == int.from_bytes(content[-4:], "little")


def encode_chunks(
    results: Results, position: Sequence[int], block_shape: Sequence[int], first: tuple[int, int] | None = None
) -> Iterator[tuple[str, bytes]]:
    """Keys and contents. For a run of branches, `first` is its index among the runs, and their full length."""
    for (measure, variable), values in results.items():
        index, shape, axis = [0] * values.ndim, list(values.shape), site_axis(variable)
        index[axis : axis + len(position)], shape[axis : axis + len(position)] = position, block_shape
        index[0], shape[0] = first or (0, shape[0])
        chunk: Any = np.full(shape, np.nan, "<f4")
        chunk[tuple(map(slice, values.shape))] = values
        if variable == "map_flag":
            chunk = np.nan_to_num(chunk, nan=NO_FLAG).astype(np.int8)
        content = CRC32C(location="end").encode(Blosc(**COMPRESSION, shuffle=Blosc.SHUFFLE).encode(chunk))
        yield "/".join([measure, variable, "c", *map(str, index)]), bytes(content)
