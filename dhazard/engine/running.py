"""Run a job into a store."""

import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from dhazard.engine.blocks import branches_of, integrate_block, statistics_of
from dhazard.engine.graph import block_graph
from dhazard.engine.layout import make_layout
from dhazard.engine.planning import Plan, make_plan
from dhazard.engine.schedulers import executor
from dhazard.engine.store import (
    check_destination,
    create_store,
    mark_complete,
    store_attributes,
    write_results,
)
from dhazard.engine.tally import MapSummary, Tally
from dhazard.findings import HazardWarning, InputError
from dhazard.job.loading import Job, JobLike, load_job
from dhazard.job.sites import Block

if TYPE_CHECKING:
    from distributed import Client


@dataclass(frozen=True)
class RunSummary:
    """What a run did. It can be passed wherever the store's path is expected."""

    store: Path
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
    overwrite: bool = False,
    block_sites: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> RunSummary:
    """Compute a job into the Zarr store `out`: by default the job file's path, ending in `.zarr`.

    Each task computes a block of sites and writes its own chunks, so the result need not fit in memory.

    workers: the number of cores to use here; by default all.
    scheduler: the address of a `distributed` scheduler, or a client. With neither argument, the current
        client is used if there is one. The workers must see `out` at the same path.
    overwrite: replace a dhazard store at `out`. Nothing else is ever replaced.
    block_sites: the number of sites in a block, and so in a chunk of the store.
    progress: called with the number of blocks done and the number of all blocks.
    """
    started = time.perf_counter()
    job = load_job(job)
    store = _destination(job, out)
    check_destination(store, overwrite)
    plan, layout, tally = make_plan(job), make_layout(job, block_sites), Tally()
    name, _, graph = block_graph(plan, layout, store_block, store.absolute(), layout.branch_chunks)
    keys = [(name, *position) for position, _ in layout.blocks()]
    report = progress or (lambda done, blocks: None)

    def receive(block: Tally) -> None:
        tally.add(block)
        report(tally.blocks, len(keys))

    with executor(workers, scheduler) as execute:
        create_store(store, layout)
        report(0, len(keys))
        execute(graph, keys, receive)
    doubts = tally.warnings(job)
    mark_complete(store, [*job.warnings, *doubts])
    for message in doubts:
        warnings.warn(message, HazardWarning, stacklevel=2)
    return RunSummary(store, tally.sites, time.perf_counter() - started, tally.maps(job), (*job.warnings, *doubts))


def store_block(plan: Plan, block: Block, store: Path, branch_chunks: tuple[slice, ...]) -> Tally:
    if store_attributes(store) is None:
        raise InputError(f"{store}: a worker cannot see this store. Choose an --out on a disk that all workers share.")
    integrated, region = integrate_block(plan, block), dict(zip(plan.sites.dimensions, block, strict=True))
    for branches in branch_chunks:
        write_results(store, region | {"branch": branches}, branches_of(plan, integrated, branches))
    write_results(store, region, results := statistics_of(plan, integrated))
    return Tally.of_block(plan, results)


def _destination(job: Job, out: str | os.PathLike[str] | None) -> Path:
    if out is None:
        if job.path is None:
            raise InputError("out: this job has no file to name its store after. Give a path for the store.")
        return job.path.with_suffix(".zarr")
    if "://" in os.fspath(out):
        raise InputError("--out: a store must be a folder on a disk, not a URL. Give a path.")
    return Path(out)
