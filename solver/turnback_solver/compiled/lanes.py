"""SIMD for numba: a value that holds `WIDTH` doubles, with arithmetic on all of them at once.

A kernel treats `WIDTH` destinations as one. Those loops are too short for LLVM to vectorise well
by itself, so we hand it vectors, which it fits to whatever the processor has. A plain number
mixed with lanes stands for that number in every lane. All of this works in compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from turnback_solver.compiled.arrays import Floats

WIDTH = 8
Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INT32 = ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()
register_model(_LanesType)(lambda manager, type_: models.PrimitiveModel(manager, type_, _VECTOR))


def _broadcast(context: Any, builder: Any, type_: Any, value: Any) -> Any:
    if type_ == _lanes:
        return value
    number = context.cast(builder, value, type_, types.float64)
    first = builder.insert_element(_VECTOR(None), number, _INT32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INT32, WIDTH)(None))


def _lane_wise(emit: Callable[..., Any]) -> Any:
    """Turns a function of LLVM vectors into numba's lowering of a call on lanes or numbers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        typed = zip(signature.args, values, strict=True)
        return emit(builder, *(_broadcast(context, builder, *pair) for pair in typed))

    return lower


def _define_operator(operation: Any, instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return _lanes if _lanes in (left, right) else None

    type_callable(operation)(lambda _: result_type)
    lower = _lane_wise(lambda builder, a, b: getattr(builder, instruction)(a, b))
    for operands in (
        (_LanesType, _LanesType),
        (_LanesType, types.Number),
        (types.Number, _LanesType),
    ):
        lower_builtin(operation, *operands)(lower)


_define_operator(operator.add, "fadd")
_define_operator(operator.iadd, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _select_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type, index_type = signature.args[:2]
    if isinstance(index_type, types.BaseTuple):
        typed = list(zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True))
    else:
        typed = [(values[1], index_type)]
    index = [context.cast(builder, value, type_, types.intp) for value, type_ in typed]
    array = context.make_array(array_type)(context, builder, values[0])
    offset = index[0]
    for length, position in zip(
        cgutils.unpack_tuple(builder, array.shape)[1:], index[1:], strict=False
    ):
        offset = builder.add(builder.mul(offset, length), position)
    if len(index) == array_type.ndim:
        return builder.bitcast(builder.gep(array.data, [offset]), _VECTOR.as_pointer())
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [offset])


def _holds_lanes(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


def _load(_: Any, array: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return (_lanes(array, index), lower) if _holds_lanes(array) else None


def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _broadcast(context, builder, signature.args[2], values[2])
        builder.store(vector, _address(context, builder, signature, values), align=8)

    return (types.void(array, index, value), lower) if _holds_lanes(array) else None


def _repeat(_: Any, number: Any) -> Any:
    return _lanes(number), _lane_wise(lambda _, vector: vector)


def _minimum(_: Any, a: Any, b: Any) -> Any:
    return _lanes(a, b), _lane_wise(lambda builder, a, b: _select_less(builder, a, b, a, b))


def _maximum(_: Any, a: Any, b: Any) -> Any:
    return _lanes(a, b), _lane_wise(lambda builder, a, b: _select_less(builder, b, a, a, b))


def _if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return _lanes(a, b, then, otherwise), _lane_wise(_select_less)


def _if_equal(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("==", a, b), then, otherwise)

    return _lanes(a, b, then, otherwise), _lane_wise(emit)


def _any_less(_: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(a, b), _lane_wise(emit)


def _total(_: Any, lanes: Any) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        width = WIDTH
        while width := width // 2:
            picks = ir.VectorType(_INT32, WIDTH)([(lane + width) % WIDTH for lane in range(WIDTH)])
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, picks))
        return builder.extract_element(vector, _INT32(0))

    return types.float64(lanes), _lane_wise(emit)


# The WIDTH numbers from `array[index]` on. The index may leave out a last axis of that length.
load: Callable[[Floats, int | tuple[int, ...]], Lanes] = intrinsic(_load)
store: Callable[[Floats, int | tuple[int, ...], Lanes], None] = intrinsic(_store)
repeat: Callable[[float], Lanes] = intrinsic(_repeat)
minimum: Callable[[Lanes, Lanes], Lanes] = intrinsic(_minimum)
maximum: Callable[[Lanes, Lanes], Lanes] = intrinsic(_maximum)
# `if_less(a, b, then, otherwise)` is `then if a < b else otherwise`, lane by lane.
if_less: Callable[[Lanes, Lanes, Lanes, Lanes], Lanes] = intrinsic(_if_less)
if_equal: Callable[[Lanes, Lanes, Lanes, Lanes], Lanes] = intrinsic(_if_equal)
any_less: Callable[[Lanes, Lanes], bool] = intrinsic(_any_less)
total: Callable[[Lanes], float] = intrinsic(_total)
