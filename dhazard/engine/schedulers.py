"""Where tasks run: on this machine's cores, or on a running `distributed` cluster."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import dask.threaded
from dask.callbacks import Callback
from dask.system import CPU_COUNT

from dhazard.engine.graph import Graph
from dhazard.findings import InputError

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

Receiver = Callable[[Any], None]
Executor = Callable[[Graph, list[Any], Receiver], None]
"""Computes the keys of a graph, and hands each result to the receiver as soon as it is there."""

_CONNECT_SECONDS = 10


@contextmanager
def executor(workers: int | None, scheduler: "str | Client | None") -> Iterator[Executor]:
    """Use `scheduler` if it is given, else `workers` threads, else the current Dask client, else every core."""
    with _client_for(workers, scheduler) as client:
        yield partial(_on_cluster, client) if client else partial(_on_threads, workers or CPU_COUNT)


@contextmanager
def _client_for(workers: int | None, scheduler: "str | Client | None") -> Iterator["Client | None"]:
    if workers is not None and scheduler is not None:
        raise InputError("--workers: a cluster has its own workers. Give --workers or --scheduler, not both.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers: {workers} is too few. Give at least 1.")
    if isinstance(scheduler, str):
        with _connect(scheduler) as connected:
            yield connected
    else:
        yield scheduler or (_current_client() if workers is None else None)


def _on_threads(threads: int, graph: Graph, keys: list[Any], receive: Receiver) -> None:
    """The kernels release the interpreter lock, so threads use every core and share one set of tables."""
    wanted = set(keys)
    callback = Callback(posttask=lambda key, result, *_: receive(result) if key in wanted else None)
    dask.threaded.get(graph, keys, num_workers=threads, callbacks=[callback._callback])


def _on_cluster(client: "Client", graph: Graph, keys: list[Any], receive: Receiver) -> None:
    from distributed import as_completed

    # Each future is let go once it is in: if its worker dies later, the finished block is not done again.
    pending = as_completed(client.get(graph, keys, sync=False), loop=client.loop)
    try:
        for future in pending:
            receive(future.result())
            future.release()
    finally:
        client.cancel(list(pending.futures))


def _current_client() -> "Client | None":
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None


def _connect(address: str) -> "Client":
    from distributed import Client

    mend = "Give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
    if not re.fullmatch(r"(\w+://)?[^\s/]+:\d+(/\S*)?", address):
        raise InputError(f"--scheduler: '{address}' is not an address. {mend}")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}. {mend}") from None


def compute(dataset: "xr.Dataset", workers: int | None, scheduler: "str | Client | None") -> "xr.Dataset":
    """Compute a lazy dataset where `executor` would run tasks."""
    with _client_for(workers, scheduler) as client:
        if client:
            return dataset.compute(scheduler=client.get)
        return dataset.compute(scheduler="threads", num_workers=workers or CPU_COUNT)
