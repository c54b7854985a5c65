"""The root of a store: its `zarr.json`, which says whose store it is and what arrays it has, and the copy of that."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from dhazard.store.chunks import VARIABLES
from dhazard.store.locations import Location

ROOT = "zarr.json"
ROOT_COPY = "run.json"
"""As the root was before the first block. If the root is damaged, this tells which run the blocks belong to."""
IDENTITY = ("format_version", "dhazard_version", "job", "input_hashes", "block_shape")
"""The attributes on which a block's content depends."""
DOOMED = "being_replaced"

Node = dict[str, Any]
"""The metadata of a Zarr group or array."""


@dataclass(frozen=True)
class Root:
    node: Node

    @property
    def attributes(self) -> dict[str, Any]:
        return self.node["attributes"]

    @cached_property
    def fingerprint(self) -> str:
        identity = json.dumps([self.attributes.get(key) for key in (*IDENTITY, DOOMED)], sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()

    @cached_property
    def own_nodes(self) -> dict[str, Node]:
        """By path: the measures, their results and the labels of those. Users may have added others."""
        nodes = (self.node.get("consolidated_metadata") or {}).get("metadata", {})
        paths = list(self.attributes["measures"])
        for measure in self.attributes["measures"]:
            for variable in (name for name in VARIABLES if f"{measure}/{name}" in nodes):
                node = nodes[f"{measure}/{variable}"]
                labels = [*_dimensions(node), *node["attributes"].get("coordinates", "").split()]
                labels += [name for each in labels for name in _dimensions(nodes.get(f"{measure}/{each}", {}))]
                paths += [f"{measure}/{name}" for name in (variable, *labels)]
        return {path: nodes[path] for path in paths if path in nodes}

    def changed(self, **attributes: Any) -> "Root":
        return Root(self.node | {"attributes": self.attributes | attributes})

    def with_nodes(self, nodes: dict[str, Node]) -> "Root":
        listing = self.node["consolidated_metadata"]
        nodes = listing["metadata"] | nodes
        in_order = {path: nodes[path] for path in sorted(nodes, key=_place_in_listing)}
        return Root(self.node | {"consolidated_metadata": listing | {"metadata": in_order}})

    def __bytes__(self) -> bytes:
        return json.dumps(self.node, indent=1).encode()


def _place_in_listing(path: str) -> tuple[str, str]:
    """Zarr cannot open a store whose listing has the members of a group apart."""
    group, _, name = path.rpartition("/")
    return group, name.casefold()


def _dimensions(node: Node) -> list[str]:
    return node.get("dimension_names") or []


@lru_cache(4)  # Every task reads it.
def parse_root(content: bytes | None) -> Root | None:
    """None unless it is ours, and whole."""
    node = parse_json(content)
    attributes = node.get("attributes")
    needed = {"format_version", "dhazard_version", "measures", "blocks", "title"}
    return Root(node) if isinstance(attributes, dict) and needed <= attributes.keys() else None


def read_root(location: Location) -> Root | None:
    """Or else its copy. None if this is not a store of ours."""
    return parse_root(location.get(ROOT)) or parse_root(location.get(ROOT_COPY))


def parse_json(content: bytes | None) -> dict[str, Any]:
    """Empty if the file is missing or damaged."""
    try:
        return found if isinstance(found := json.loads(content or b""), dict) else {}
    except ValueError:
        return {}
