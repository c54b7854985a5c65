"""Which blocks are done. A task writes its block's receipt last, named after the sizes of the chunks that it wrote."""

import re
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from dhazard.store.chunks import site_axis
from dhazard.store.locations import PARTIAL

LEDGER = "progress"
Position = tuple[int, ...]

_CHUNK = re.compile(r"[^/]+/(hazard_\w+|map_flag|branch_\w+)/c/([\d/]+)")
_RECEIPT = re.compile(rf"{LEDGER}/(\d+(?:-\d+)?)\.[0-9a-f]{{8}}")


class Ledger(NamedTuple):
    done: dict[Position, str]
    """With the key of each receipt."""
    damaged: set[Position]
    """Blocks with a receipt whose chunks have since been cut off or removed."""
    lost: set[str]
    """Metadata and labels that are gone, though blocks were written after them. Zarr would read such labels as 0."""
    leftovers: list[str]
    """Files that some run had not finished writing."""


NOTHING_DONE = Ledger({}, set(), set(), [])


def receipt_key(position: Position, sizes: Mapping[str, int]) -> str:
    digest = zlib.crc32(repr(sorted(sizes.items())).encode())
    return f"{LEDGER}/{'-'.join(map(str, position))}.{digest:08x}"


def read_ledger(sizes: Mapping[str, int], root: Mapping[str, Any]) -> Ledger:
    """From a listing of the store, and its root's metadata."""
    dimensions = len(root["attributes"]["block_shape"])
    chunks: dict[Position, dict[str, int]] = defaultdict(dict)
    receipted = set()
    for key, size in sizes.items():
        if match := _CHUNK.fullmatch(key):
            chunks[tuple(map(int, match[2].split("/")))[site_axis(match[1]) :][:dimensions]][key] = size
        elif size and (match := _RECEIPT.fullmatch(key)):
            receipted.add(tuple(map(int, match[1].split("-"))))
    keys = {position: receipt_key(position, chunks[position]) for position in receipted}
    done = {position: key for position, key in keys.items() if sizes.get(key)}
    lost = {key for key in _framework(root) if receipted and not sizes.get(key)}
    return Ledger(done, receipted - done.keys(), lost, [key for key in sizes if key.endswith(PARTIAL)])


def _framework(root: Mapping[str, Any]) -> Iterator[str]:
    """The keys of all that is written before the first block."""
    for path, node in (root.get("consolidated_metadata") or {}).get("metadata", {}).items():
        yield f"{path}/zarr.json"
        if node["node_type"] == "array" and not _CHUNK.fullmatch(f"{path}/c/0"):
            steps = node["chunk_grid"]["configuration"]["chunk_shape"]
            for index in product(*(range(-(-size // step)) for size, step in zip(node["shape"], steps, strict=True))):
                yield "/".join([path, "c", *map(str, index)])
