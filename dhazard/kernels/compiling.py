"""How kernels are compiled: on first use, free of the interpreter lock, and cached where possible."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from dhazard.kernels.caching import KernelCache

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Sums may be reordered, which lets loops use vector instructions. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
_HELPER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}


def compiled(function: Kernel) -> Kernel:
    """Compile a kernel that Python calls."""
    kernel: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # Neither the package's folder nor the user's cache folder can be written.
        kernel._cache = KernelCache(function)
    return cast(Kernel, kernel)


def in_dozens(tables: Sequence[Any]) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """For a kernel that takes many arrays: tuples of twelve, each with the index of its first. The last is filled up.

    After each call a thread must wait for the interpreter lock, so calls should be few. And a kernel is compiled for
    one length of tuple.
    """
    for first in range(0, len(tables), 12):
        yield first, (*tables[first : first + 12], *[tables[first]] * 11)[:12]


def inlined(function: Kernel) -> Kernel:
    """Compile a helper into the kernels that call it. It makes no arrays, and so need not count references to any."""
    return cast(Kernel, numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def called(function: Kernel) -> Kernel:
    """As `inlined`, for a helper that is too large to copy into each of its callers."""
    return cast(Kernel, numba.njit(**_HELPER_OPTIONS)(function))
