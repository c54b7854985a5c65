"""How far a store has come."""

import os
from dataclasses import dataclass
from typing import Any

from dhazard.diagnostics import InputError
from dhazard.store.layout import FORMAT_VERSION
from dhazard.store.locations import Location, locate
from dhazard.store.progress import NOTHING_DONE, Ledger, read_ledger
from dhazard.store.writing import read_root, store_attributes


@dataclass(frozen=True)
class Status:
    title: str
    done: int
    blocks: int
    damaged: int
    """Blocks that have been cut off or removed since they were done, and missing files of labels or metadata."""
    complete: bool


def status(store: str | os.PathLike[str]) -> Status:
    """The blocks done so far. It may be asked while a run is going."""
    location = locate(store)
    attributes = readable_attributes(location)
    ledger = survey(location)
    done, blocks, damaged = len(ledger.done), attributes["blocks"], len(ledger.damaged) + len(ledger.lost)
    return Status(attributes["title"], done, blocks, damaged, attributes["complete"] and done == blocks and not damaged)


def readable_attributes(location: Location) -> dict[str, Any]:
    if (attributes := store_attributes(location)) is None:
        raise InputError(f"{location.name}: there is no dhazard store here. Give the folder that `dhazard run` wrote.")
    if attributes["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{location.name}: this store has format {attributes['format_version']}, written by dhazard "
            f"{attributes['dhazard_version']}. Upgrade dhazard to open it."
        )
    return attributes


def survey(location: Location) -> Ledger:
    """A listing takes time, so it may see a new receipt but miss the chunks before it. Damage must show twice."""
    if (root := read_root(location)) is None:
        return NOTHING_DONE
    ledger = read_ledger(location.sizes(), root)
    if ledger.damaged or ledger.lost:
        again = read_ledger(location.sizes(), root)
        ledger = again._replace(damaged=again.damaged & ledger.damaged, lost=again.lost & ledger.lost)
    return ledger
