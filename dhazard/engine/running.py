"""Run a job into a store, or go on with one that was stopped."""

import os
import time
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from dhazard.diagnostics import GO_ON, HazardWarning, InputError, RunError, first_few
from dhazard.engine.clusters.settings import ClusterLike
from dhazard.engine.executors import Executor, executor
from dhazard.engine.graph import block_graph
from dhazard.engine.storing import Destination, store_block
from dhazard.engine.summary import MapSummary, Tally
from dhazard.integration.planning import make_plan
from dhazard.job.loading import Job
from dhazard.job.sites import Block
from dhazard.loading import JobLike, load_job
from dhazard.store.layout import Layout, make_layout
from dhazard.store.locations import Folder, Location, locate
from dhazard.store.locations.folders import PARTIAL
from dhazard.store.model import describe_model
from dhazard.store.progress import Position, block_name
from dhazard.store.root import Root
from dhazard.store.survey import Survey, survey
from dhazard.store.writing import claim, mark, prepare_store, remove_store
from dhazard.version import __version__
from dhazard.waiting import waiting_for

if TYPE_CHECKING:
    from distributed import Client

_SETTLING_SECONDS = 70
"""A network disk may show another machine's files a minute late, and another run may be writing a block again."""


@dataclass(frozen=True)
class RunSummary:
    """What a run did. It can be passed wherever the store is expected."""

    store: Path | str
    """A folder, or a URL."""
    blocks: int
    computed: int
    """The blocks that this run computed."""
    done: int
    """Those now in the store. Until that is all of them, `sites` is 0 and `maps` is empty."""
    sites: int
    seconds: float
    maps: tuple[MapSummary, ...]
    warnings: tuple[str, ...]

    def __fspath__(self) -> str:
        return str(self.store)


def run(
    job: JobLike,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: "str | Client | None" = None,
    cluster: ClusterLike | None = None,
    part: tuple[int, int] | None = None,
    overwrite: bool = False,
    verify: bool = False,
    block_sites: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> RunSummary:
    """Compute a job into the Zarr store `out`: a folder or a URL; by default the job file's path, ending in `.zarr`.

    Each task computes a block of sites and writes its own chunks, so the result need not fit in memory. On a store
    of the same job, only the missing blocks are computed.

    workers: the number of cores to use here; by default all.
    scheduler: the address of a `distributed` scheduler, or a client. If no argument says where to run, the current
        client is used if there is one. The workers must reach `out` by the same name.
    cluster: a cluster file, or a mapping with its keys. That cluster is started, used and stopped.
    part: (I, N) computes only every Nth block, from the Ith.
    overwrite: replace a dhazard store at `out`. Nothing else is ever replaced.
    verify: also read every stored chunk, and compute the damaged blocks again.
    block_sites: the number of sites in a block, and so in a chunk of the store.
    progress: called with the number of this run's blocks that are done, and the number of them all.
    """
    started, job = time.perf_counter(), load_job(job)
    location, layout = _location(job, out), make_layout(job, block_sites)
    if part and not (0 <= part[0] <= part[1] > 0 and not overwrite):
        raise InputError("--part: give I/N with I from 1 to N, and no --overwrite: each part would erase the others.")
    share, shares = part or (1, 1)
    own = dict(list(layout.blocks())[(share - 1) % shares :: shares])
    with _explaining(location):
        root, must_clear, sizes = claim(location, layout, overwrite)
        if must_clear and part:
            raise InputError(f"{location.name}: this store is half removed. Run the job without --part, or remove it.")
        found = Survey()
        if root:
            found = survey(location, root, sizes, lambda block: verify and (not part or block in own))
        is_whole = bool(root and root.attributes["complete"] and found.is_whole(root))
        blocks = {} if is_whole else {position: block for position, block in own.items() if position not in found.done}
        if not is_whole:
            with executor(*((workers, scheduler, cluster) if blocks else (1, None, None))) as execute:
                if must_clear:
                    remove_store(location)
                with location.in_use():
                    root = prepare_store(location, layout, describe_model(job))
                    if blocks and root.attributes["complete"]:
                        mark(location, root.fingerprint, complete=False)
                    _discard_damage(location, found, own)
                    _compute(job, layout, location, root, blocks, execute, progress or (lambda done, blocks: None))
                    found = _finish(job, location, root, expects_all=not part)
    assert root
    total, version = root.attributes["blocks"], root.attributes["dhazard_version"]
    tally = Tally(job, found.done.values() if len(found.done) == total else [])
    messages = tally.warnings() if len(found.done) == total else []
    if version != __version__:
        messages.append(
            f"{location.name}: dhazard {version} computed this store, and it is left as it is. Some results have been "
            f"corrected since. To compute it with {__version__}, add --overwrite."
        )
    for message in messages:
        warnings.warn(message, HazardWarning, stacklevel=2)
    store = Path(location.name) if isinstance(location, Folder) else location.name
    maps, seconds = tally.maps() if tally.sites else (), time.perf_counter() - started
    return RunSummary(
        store, total, len(blocks), len(found.done), tally.sites, seconds, maps, (*job.warnings, *messages)
    )


def _discard_damage(location: Location, found: Survey, own: Collection[Position]) -> None:
    """So that, wherever this run is stopped, a damaged block does not count as done."""
    if found.small_files and found.is_begun:
        message = f"{location.name}: these files were damaged, and are written again: {first_few(found.small_files)}."
        warnings.warn(message, HazardWarning, stacklevel=3)
    if harmed := sorted(found.waste.keys() & own):
        names = first_few([block_name(block) for block in harmed])
        warnings.warn(f"{location.name}: these blocks are damaged, and are computed again: {names}.", HazardWarning, 3)
        location.delete(key for block in harmed for key in found.waste[block])


def _compute(
    job: Job,
    layout: Layout,
    location: Location,
    root: Root,
    blocks: dict[Position, Block],
    execute: Executor,
    progress: Callable[[int, int], None],
) -> None:
    if not blocks:
        return
    shape = tuple(layout.block_shape.values())
    destination = Destination(location, root.fingerprint, __version__, shape, layout.branch_chunks)
    name, _, graph = block_graph(make_plan(job), blocks.items(), store_block, destination)
    counter = count(1)
    progress(0, len(blocks))
    execute(graph, [(name, *position) for position in blocks], lambda: progress(next(counter), len(blocks)))


def _finish(job: Job, location: Location, root: Root, expects_all: bool) -> Survey:
    """Whichever run first sees every block done marks the store complete."""
    sizes = location.sizes()
    found, deadline = survey(location, root, sizes), time.monotonic() + _SETTLING_SECONDS
    with waiting_for(f"all blocks to show in {location.name}"):
        while expects_all and not found.is_whole(root):
            if time.monotonic() > deadline:
                raise RunError(f"{location.name}: all blocks were written, but only {len(found.done):,} are whole.")
            time.sleep(0.5)
            found = survey(location, root, sizes := location.sizes())
    if found.is_whole(root):
        location.delete(key for key in sizes if key.endswith(PARTIAL))  # Of runs that were killed.
        messages = [*job.warnings, *Tally(job, found.done.values()).warnings()]
        mark(location, root.fingerprint, complete=True, warnings=messages)
    return found


@contextmanager
def _explaining(location: Location) -> Iterator[None]:
    try:
        yield
    except (PermissionError, NotADirectoryError, FileExistsError) as error:
        raise InputError(f"{location.name}: cannot be written: {error.strerror}. Choose another --out.") from None
    except RunError as error:
        raise RunError(f"{error} {GO_ON}") from None
    except OSError as error:
        is_folder = isinstance(location, Folder)
        fix = (
            "Free some disk space, or fix that problem."
            if is_folder
            else "Check the bucket, its endpoint and the keys."
        )
        raise RunError(f"{location.name}: {error.strerror or error}. {fix} {GO_ON}") from None


def _location(job: Job, out: str | os.PathLike[str] | None) -> Location:
    if out is None and job.path is None:
        raise InputError("out: this job has no file to name its store after. Give a path for the store.")
    return locate(out or (job.path or Path()).with_suffix(".zarr"))
