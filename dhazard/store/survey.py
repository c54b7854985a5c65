"""Look a store over: which blocks are done, and what is damaged."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from dhazard.store.chunks import VARIABLES, passes_checksum
from dhazard.store.locations import Location
from dhazard.store.model import MODEL
from dhazard.store.progress import Position, chunk_keys, chunks_in, is_result, receipt_key, receipts_in
from dhazard.store.root import ROOT, ROOT_COPY, Root, parse_json, parse_root
from dhazard.version import __version__


@dataclass(frozen=True)
class Survey:
    done: dict[Position, dict[str, Any]] = field(default_factory=dict)
    """With the content of each receipt."""
    damaged: dict[Position, list[str]] = field(default_factory=dict)
    """Blocks that were done, each with its chunks that are missing or unreadable, where that can be told."""
    unreadable_receipts: dict[Position, str] = field(default_factory=dict)
    """Their chunks seem whole, but without its receipt a block has no part in the run's summary."""
    small_files: list[str] = field(default_factory=list)
    """Metadata and labels that are missing or unreadable."""
    is_begun: bool = False
    """Before the first block, small files that are missing may just not have been written yet."""
    waste: dict[Position, list[str]] = field(default_factory=dict)
    """For each block that must be done again: its receipts, and then its damaged chunks."""

    def is_whole(self, root: Root) -> bool:
        return len(self.done) == root.attributes["blocks"] and not self.small_files


def survey(
    location: Location, root: Root, sizes: Mapping[str, int], verify: Callable[[Position], bool] = lambda block: False
) -> Survey:
    """The small files are all read. A block is judged by its chunks' sizes, and read only if it is to `verify`.

    `sizes` is a listing of the store that has just been made.
    """
    if copy := parse_root(location.get(ROOT_COPY)):  # Its list of arrays has none that a user added.
        root = Root(copy.node | {"attributes": root.attributes})
    receipts, chunks = receipts_in(sizes), chunks_in(sizes, root)
    if any(receipt_key(block, chunks[block]) not in keys for block, keys in receipts.items()):
        # A listing takes time, so it may see a new receipt but miss the chunks before it.
        chunks = chunks_in(location.sizes(), root)
    found = Survey(small_files=damaged_small_files(location, root), is_begun=bool(receipts or chunks))
    sound = {}
    for block, keys in receipts.items():
        fits = (own := receipt_key(block, chunks[block])) in keys
        flawed = _flawed(location, _chunks_of(root, block), passes_checksum) if verify(block) or not fits else []
        # With several receipts, two runs wrote the block at once, and it may have chunks of both.
        if flawed or not (fits or keys[1:]):
            found.damaged[block] = flawed
            found.waste[block] = [*keys, *flawed]
        else:
            sound[block] = own if fits else keys[0]
    for (block, key), content in zip(sound.items(), location.get_each(sound.values()), strict=True):
        if {"sums", "highest"} <= (receipt := parse_json(content)).keys():
            found.done[block] = receipt
        else:
            found.unreadable_receipts[block] = key
            found.waste[block] = receipts[block]
    return found


def damaged_small_files(location: Location, root: Root) -> list[str]:
    roots = [ROOT, *[ROOT_COPY] * (root.attributes["dhazard_version"] == __version__)]
    texts = [MODEL, *(f"{path}/{ROOT}" for path in root.own_nodes)]
    labels: dict[bool, list[str]] = {True: [], False: []}
    for path, node in root.own_nodes.items():
        if node["node_type"] == "array" and path.rpartition("/")[2] not in VARIABLES:
            labels[node["codecs"][-1]["name"] == "crc32c"] += chunk_keys(path, node)
    return [
        *_flawed(location, roots, parse_root),
        *_flawed(location, texts, parse_json),
        *_flawed(location, labels[True], passes_checksum),
        *_flawed(location, labels[False], any),
    ]


def is_saved_tree(root: Root, sizes: Mapping[str, int]) -> bool:
    """Whether xarray wrote these results, from a tree. They then have no receipts, and may be chunked in any way."""
    is_new = root.attributes.get("complete") is False and not any(map(is_result, sizes))
    return not (is_new or MODEL in sizes or ROOT_COPY in sizes or receipts_in(sizes))


def _chunks_of(root: Root, block: Position) -> Iterator[str]:
    for path, node in root.own_nodes.items():
        if path.rpartition("/")[2] in VARIABLES:
            yield from chunk_keys(path, node, block)


def _flawed(location: Location, keys: Iterable[str], is_whole: Callable[[bytes], object]) -> list[str]:
    keys = list(keys)
    return [
        key for key, content in zip(keys, location.get_each(keys), strict=True) if not (content and is_whole(content))
    ]
