"""How far a store has come."""

import os
from dataclasses import dataclass
from typing import Any

from dhazard.engine.layout import FORMAT_VERSION
from dhazard.engine.ledger import Ledger, read_ledger
from dhazard.engine.locations import Location, locate
from dhazard.engine.store import store_attributes
from dhazard.findings import InputError


@dataclass(frozen=True)
class Status:
    title: str
    done: int
    blocks: int
    damaged: int
    """Blocks that were done, but whose chunks have since been cut off or removed."""
    complete: bool


def status(store: str | os.PathLike[str]) -> Status:
    """The blocks done so far. It may be asked while a run is going."""
    location = locate(store)
    attributes = readable_attributes(location)
    ledger = survey(location, len(attributes["block_shape"]))
    done, blocks = len(ledger.done), attributes["blocks"]
    return Status(attributes["title"], done, blocks, len(ledger.damaged), attributes["complete"] and done == blocks)


def readable_attributes(location: Location) -> dict[str, Any]:
    if (attributes := store_attributes(location)) is None:
        raise InputError(f"{location.name}: there is no dhazard store here. Name what `dhazard run` wrote.")
    if attributes["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{location.name}: this store has format {attributes['format_version']}, written by dhazard "
            f"{attributes['dhazard_version']}. Upgrade dhazard to open it."
        )
    return attributes


def survey(location: Location, dimensions: int) -> Ledger:
    """A listing takes time, so it may see a new receipt but miss the chunks before it. Damage must show twice."""
    ledger = read_ledger(location.sizes(), dimensions)
    if ledger.damaged:
        again = read_ledger(location.sizes(), dimensions)
        ledger = Ledger(again.done, again.damaged & ledger.damaged)
    return ledger
