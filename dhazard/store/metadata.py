"""The small files of a store, in version 3 of Zarr's format: the metadata of each group and array, and the labels.

A run needs no more of Zarr than this, and to import it would delay the first block by a fifth of a second.
"""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from numcodecs import VLenUTF8, Zstd
from numcodecs.checksum32 import CRC32C
from numpy.typing import NDArray

from dhazard.job.coordinates import Coordinate
from dhazard.store.chunks import COMPRESSION, NO_FLAG
from dhazard.store.layout import Group, Layout
from dhazard.store.root import ROOT, Node, Root

_NO_LABEL = {"f": "NaN", "i": -1, "O": ""}
"""What other programs read where a file of labels is lost. Zarr's own choice, 0, would pass for a longitude."""
_LABELS_IN_A_CHUNK = 2**20
_LABEL_COMPRESSION: dict[str, Any] = {"level": 0, "checksum": False}


def empty_store(layout: Layout) -> dict[str, bytes]:
    """Every object, by key."""
    nodes, listed, labels = dict[str, Node](), dict[str, Node](), dict[str, bytes]()
    for measure, group in layout.groups.items():
        nodes[measure] = _group_node(group.attributes)
        listed[measure] = nodes[measure] | _listing({})
        for name, coordinate in group.coordinates.items():
            nodes[f"{measure}/{name}"] = _label_node(coordinate)
            labels |= {f"{measure}/{name}/{key}": content for key, content in _label_chunks(coordinate.values)}
        for name in group.variables:
            nodes[f"{measure}/{name}"] = _result_node(group, name, layout.chunks(measure, name))
    root = Root(_group_node(layout.attributes | {"complete": False}) | _listing({})).with_nodes(nodes | listed)
    texts = {ROOT: root.node} | {f"{path}/{ROOT}": node for path, node in nodes.items()}
    return {key: json.dumps(node, indent=2).encode() for key, node in texts.items()} | labels


def _group_node(attributes: dict[str, Any]) -> Node:
    return {"attributes": attributes, "zarr_format": 3, "node_type": "group"}


def _listing(nodes: dict[str, Node]) -> Node:
    """With it, a reader need not look for the arrays. xarray warns where there is none."""
    return {"consolidated_metadata": {"kind": "inline", "must_understand": False, "metadata": nodes}}


def _label_node(coordinate: Coordinate) -> Node:
    dimensions, values, attributes = coordinate
    zstd = {"name": "zstd", "configuration": _LABEL_COMPRESSION}
    node = _array_node(dimensions, values.shape, _label_chunk_shape(values), values.dtype, zstd)
    return node | {"fill_value": _NO_LABEL[values.dtype.kind], "attributes": attributes}


def _result_node(group: Group, name: str, chunk_shape: tuple[int, ...]) -> Node:
    dimensions, attributes = group.variables[name]
    labels = [
        key
        for key, each in group.coordinates.items()
        if key not in each.dimensions and set(each.dimensions[:1]) <= set(dimensions)
    ]
    is_flag = "flag_values" in attributes
    dtype = np.dtype("int8" if is_flag else "float32")
    blosc = {"typesize": dtype.itemsize, **COMPRESSION, "shuffle": "shuffle", "blocksize": 0}
    node = _array_node(dimensions, group.shape(name), chunk_shape, dtype, {"name": "blosc", "configuration": blosc})
    return node | {
        "fill_value": NO_FLAG if is_flag else "NaN",
        "attributes": attributes
        | ({"coordinates": " ".join(labels)} if labels else {})
        | ({"_FillValue": NO_FLAG} if is_flag else {}),
    }


def _array_node(
    dimensions: tuple[str, ...],
    shape: tuple[int, ...],
    chunk_shape: tuple[int, ...],
    dtype: np.dtype[Any],
    compressor: dict[str, Any],
) -> Node:
    serializer: dict[str, Any] = {"name": "bytes"}
    if dtype.kind == "O":
        serializer = {"name": "vlen-utf8", "configuration": {}}
    elif dtype.itemsize > 1:
        serializer["configuration"] = {"endian": "little"}
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "data_type": "string" if dtype.kind == "O" else dtype.name,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunk_shape}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "codecs": [serializer, compressor, {"name": "crc32c"}],
        "storage_transformers": [],
    } | ({"dimension_names": dimensions} if dimensions else {})


def _label_chunk_shape(values: NDArray[Any]) -> tuple[int, ...]:
    return (min(len(values), _LABELS_IN_A_CHUNK), *values.shape[1:]) if values.ndim else ()


def _label_chunks(values: NDArray[Any]) -> Iterator[tuple[str, bytes]]:
    """Keys and contents. The last chunk is filled up."""
    if not values.ndim:
        yield "c", _encoded(values.reshape(1))
        return
    for index, start in enumerate(range(0, len(values), _LABELS_IN_A_CHUNK)):
        own = values[start : start + _LABELS_IN_A_CHUNK]
        chunk = np.full(_label_chunk_shape(values), values.dtype.type(_NO_LABEL[values.dtype.kind]), values.dtype)
        chunk[: len(own)] = own
        yield f"c/{index}" + "/0" * (values.ndim - 1), _encoded(chunk)


def _encoded(chunk: NDArray[Any]) -> bytes:
    plain = VLenUTF8().encode(chunk) if chunk.dtype.kind == "O" else chunk.astype(chunk.dtype.newbyteorder("<"))
    return bytes(CRC32C(location="end").encode(Zstd(**_LABEL_COMPRESSION).encode(plain)))
