"""Make, repair and remove a store, without losing anything or mixing two runs. `docs/store.md` describes the format."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from dhazard.attenuation.measures import Measure
from dhazard.diagnostics import InputError
from dhazard.store.identity import differences
from dhazard.store.layout import Layout
from dhazard.store.locations import Location
from dhazard.store.metadata import empty_store
from dhazard.store.model import MODEL
from dhazard.store.progress import RECEIPTS, is_result, receipts_in
from dhazard.store.root import DOOMED, ROOT, ROOT_COPY, Root, parse_json, read_root
from dhazard.store.survey import damaged_small_files, is_saved_tree


class Claim(NamedTuple):
    root: Root | None
    """Of the store to go on with. None if the run starts afresh."""
    must_clear: bool
    sizes: Mapping[str, int]
    """The listing by which that was decided."""


def claim(location: Location, layout: Layout, overwrite: bool) -> Claim:
    """Refuse a place where anything would be lost or mixed that the user has not agreed to lose."""
    if location.is_empty():
        return Claim(None, must_clear=False, sizes={})
    root, sizes = read_root(location), location.sizes()
    if root is None and not _is_wreck(location, sizes):
        raise InputError(
            f"{location.name}: this exists and is no dhazard store, so it is not changed. Choose another --out."
        )
    if overwrite or (DOOMED in root.attributes if root else not any(map(is_result, sizes))):
        if strangers := [key for key in sizes if not _is_ours(key) and key[0] != "."]:
            name = min(strangers).partition("/c/")[0]  # Of an array, rather than of one of its chunks.
            raise InputError(f"{location.name}: '{name}' is not a part of the store. Move it out first.")
        return Claim(None, must_clear=True, sizes=sizes)
    if root is None:
        raise _rootless(location)
    if is_saved_tree(root, sizes):
        raise InputError(
            f"{location.name}: xarray saved these results, so no run can go on with them. Choose another --out, or "
            "replace them with --overwrite."
        )
    _check_same_run(location, root, layout, only_reading=bool(root.attributes.get("complete")))
    return Claim(root, must_clear=False, sizes=sizes)


def no_root_error(location: Location) -> InputError | None:
    """For a place with no readable root, if it still looks like a store of ours."""
    return _rootless(location) if location.get(MODEL) and _is_wreck(location, location.sizes()) else None


def remove_store(location: Location) -> None:
    """The receipts go first and the root last, so that a half-removed store is unfinished, and still ours.

    Tasks of a stopped run may still be going on a cluster. Before all else, the store stops being theirs.
    """
    with location.in_use(alone=True):
        root = read_root(location)
        location.put({ROOT: bytes(root.changed(complete=False, **{DOOMED: True})) if root else b"\0"})
        keys = [key for key in location.sizes() if _is_ours(key) and key != ROOT]
        location.delete(key for key in keys if key == ROOT_COPY or key.startswith(RECEIPTS))
        location.delete(key for key in keys if key != ROOT_COPY and not key.startswith(RECEIPTS))
        location.delete([ROOT])


def prepare_store(location: Location, layout: Layout, model: bytes) -> Root:
    """Write the small files that are missing or damaged. Any number of runs of one job may do so at once."""
    objects = empty_store(layout) | {MODEL: model}
    new = Root(parse_json(objects[ROOT]))
    if (root := read_root(location)) is None:
        location.put({ROOT: bytes(new)}, replace=False)
        root = read_root(location) or new
    _check_same_run(location, root, layout, only_reading=False)
    new = new.changed(**root.attributes | {"complete": False, "warnings": new.attributes["warnings"]})
    objects[ROOT_COPY] = bytes(new)
    if ROOT in (damaged := damaged_small_files(location, new)):
        added = [key for key in location.sizes() if key.endswith(f"/{ROOT}") and key not in objects]
        nodes = {key.removesuffix(f"/{ROOT}"): node for key in added if (node := parse_json(location.get(key)))}
        objects[ROOT] = bytes(new.with_nodes(nodes))
    location.put({key: objects[key] for key in damaged})
    return root


def mark(location: Location, fingerprint: str, **attributes: object) -> None:
    """Change attributes of the root, if the store is still that run's."""
    root = read_root(location)
    if root and root.fingerprint == fingerprint and root.changed(**attributes) != root:
        location.put({ROOT: bytes(root.changed(**attributes))})


def _check_same_run(location: Location, root: Root, layout: Layout, only_reading: bool) -> None:
    if DOOMED in root.attributes:
        raise InputError(f"{location.name}: another run is replacing this store. Choose another --out.")
    if changes := differences(root, layout, only_reading):
        fix = "Undo the change to continue that run"
        if root.attributes["dhazard_version"] != layout.attributes["dhazard_version"]:
            fix = f"Use dhazard {root.attributes['dhazard_version']} to continue or repair that run"
        raise InputError(
            f"{location.name}: this store holds a different run: {'; '.join(changes[:8])}. "
            f"{fix}, choose another --out, or replace it with --overwrite."
        )


def _is_wreck(location: Location, sizes: Mapping[str, int]) -> bool:
    """Whether a place with no readable root was a store of ours."""
    content = location.get(ROOT)
    is_blank = content is not None and not any(content) and all(_is_ours(key) or key[0] == "." for key in sizes)
    return is_blank or bool(receipts_in(sizes))


def _rootless(location: Location) -> InputError:
    return InputError(
        f"{location.name}: its {ROOT} is missing or damaged, so nothing tells which run its blocks belong to. "
        "Restore that file, or run the job with --overwrite."
    )


def _is_ours(key: str) -> bool:
    """GDAL's statistics of an array go with that array."""
    first, *rest = key.split("/")
    if rest and (rest[-1] in (ROOT, f"{ROOT}.aux.xml") or "c" in rest or rest[-1][0] == "."):
        with suppress(ValueError):
            return bool(Measure.parse(first))
    if first == RECEIPTS and rest:
        return rest[0][0] == "." or bool(receipts_in({key: 0}))
    return key in (ROOT, ROOT_COPY, MODEL)
