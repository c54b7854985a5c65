"""Where tasks run: on this machine's cores, or on a `distributed` cluster."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import dask.threaded
import numpy as np
from dask.system import CPU_COUNT

from dhazard.diagnostics import InputError
from dhazard.engine.clusters.settings import DEFAULT_PATIENCE, ClusterLike
from dhazard.engine.clusters.starting import started_cluster
from dhazard.engine.clusters.supervisor import Supervisor
from dhazard.engine.clusters.versions import checking_versions
from dhazard.engine.cores import CorePool
from dhazard.engine.graph import Graph
from dhazard.waiting import waiting_for

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

Executor = Callable[[Graph, list[Any], Callable[[], None]], None]
"""Computes the keys of a graph, and calls back as each is done."""

_CONNECT_SECONDS = 10
_KEPT_BYTES = 32 * 2**20


@contextmanager
def executor(workers: int | None, scheduler: "str | Client | None", cluster: ClusterLike | None) -> Iterator[Executor]:
    """Use whichever is given; with none, the current Dask client, or else every core."""
    with _supervisor_for(workers, scheduler, cluster) as supervisor:
        yield supervisor.execute if supervisor else partial(_on_threads, workers or CPU_COUNT)


def compute(dataset: "xr.Dataset", workers: int | None, scheduler: "str | Client | None") -> "xr.Dataset":
    """Compute a lazy dataset where `executor` would run tasks."""
    with _supervisor_for(workers, scheduler, None) as supervisor:
        if supervisor:
            return dataset.compute(scheduler=supervisor.get)
        return dataset.compute(scheduler="threads", num_workers=workers or CPU_COUNT)


@contextmanager
def _supervisor_for(
    workers: int | None, scheduler: "str | Client | None", cluster: ClusterLike | None
) -> Iterator[Supervisor | None]:
    """None where the tasks run on this machine's threads."""
    if sum(each is not None for each in (workers, scheduler, cluster)) > 1:
        raise InputError("--workers, --scheduler and --cluster each say where to run. Give only one.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers: {workers} is too few. Give at least 1.")
    with ExitStack() as stack:
        client: Client | None
        patience, jobs = DEFAULT_PATIENCE, None
        if cluster is not None:
            client, patience, jobs = stack.enter_context(started_cluster(cluster))
        elif isinstance(scheduler, str):
            client = stack.enter_context(_connect(scheduler))
        else:
            client = scheduler or (_current_client() if workers is None else None)
        yield Supervisor(client, stack.enter_context(checking_versions(client)), patience, jobs) if client else None


def _on_threads(threads: int, graph: Graph, keys: list[Any], count: Callable[[], None]) -> None:
    """The kernels release the interpreter lock, so threads use every core and share one set of tables."""
    _keep_freed_memory()
    wanted = set(keys)
    callbacks = [(None, None, None, lambda key, *_: count() if key in wanted else None, None)]
    # Leaving the pool waits for the tasks in hand, so that none writes after the run has stopped.
    with CorePool(threads) as pool:
        dask.threaded.get(graph, keys, pool=pool, callbacks=callbacks)


def _keep_freed_memory() -> None:
    """Linux's allocator hands freed arrays back to the system, and each task would then have to fetch them anew.

    Once it has seen a large one freed, it keeps up to twice that size for each thread.
    """
    np.empty(_KEPT_BYTES // 2, np.uint8)


def _current_client() -> "Client | None":
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None


def _connect(address: str) -> "Client":
    from distributed import Client

    fix = "Give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
    if not re.fullmatch(r"(\w+://)?[^\s/]+:\d+(/\S*)?", address):
        raise InputError(f"--scheduler: '{address}' is not an address. {fix}")
    try:
        with waiting_for(f"the scheduler at {address}"):
            return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}. {fix}") from None
    except (RuntimeError, TypeError) as error:
        raise InputError(f"--scheduler: {address} cannot be used ({error}). Check Dask's TLS settings.") from None
