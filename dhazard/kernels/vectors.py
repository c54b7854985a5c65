"""What numba does not do by itself to keep a processor's vector units busy. Nothing here changes a result."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import DTypeLike

from dhazard.arrays import Floats
from dhazard.kernels.compiling import inlined

LANES = 16
"""Single-precision numbers in the widest vector, and in a cache line."""
unsigned: Any = np.uint64
"""For indices. numba checks a signed one for being negative, which keeps a loop from being vectorised."""
signed: Any = np.intp
"""For a constant argument. numba would compile the helper that takes it again for each value."""
_instruction: Callable[[Callable[..., Any]], Callable[..., None]] = intrinsic


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float32, make: Callable[..., Floats] = np.zeros) -> Any:
    """An array of four-byte numbers that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    memory = make(size + LANES, dtype)
    return memory[-(memory.ctypes.data // 4) % LANES :][:size].reshape(shape)


@inlined
def whole_vectors(count: int) -> Any:
    """`count` rounded up. To run a loop on into spare room is quicker than to end it one item at a time."""
    return unsigned((count + LANES - 1) & -LANES)


@_instruction
def use_widest_vectors(typing: Any) -> Any:
    """Let the calling kernel use 512-bit vectors where there are any. LLVM otherwise stops at 256."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')  # Its own `add` knows no such names.

    return numba.void(), generate


@_instruction
def add_four(typing: Any, total: Any, at: Any, values: Any, start: Any, factor: Any) -> Any:
    """`total[at : at + 4] += factor * values[start : start + 4]` as one instruction, for flat float32 arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        four = ir.VectorType(ir.FloatType(), 4)

        def address(array: int) -> Any:
            data = context.make_array(signature.args[array])(context, builder, arguments[array]).data
            return builder.bitcast(builder.gep(data, [arguments[array + 1]]), four.as_pointer())

        factors = four(ir.Undefined)
        for lane in range(4):
            factors = builder.insert_element(factors, arguments[4], ir.IntType(32)(lane))
        added = builder.fmul(factors, builder.load(address(2), align=4), flags=["contract"])
        builder.store(builder.fadd(builder.load(address(0), align=4), added, flags=["contract"]), address(0), align=4)

    flat = numba.float32[::1]
    return numba.void(flat, numba.uint64, flat, numba.uint64, numba.float32), generate
