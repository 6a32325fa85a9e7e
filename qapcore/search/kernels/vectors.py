"""SIMD vectors of sixteen numbers, so that a kernel is vectorised whatever the optimiser decides.

LLVM maps a vector to whatever the processor has: one AVX-512 register of int32, two of AVX2, four
of NEON. Vectors of one type support `+`, `-` and `*`, and `<` and `==`, which give a mask (a
vector of booleans). Integers wrap around. Nothing checks an index.

The public functions are numba intrinsics. A kernel calls each without its first parameter. The
body receives the types of the arguments, and returns a signature and a function that emits code.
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
    """The numba type of WIDTH numbers of the type `dtype`."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    """The representation of a `Vector` in LLVM."""

    def __init__(self, manager: Any, vector: Vector) -> None:
        element_type = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element_type, WIDTH))


def _address(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    """Emit a pointer to the vector that begins at element `start` of the flattened array."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(
        builder.gep(data, [start]), context.get_value_type(Vector(array_type.dtype)).as_pointer()
    )


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """Return the vector that begins at element `start` of the flattened array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return Vector(array.dtype)(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write a vector into the flattened array, from element `start` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, Vector(array.dtype)), emit


@intrinsic
def repeat(typing: Any, value: Any, like: Any) -> Any:
    """Return a vector whose elements are all `value`, in the number type of the array `like`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        empty = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        first = builder.insert_element(
            empty, context.cast(builder, values[0], value, like.dtype), _INDEX(0)
        )
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))

    return Vector(like.dtype)(value, like), emit


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """Return a vector with the elements of `chosen` where `mask` is true, and else of `other`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(*values)

    return chosen(mask, chosen, chosen), emit


@intrinsic
def lowest(typing: Any, vector: Any) -> Any:
    """Return the smallest element of a vector, found by comparing its halves repeatedly."""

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
    """Return the index of the first true element of a mask, or WIDTH if there is none."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(WIDTH))
        return builder.zext(builder.cttz(bits, cgutils.false_bit), cgutils.intp_t)

    return types.intp(mask), emit


def _compare(builder: Any, vector: Vector, sign: str, left: Any, right: Any) -> Any:
    """Emit the comparison `sign`, such as "<", between two values of the type `vector`."""
    compare = builder.fcmp_ordered if isinstance(vector.dtype, types.Float) else builder.icmp_signed
    return compare(sign, left, right)


def _define_operator(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    """Teach numba a Python operator for two vectors of one type.

    `instruction` is LLVM's name for the operation on integers, or the sign of a comparison.
    """
    is_comparison = operation in (operator.lt, operator.eq)

    def result_type(left: Any, right: Any) -> Any:
        if isinstance(left, Vector) and left == right:
            return Vector(types.boolean) if is_comparison else left
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = signature.args[0]
        if is_comparison:
            return _compare(builder, vector, instruction, *values)
        name = f"f{instruction}" if isinstance(vector.dtype, types.Float) else instruction
        return getattr(builder, name)(*values)

    type_callable(operation)(lambda context: result_type)
    lower_builtin(operation, Vector, Vector)(emit)


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")
_define_operator(operator.lt, "<")
_define_operator(operator.eq, "==")
