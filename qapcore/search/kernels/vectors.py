"""Sixteen numbers as one value, so that a kernel is vectorised by construction and not by the optimiser's goodwill.

LLVM maps them to whatever the processor has: one AVX-512 register of int32, two of AVX2, four of NEON.
Integers wrap around. Nothing checks an index.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
_INDEX = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(
            manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), WIDTH)
        )


def _address(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(
        builder.gep(data, [start]), context.get_value_type(Vector(array_type.dtype)).as_pointer()
    )


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """The numbers from `start` on, counted through the flattened array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return Vector(array.dtype)(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, start: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, Vector(array.dtype)), emit


@intrinsic
def repeat(typing: Any, value: Any, like: Any) -> Any:
    """`value` in every lane, in the number type of the array `like`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        empty = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        first = builder.insert_element(
            empty, context.cast(builder, values[0], value, like.dtype), _INDEX(0)
        )
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))

    return Vector(like.dtype)(value, like), emit


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return chosen(mask, chosen, chosen), lambda context, builder, signature, values: builder.select(
        *values
    )


@intrinsic
def lowest(typing: Any, vector: Any) -> Any:
    """The smallest of the lanes, by halving."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        least = values[0]
        for half in (8, 4, 2, 1):
            order = ir.Constant(
                ir.VectorType(_INDEX, WIDTH), [index ^ half for index in range(WIDTH)]
            )
            other = builder.shuffle_vector(least, least, order)
            least = builder.select(_compare(builder, vector, "<", other, least), other, least)
        return builder.extract_element(least, _INDEX(0))

    return vector.dtype(vector), emit


@intrinsic
def first_true(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(WIDTH))
        return builder.zext(builder.cttz(bits, cgutils.false_bit), cgutils.intp_t)

    return types.intp(mask), emit


def _compare(builder: Any, vector: Vector, sign: str, left: Any, right: Any) -> Any:
    compare = builder.fcmp_ordered if isinstance(vector.dtype, types.Float) else builder.icmp_signed
    return compare(sign, left, right)


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    comparing = not instruction[0].isalpha()

    def result(left: Any, right: Any) -> Any:
        if isinstance(left, Vector) and left == right:
            return Vector(types.boolean) if comparing else left
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = signature.args[0]
        if comparing:
            return _compare(builder, vector, instruction, *values)
        return getattr(
            builder, ("f" if isinstance(vector.dtype, types.Float) else "") + instruction
        )(*values)

    type_callable(operation)(lambda context: result)
    lower_builtin(operation, Vector, Vector)(emit)


_INSTRUCTIONS = {
    operator.add: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.lt: "<",
    operator.eq: "==",
}
for _operation, _instruction in _INSTRUCTIONS.items():
    _define(_operation, _instruction)
