"""Eight or sixteen single-precision numbers that a kernel holds in vector registers, and works on at once."""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from dhazard.kernels.compiling import inlined

Eight = Any
Sixteen = Any
"""Both take +, -, * and /, with their like or with a float32."""

_instruction: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class _Lanes(numba.types.Type):
    def __init__(self, count: int) -> None:
        super().__init__(f"Lanes({count})")
        self.count = count


register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _vector_of(kind)))
_EIGHT, _SIXTEEN = _Lanes(8), _Lanes(16)


def _filling(kind: _Lanes) -> Callable[..., Any]:
    def fill(typing: Any, value: Any) -> Any:
        return kind(numba.float32), lambda context, builder, signature, given: _spread(builder, given[0], kind)

    return _instruction(fill)


def _loading(kind: Any) -> Callable[..., Any]:
    def load(typing: Any, array: Any, at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, kind), align=4)

        return kind(_checked(array), numba.intp), generate

    return _instruction(load)


eight, sixteen = _filling(_EIGHT), _filling(_SIXTEEN)
"""One float32 in every lane."""
load_one, load_eight, load_sixteen = _loading(numba.float32), _loading(_EIGHT), _loading(_SIXTEEN)
"""Given a contiguous float32 array and an index: so many numbers from `array.flat[index]` on."""


@_instruction
def store(typing: Any, array: Any, at: Any, values: Any) -> Any:
    """Put the `values` from `array.flat[at]` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments, values), align=4)

    return numba.void(_checked(array), numba.intp, values), generate


@_instruction
def if_less(typing: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    """`np.where(one < other, then, otherwise)` for sixteen. Any of the four may be a single number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right, *choices = (_spread(builder, each, _SIXTEEN) for each in arguments)
        return builder.select(builder.fcmp_ordered("<", left, right), *choices)

    given = one, other, then, otherwise
    return _SIXTEEN(*(each if each == _SIXTEEN else numba.float32 for each in given)), generate


@_instruction
def root(typing: Any, values: Any) -> Any:
    """`np.sqrt(values)` for sixteen."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(arguments[0].type, [arguments[0].type])
        return builder.call(get_or_insert_function(builder.module, kind, "llvm.sqrt.v16f32"), arguments)

    return _SIXTEEN(_SIXTEEN), generate


@_instruction
def least(typing: Any, values: Any) -> Any:
    """`values.min()` of sixteen."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (own,) = arguments
        for apart in (8, 4, 2, 1):
            other = _shuffled(builder, own, [lane ^ apart for lane in range(16)])
            own = builder.select(builder.fcmp_ordered("<", own, other), own, other)
        return builder.extract_element(own, ir.IntType(32)(0))

    return numba.float32(_SIXTEEN), generate


@inlined
def greatest(values: Sixteen) -> Any:
    return -least(np.float32(-1) * values)


@inlined
def at_least(values: Sixteen, low: Any) -> Sixteen:
    return if_less(low, values, values, low)


@inlined
def held(values: Sixteen, low: Any, high: Any) -> Sixteen:
    """`np.clip(values, low, high)`"""
    values = at_least(values, low)
    return if_less(values, high, values, high)


def _vector_of(kind: _Lanes) -> Any:
    return ir.VectorType(ir.FloatType(), kind.count)


def _checked(array: Any) -> Any:
    assert array.dtype == numba.float32 and array.layout == "C"
    return array


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), context.get_value_type(kind).as_pointer())


def _shuffled(builder: Any, values: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(values, values, ir.VectorType(ir.IntType(32), len(order))(order))


def _spread(builder: Any, value: Any, kind: _Lanes) -> Any:
    if value.type == _vector_of(kind):
        return value
    first = builder.insert_element(_vector_of(kind)(ir.Undefined), value, ir.IntType(32)(0))
    return _shuffled(builder, first, [0] * kind.count)


def _define(operation: Any, instruction: str, kind: _Lanes) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*(_spread(builder, each, kind) for each in arguments), flags=["contract"])

    pairs = [(kind, kind), (numba.float32, kind), (kind, numba.float32)]
    type_callable(operation)(lambda context: lambda first, second: kind if (first, second) in pairs else None)
    for pair in pairs:
        lower_builtin(operation, *pair)(generate)


for _kind in (_EIGHT, _SIXTEEN):
    _define(operator.add, "fadd", _kind)
    _define(operator.iadd, "fadd", _kind)
    _define(operator.sub, "fsub", _kind)
    _define(operator.mul, "fmul", _kind)
    _define(operator.truediv, "fdiv", _kind)
