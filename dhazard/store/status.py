"""How far a store has come."""

import os
from dataclasses import dataclass

from dhazard.diagnostics import InputError
from dhazard.store.layout import FORMAT_VERSION
from dhazard.store.locations import Location, locate
from dhazard.store.progress import block_name
from dhazard.store.root import Root, parse_json, parse_root, read_root
from dhazard.store.survey import Survey, is_saved_tree, survey
from dhazard.store.writing import no_root_error


@dataclass(frozen=True)
class Status:
    title: str
    done: int
    blocks: int
    damaged: int
    """The number of blocks and small files that were written, and are now missing or unreadable."""
    complete: bool
    damage: tuple[str, ...] = ()
    """Each of those by name. A block is named by its position, and followed by its damaged files."""


def status(store: str | os.PathLike[str], *, verify: bool = False) -> Status:
    """The blocks done so far. It may be asked while a run is going.

    verify: also read every chunk. Otherwise only the chunks' sizes are checked, and the small files are read.
    """
    root, found = inspected(location := locate(store), verify)
    title, blocks = root.attributes["title"], root.attributes["blocks"]
    if found is None:
        if verify:
            raise InputError(f"{location.name}: xarray saved these results, so they have no receipts to verify.")
        is_whole = bool(root.attributes.get("complete", True))
        return Status(title, blocks * is_whole, blocks, 0, is_whole)
    harmed = found.damaged | {block: [key] for block, key in found.unreadable_receipts.items()}
    damage = [
        *(f"block {block_name(block)}: {', '.join(keys) or 'changed'}" for block, keys in sorted(harmed.items())),
        *found.small_files * found.is_begun,
    ]
    is_complete = bool(root.attributes.get("complete")) and found.is_whole(root)
    return Status(title, len(found.done), blocks, len(damage), is_complete, tuple(damage))


def inspected(location: Location, verify: bool = False) -> tuple[Root, Survey | None]:
    """A tree that xarray saved has no survey."""
    root, sizes = readable_root(location), location.sizes()
    return root, None if is_saved_tree(root, sizes) else survey(location, root, sizes, lambda block: verify)


def readable_root(location: Location) -> Root:
    if (root := read_root(location) or _root_in_zarr_2(location)) is None:
        raise no_root_error(location) or InputError(
            f"{location.name}: there is no dhazard store here. Give the folder that `dhazard run` wrote."
        )
    if root.attributes["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{location.name}: this store has format {root.attributes['format_version']}, written by dhazard "
            f"{root.attributes['dhazard_version']}. Upgrade dhazard to open it."
        )
    return root


def _root_in_zarr_2(location: Location) -> Root | None:
    """Of a tree that was saved with `zarr_format=2`."""
    return parse_root(bytes(Root({"attributes": parse_json(location.get(".zattrs"))})))
