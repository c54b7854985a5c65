"""Where tasks run: on this machine's cores, or on a `distributed` cluster."""

import queue
import re
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import dask.threaded
from dask.system import CPU_COUNT

from dhazard.diagnostics import InputError, RunError
from dhazard.engine.clusters import DEFAULT_PATIENCE, ClusterLike, started_cluster
from dhazard.engine.graph import Graph

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

Executor = Callable[[Graph, list[Any], Callable[[], None]], None]
"""Computes the keys of a graph, and calls back as each is done."""

_CONNECT_SECONDS = 10


@contextmanager
def executor(workers: int | None, scheduler: "str | Client | None", cluster: ClusterLike | None) -> Iterator[Executor]:
    """Use whichever is given; with none, the current Dask client, or else every core."""
    with _client_for(workers, scheduler, cluster) as (client, patience):
        yield partial(_on_cluster, client, patience) if client else partial(_on_threads, workers or CPU_COUNT)


def compute(dataset: "xr.Dataset", workers: int | None, scheduler: "str | Client | None") -> "xr.Dataset":
    """Compute a lazy dataset where `executor` would run tasks."""
    with _client_for(workers, scheduler, None) as (client, _):
        if client:
            return dataset.compute(scheduler=client.get)
        return dataset.compute(scheduler="threads", num_workers=workers or CPU_COUNT)


@contextmanager
def _client_for(
    workers: int | None, scheduler: "str | Client | None", cluster: ClusterLike | None
) -> Iterator[tuple["Client | None", float]]:
    """A checked client, if any, and the seconds for which it may be without workers."""
    if sum(each is not None for each in (workers, scheduler, cluster)) > 1:
        raise InputError("--workers, --scheduler and --cluster each say where to run. Give only one.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers: {workers} is too few. Give at least 1.")
    if cluster is not None:
        with started_cluster(cluster) as (client, patience):
            yield _checked(client), patience
    elif isinstance(scheduler, str):
        with _connect(scheduler) as client:
            yield _checked(client), DEFAULT_PATIENCE
    else:
        current = scheduler or (_current_client() if workers is None else None)
        yield current and _checked(current), DEFAULT_PATIENCE


def _on_threads(threads: int, graph: Graph, keys: list[Any], count: Callable[[], None]) -> None:
    """The kernels release the interpreter lock, so threads use every core and share one set of tables."""
    wanted = set(keys)
    callbacks = [(None, None, None, lambda key, *_: count() if key in wanted else None, None)]
    # Leaving the pool waits for the tasks in hand, so that none writes after the run has stopped.
    with ThreadPoolExecutor(threads) as pool:
        dask.threaded.get(graph, keys, pool=pool, callbacks=callbacks)


def _on_cluster(client: "Client", patience: float, graph: Graph, keys: list[Any], count: Callable[[], None]) -> None:
    from distributed import KilledWorker
    from distributed.client import FutureCancelledError

    pending, finished, staffed = set(client.get(graph, keys, sync=False)), queue.SimpleQueue[Any](), time.monotonic()
    for future in pending:
        future.add_done_callback(finished.put)
    try:
        while pending:
            try:
                future = finished.get(timeout=min(patience, 5))
            except queue.Empty:
                if client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > patience:
                    raise RunError(
                        f"cluster: no worker for {patience:g} s. Check the queue, and the workers' logs."
                    ) from None
                continue
            if future.status not in ("finished", "lost", "pending"):
                future.result()
            # It is let go at once: if its worker dies later, the finished block is not done again.
            pending.remove(future)
            future.release()
            staffed = time.monotonic()
            count()
    except KilledWorker:
        raise RunError(
            "cluster: several workers died on one block. Check their logs, and give them more memory or time."
        ) from None
    except FutureCancelledError:
        raise RunError("cluster: the scheduler was lost, or the tasks were cancelled.") from None
    finally:
        for future in pending:
            future.release()


def _checked(client: "Client") -> "Client":
    """The scheduler unpacks the graph, so it needs the same packages as the workers."""

    def versions() -> dict[str, str]:  # Sent as code, so that it runs even where dhazard is missing.
        import importlib
        import sys

        found = {"Python": "{}.{}".format(*sys.version_info)}
        for name in ("dhazard", "distributed"):
            try:
                found[name] = importlib.import_module(name).__version__
            except (ImportError, AttributeError):
                found[name] = "missing"
        return found

    own = versions()
    try:
        others = {"the scheduler": client.run_on_scheduler(versions), **client.run(versions, on_error="ignore")}
    except Exception as error:
        raise InputError(
            f"cluster: it cannot run this client's code ({error}). Install the same Python and Dask."
        ) from None
    differences = {
        (name, other[name]): where for where, other in others.items() for name in own if other[name] != own[name]
    }
    if differences:
        fix = "Install the same version on the client, the scheduler and the workers."
        raise InputError(
            *(
                f"cluster: {name} is {own[name]} here, but {found} on {where}. {fix}"
                for (name, found), where in differences.items()
            )
        )
    return client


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
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"--scheduler: no Dask scheduler answers at {address}. {fix}") from None
    except (RuntimeError, TypeError) as error:
        raise InputError(f"--scheduler: {address} cannot be used ({error}). Check Dask's TLS settings.") from None
