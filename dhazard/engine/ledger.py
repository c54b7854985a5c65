"""Which blocks are done. A task writes its block's receipt last, named after the sizes of the chunks that it wrote."""

import re
import zlib
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from dhazard.engine.chunks import site_axis

LEDGER = "progress"
Position = tuple[int, ...]

_CHUNK = re.compile(r"[^/]+/(hazard_\w+|map_flag|branch_\w+)/c/([\d/]+)")
_RECEIPT = re.compile(rf"{LEDGER}/(\d+(?:-\d+)?)\.[0-9a-f]{{8}}")


class Ledger(NamedTuple):
    done: dict[Position, str]
    """With the key of each receipt."""
    damaged: set[Position]
    """Blocks with a receipt whose chunks have since been cut off or removed."""


def receipt_key(position: Position, sizes: Mapping[str, int]) -> str:
    digest = zlib.crc32(repr(sorted(sizes.items())).encode())
    return f"{LEDGER}/{'-'.join(map(str, position))}.{digest:08x}"


def read_ledger(sizes: Mapping[str, int], dimensions: int) -> Ledger:
    """From a listing of the store alone. `dimensions` is 2 for a grid and 1 for a list."""
    chunks: dict[Position, dict[str, int]] = defaultdict(dict)
    receipted = set()
    for key, size in sizes.items():
        if match := _CHUNK.fullmatch(key):
            chunks[tuple(map(int, match[2].split("/")))[site_axis(match[1]) :][:dimensions]][key] = size
        elif size and (match := _RECEIPT.fullmatch(key)):
            receipted.add(tuple(map(int, match[1].split("-"))))
    keys = {position: receipt_key(position, chunks[position]) for position in receipted}
    done = {position: key for position, key in keys.items() if sizes.get(key)}
    return Ledger(done, receipted - done.keys())
